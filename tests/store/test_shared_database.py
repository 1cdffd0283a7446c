"""A Postgres that others set up and also use: their schemas, roles, publications and encoding."""

from contextlib import closing
from pathlib import Path
from uuid import uuid4

import pytest

from cutline.errors import ConflictError, CutlineError
from cutline.operations import keys
from cutline.store.database import Database
from cutline.store.migrate import is_set_up, migrate
from tests.support.books import every_item, new_scorecard, ok, refused
from tests.support.postgres import query, throwaway_database
from tests.support.servers import Server

DUMPS = Path(__file__).parent / "dumps"
TABLES_IN = "SELECT tablename FROM pg_tables WHERE schemaname = '{}' ORDER BY 1"


def restore(url, schema):
    query(url, (DUMPS / schema / "postgres.sql").read_text(encoding="utf-8"))


def with_options(url, **options):
    listed = " ".join(f"-c{name}={value}" for name, value in options.items())
    return f"{url}?options={listed.replace(' ', '%20').replace('=', '%3D')}"


def on(url, work, *arguments):
    with closing(Database(url)) as db:
        return work(db, *arguments)


def key_names(url):
    return [key.name for key in on(url, keys.every_key)]


@pytest.fixture
def new_role(postgres_url):
    made = []

    def create():
        made.append(f"role_{uuid4().hex}")
        query(postgres_url, f"CREATE ROLE {made[-1]}")
        return made[-1], with_options(postgres_url, role=made[-1])

    yield create
    for name in made:
        query(postgres_url, f"DROP OWNED BY {name} CASCADE; DROP ROLE {name}")


@pytest.mark.parametrize("neighbour", ["alembic_version", "audit", "another Cutline"])
def test_a_role_installs_in_its_own_schema_whatever_is_in_public(postgres_url, new_role, neighbour):
    if neighbour == "another Cutline":
        restore(postgres_url, "0008")
    else:
        query(postgres_url, f"CREATE TABLE {neighbour} AS SELECT 'ae10' AS version_num")
        query(postgres_url, f"GRANT ALL ON {neighbour} TO PUBLIC")
    theirs = query(postgres_url, TABLES_IN.format("public"))
    role, url = new_role()
    query(postgres_url, f"CREATE SCHEMA AUTHORIZATION {role}")
    assert not on(url, is_set_up)
    on(url, migrate)
    on(url, keys.create, "own", "read")
    assert key_names(url) == ["own"]
    assert query(postgres_url, f"SELECT count(*) FROM {role}.audit") == [1]
    assert query(postgres_url, TABLES_IN.format("public")) == theirs


def test_an_installation_further_along_the_path_is_neither_used_nor_hidden(postgres_url):
    restore(postgres_url, "0008")
    query(postgres_url, "CREATE SCHEMA staging")
    both = with_options(postgres_url, search_path="staging,public")
    for work in (migrate, is_set_up):
        with pytest.raises(ConflictError, match=r"staging.*public"):
            on(both, work)
    assert query(postgres_url, TABLES_IN.format("staging")) == []

    on(with_options(postgres_url, search_path="staging"), migrate)
    on(both, migrate)
    assert key_names(both) == []
    assert query(postgres_url, "SELECT revision FROM public.schema_revision") == ["0008"]


def test_an_installation_stays_whole_when_its_role_gets_a_schema(postgres_url):
    restore(postgres_url, "0003")
    query(postgres_url, "CREATE SCHEMA AUTHORIZATION CURRENT_USER")
    on(postgres_url, migrate)
    assert key_names(postgres_url) == ["ann", "gone"]
    (own,) = query(postgres_url, "SELECT current_schema()")
    assert query(postgres_url, TABLES_IN.format(own)) == []

    query(postgres_url, "CREATE TABLE audit (id integer)")
    with pytest.raises(ConflictError, match=f"audit in {own}"):
        on(postgres_url, migrate)


@pytest.mark.parametrize("schema", [None, "0003", "0008", "0009"])
def test_it_installs_and_upgrades_under_a_publication_of_all_tables(postgres_url, schema):
    if schema:
        restore(postgres_url, schema)
    query(postgres_url, "CREATE PUBLICATION warehouse FOR ALL TABLES")
    on(postgres_url, migrate)
    keyed = "SELECT conrelid::regclass::text FROM pg_constraint WHERE contype = 'p'"
    published = query(postgres_url, "SELECT tablename FROM pg_publication_tables")
    assert "schema_revision" in published
    assert set(published) <= set(query(postgres_url, keyed))


