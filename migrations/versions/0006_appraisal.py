"""What the appraisal stores. Each is a column of its own, which older releases never read."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("scorecards", sa.Column("cost_basis", sa.JSON))
    op.add_column("proposals", sa.Column("wait_codes", sa.JSON))
    op.add_column("proposals", sa.Column("appraised", sa.JSON))
