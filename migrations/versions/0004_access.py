"""People who sign in, keys with a scope, an expiry and old secrets, and alerts about keys."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "people",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("issuer", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.UniqueConstraint("issuer", "subject", name="one_name_a_person"),
    )
    op.create_table(
        "person_sign_ins",
        sa.Column("token_hash", sa.Text, primary_key=True),
        sa.Column("person", sa.Text, sa.ForeignKey("people.name"), nullable=False),
        sa.Column("groups", sa.JSON, nullable=False),
        sa.Column("expires_at", _TIME, nullable=False),
    )
    _allow_alerts_without_a_scorecard()
    op.add_column("api_keys", sa.Column("scorecards", sa.JSON))
    op.add_column("api_keys", sa.Column("expires_at", _TIME))
    op.add_column("api_keys", sa.Column("last_used_on", sa.Date))
    op.create_table(
        "old_secrets",
        sa.Column("key_hash", sa.Text, primary_key=True),
        sa.Column("key_name", sa.Text, sa.ForeignKey("api_keys.name"), nullable=False),
        sa.Column("expires_at", _TIME, nullable=False),
    )


def _allow_alerts_without_a_scorecard() -> None:
    if op.get_bind().dialect.name != "sqlite":
        op.alter_column("alerts", "scorecard", nullable=True)
        return
    # SQLite must build the table again, which it will not do while other rows refer to it.
    op.execute("CREATE TEMPORARY TABLE set_aside AS SELECT * FROM alert_deliveries")
    op.execute("DELETE FROM alert_deliveries")
    with op.batch_alter_table("alerts") as alerts:
        alerts.alter_column("scorecard", nullable=True)
    op.execute("INSERT INTO alert_deliveries SELECT * FROM set_aside")
    op.execute("DROP TABLE set_aside")
