"""A decision keeps its price tier and its grades, and a publication its cutoff's grade."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("publications", sa.Column("grade", sa.Text))
    for name in ("tier", "grade", "cutoff_grade"):
        op.add_column("decisions", sa.Column(name, sa.Text))
    # Postgres's guard compares whole rows, and so covers these already.
    if op.get_bind().dialect.name == "sqlite":
        op.execute(
            "CREATE TRIGGER decisions_keep_the_tier BEFORE UPDATE OF tier, grade, cutoff_grade "
            "ON decisions BEGIN SELECT RAISE(ABORT, 'a decision can only be erased or pruned'); END"
        )
