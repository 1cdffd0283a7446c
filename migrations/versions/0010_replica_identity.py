"""A key for the one table that had none, since Postgres changes no published table without one."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    connection = op.get_bind()
    # Where `migrate` has only just made the table, it has the key already.
    key = sa.inspect(connection).get_pk_constraint("schema_revision")["constrained_columns"]
    if connection.dialect.name != "sqlite" and not key:
        op.create_primary_key("schema_revision_pkey", "schema_revision", ["revision"])
