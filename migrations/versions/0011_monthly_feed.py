"""Applications by month, what a scorecard's file has held, and the titles of kept pages."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "applied",
        sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name"), primary_key=True),
        sa.Column("month", sa.Text, primary_key=True),
        sa.Column("counts", sa.JSON, nullable=False),
        sa.Column("edges", sa.JSON, nullable=False),
    )
    op.add_column("scorecards", sa.Column("seen", sa.JSON))
    op.add_column("kept_pages", sa.Column("title", sa.Text))
