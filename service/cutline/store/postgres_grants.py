"""Gives other roles their rights on the tables that a migration adds."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

import sqlalchemy as sa

from cutline.store import tables

# A role and a privilege, by kind of relation and then by name. Names are quoted for SQL.
_Grants: TypeAlias = dict[str, dict[str, set[tuple[str, str]]]]

_TO_SERVE = {"TABLE": ("SELECT", "INSERT", "UPDATE", "DELETE"), "SEQUENCE": ("USAGE",)}

_GRANTS = sa.text("""
    WITH ours AS (SELECT to_regclass(name) AS oid FROM unnest(:names ::text[]) AS name)
    SELECT CASE relkind WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END, oid::regclass::text,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, privilege_type
    FROM pg_class, aclexplode(coalesce(
        relacl, acldefault(CASE relkind WHEN 'S' THEN 's' ELSE 'r' END::"char", relowner)
    ))
    WHERE oid IN (SELECT oid FROM ours) OR relkind = 'S' AND oid IN (
        SELECT objid FROM pg_depend JOIN ours ON refobjid = oid WHERE classid = 'pg_class'::regclass
    )
""")


@contextmanager
def extended_to_new_tables(connection: sa.Connection) -> Iterator[None]:
    """A role that serves can serve from the new tables, and a right on every table extends to them.

    A role that has only some of the tables, as for reporting, gets nothing.
    """
    before = _grants(connection)
    yield
    on_stamp = before["TABLE"].get(tables.change_stamp.name, ())
    servers = [role for role, privilege in on_stamp if privilege == "UPDATE"]
    for kind, relations in _grants(connection).items():
        old = before[kind]
        due = {(role, privilege) for role in servers for privilege in _TO_SERVE[kind]}
        due |= set.intersection(*old.values()) if old else set()
        for name in relations.keys() - old.keys():
            for role, privilege in due - relations[name]:
                grant = f"GRANT {privilege} ON {kind} {name} TO {role}"
                connection.exec_driver_sql(grant, execution_options={"no_parameters": True})


def _grants(connection: sa.Connection) -> _Grants:
    found: _Grants = defaultdict(lambda: defaultdict(set))
    names = list(tables.metadata.tables)
    for kind, name, role, privilege in connection.execute(_GRANTS, {"names": names}):
        found[kind][name].add((role, privilege))
    return found
