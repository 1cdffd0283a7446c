"""Suspect and withdrawn outcomes, counts of applicants, and the test share."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _scorecard() -> sa.Column[str]:
    return sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name"), primary_key=True)


def upgrade() -> None:
    # All nullable and without a default, so that no table is rewritten.
    op.add_column("decisions", sa.Column("test", sa.Boolean))
    op.add_column("outcomes", sa.Column("withdrawn", sa.Text))
    op.add_column("outcomes", sa.Column("from_loans", sa.Boolean))
    op.add_column("publications", sa.Column("requested_by", sa.Text))
    op.add_column("scorecards", sa.Column("draw_key", sa.Text))
    op.add_column("scorecards", sa.Column("restated", sa.JSON))
    op.create_table(
        "outcome_checks",
        _scorecard(),
        sa.Column("month", sa.Text, primary_key=True),
        sa.Column("horizon_months", sa.Integer, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("reason", sa.Text, nullable=False),
    )
    op.create_table(
        "applicant_counts",
        _scorecard(),
        sa.Column("settled_before", sa.Text, nullable=False),
        sa.Column("settled", sa.JSON, nullable=False),
        sa.Column("unsettled", sa.JSON, nullable=False),
        sa.Column("edges", sa.JSON, nullable=False),
    )
    _fill_scorecards()


def _fill_scorecards() -> None:
    """Past restatements are listed, so that the next refit checks the advice against them."""
    connection = op.get_bind()
    scorecards = sa.table(
        "scorecards", sa.column("name"), sa.column("draw_key"), sa.column("restated", sa.JSON)
    )
    revised = sa.text(
        "SELECT month, horizon_months FROM outcomes WHERE scorecard = :name AND revision = 2"
    )
    for name in connection.scalars(sa.select(scorecards.c.name)).all():
        restated = [list(row) for row in connection.execute(revised, {"name": name})]
        update = scorecards.update().filter_by(name=name)
        connection.execute(update.values(draw_key=secrets.token_hex(16), restated=restated))
