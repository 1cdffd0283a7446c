"""Uploads that can be undone, what each review read, and why each live cutoff was published."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "uploads",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name"), nullable=False),
        sa.Column("posted_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("posted_by", sa.Text, nullable=False),
        sa.Column("replaced", sa.JSON, nullable=False),
        sa.Column("posted_after", sa.Integer, nullable=False),
        sa.Column("undone_after", sa.Integer),
        sa.Index("uploads_in_order", "scorecard", "id"),
    )
    op.add_column("scorecards", sa.Column("wrong_costs", sa.JSON))
    for name in ("outcomes_digest", "costs_digest"):
        op.add_column("reviews", sa.Column(name, sa.Text))
    op.add_column("publications", sa.Column("kind", sa.Text))
    op.add_column("publications", sa.Column("saving_per_year", sa.Double))
    op.add_column("publications", sa.Column("set_by_id", sa.Integer))
