"""Alerts, and what became of them at each target."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "alerts",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name"), nullable=False),
        sa.Column("raised_at", _TIME, nullable=False),
        sa.Column("message", sa.JSON, nullable=False),
        sa.Column("condition", sa.Text),
    )
    op.create_table(
        "alert_targets",
        sa.Column("target", sa.Text, primary_key=True),
        sa.Column("added_at", _TIME, nullable=False),
        sa.Column("free_at", _TIME, nullable=False),
        sa.Column("failures", sa.Integer, nullable=False),
    )
    op.create_table(
        "alert_deliveries",
        sa.Column("alert_id", sa.Integer, sa.ForeignKey("alerts.id"), primary_key=True),
        sa.Column("target", sa.Text, primary_key=True),
        sa.Column("delivered_at", _TIME, nullable=False),
    )