@pytest.mark.parametrize("schema", ["0003", "0008"])
def test_an_upgrade_extends_each_roles_rights_to_the_new_tables(postgres_url, new_role, schema):
    restore(postgres_url, schema)
    (server, url), (backup, _), (analyst, _) = new_role(), new_role(), new_role()
    query(
        postgres_url,
        f"""
        GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {server};
        REVOKE UPDATE, DELETE ON audit FROM {server};
        GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO {server};
        GRANT SELECT ON ALL TABLES IN SCHEMA public TO {backup};
        GRANT SELECT ON ALL SEQUENCES IN SCHEMA public TO {backup};
        GRANT SELECT ON decisions, scorecards TO {analyst}
        """,
    )
    with pytest.raises(ConflictError, match="cutline migrate"):
        on(url, migrate)
    assert on(postgres_url, migrate) == on(url, migrate)

    def holding(role, privilege, kind="r"):
        test = "has_table_privilege" if kind == "r" else "has_sequence_privilege"
        ours = f"relnamespace = 'public'::regnamespace AND relkind = '{kind}'"
        held = f"CASE WHEN {ours} THEN {test}('{role}', oid, '{privilege}') END"
        return set(query(postgres_url, f"SELECT relname FROM pg_class WHERE {held}"))

    (owner,) = query(postgres_url, "SELECT current_user")
    every, sequences = holding(owner, "SELECT"), holding(owner, "USAGE", "S")
    assert holding(server, "SELECT") == holding(server, "INSERT") == every
    assert holding(server, "UPDATE") == holding(server, "DELETE") == every - {"audit"}
    assert holding(server, "USAGE", "S") == holding(backup, "SELECT", "S") == sequences
    assert (holding(backup, "SELECT"), holding(backup, "INSERT")) == (every, set())
    assert holding(analyst, "SELECT") == {"decisions", "scorecards"}


def test_a_role_that_lacks_a_right_is_told_to_get_it_and_not_to_migrate(postgres_url, new_role):
    on(postgres_url, migrate)
    role, url = new_role()
    query(postgres_url, f"GRANT SELECT ON change_stamp, alembic_version TO {role}")
    for work, status in ((migrate, 409), (keys.every_key, 503)):
        with pytest.raises(CutlineError, match="SELECT, INSERT, UPDATE and DELETE") as refusal:
            on(url, work)
        assert (refusal.value.status, "migrate" in str(refusal.value)) == (status, False)


def test_a_new_installation_needs_an_encoding_that_holds_any_text(postgres):
    with throwaway_database(postgres, encoding="LATIN1") as url:
        with pytest.raises(ConflictError, match=r"LATIN1.*UTF8"):
            on(url, migrate)
        assert query(url, TABLES_IN.format("public")) == []
    with throwaway_database(postgres, encoding="SQL_ASCII") as url:
        on(url, migrate)


def test_an_installation_in_latin1_carries_on_and_refuses_only_what_it_cannot_hold(postgres):
    with throwaway_database(postgres, encoding="LATIN1") as url:
        restore(url, "0008")
        with Server(url) as server:
            http, card = server.http, new_scorecard(server.http, initial_cutoff=600)

            def send(text):
                one = {"score": 700, "application_id": text}
                batch = {"scorecard": card, "applications": [{"score": 700}, one]}
                return [
                    http.post("/decision", json={"scorecard": card, **one}),
                    http.post("/decision/batch", json=batch),
                    http.post(f"/scorecards/{card}/override", json={"cutoff": 620, "reason": text}),
                    http.get("/decisions", params={"application_id": text}),
                ]

            for response in send("2024\u201325"):
                assert "U+2013" in refused(response, 422)
            assert [response.is_success for response in send("Zoë")] == [True] * 4
            stored = every_item(http, "/decisions", scorecard=card)
            assert [decision["application_id"] for decision in stored] == ["Zoë", None, "Zoë"]
            ok(http.get("/readyz"))
