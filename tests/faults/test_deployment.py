"""What docs/deployment.md tells an operator to do."""

import os
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
import yaml

from cutline.settings import Settings
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.shared_data import ROOT
from tests.support.books import cohort, every_item, new_scorecard, ok
from tests.support.lender import Lender
from tests.support.load import Load
from tests.support.postgres import (
    NOT_DURABLE,
    UNPRIVILEGED,
    Cluster,
    answers,
    query,
    unprivileged_folder,
)
from tests.support.servers import Server
from tests.support.tools import eventually, free_port, program


@pytest.fixture
def bouncer_url(postgres_url):
    command, url, port = program("pgbouncer"), sa.make_url(postgres_url), free_port()
    folder = unprivileged_folder()
    password = f"password={url.password}" if url.password else ""
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host={url.host} port={url.port or 5432} user={url.username} {password}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\ndefault_pool_size = 4\n"
    )
    pooled = url.set(host="127.0.0.1", port=port).render_as_string(hide_password=False)
    with subprocess.Popen([command, "-q", "pgbouncer.ini"], cwd=folder, **UNPRIVILEGED) as process:
        try:
            eventually(lambda: answers(pooled))
            yield pooled
        finally:
            process.kill()
            shutil.rmtree(folder)


def test_everything_works_through_pgbouncer_in_transaction_mode(bouncer_url):
    with Server(bouncer_url) as server:
        http = server.http
        card = new_scorecard(http, initial_cutoff=600, live_strategy="annual")
        with Load(server, card) as load:
            ok(http.post(f"/scorecards/{card}/outcomes", json={"rows": cohort("2020-12", 680)}))
            assert ok(http.post(f"/scorecards/{card}/refit"))["live"]["cutoff"] == 680
            load.wait_for(200)
        assert load.refusals == []
        assert len(every_item(http, "/decisions", scorecard=card)) == len(load.answered)


@pytest.mark.slow
def test_a_backup_restores_whole_and_the_scheduled_job_catches_up(new_database, clock, tmp_path):
    dump = tmp_path / "cutline.dump"
    with new_database("postgres") as original, closing(Database(original, clock)) as db:
        migrate(db)
        lender = Lender(db)
        lender.create(live_strategy="annual")
        lender.post_rows(cohort("2020-12", 660) + cohort("2021-12", 640))
        lender.refit()
        before = [publication.model_dump(mode="json") for publication in lender.publications(None)]
        subprocess.run(
            [program("pg_dump"), "--format=custom", f"--file={dump}", original], check=True
        )

    with new_database("postgres") as restored:
        options = ["--no-owner", "--single-transaction", f"--dbname={restored}"]
        subprocess.run([program("pg_restore"), *options, dump], check=True)
        with Server(restored, refit_cron="0 2 * * *") as server:
            http = server.http
            eventually(lambda: ok(http.get("/scorecards/cards/cutoffs"))["live"]["cutoff"] == 640)
            assert every_item(http, "/scorecards/cards/cutoffs/history")[: len(before)] == before


def compose_file():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())


def compose_environment(service):
    return compose_file()["services"][service]["environment"]


def test_compose_passes_on_a_companys_authority_and_proxy_and_bounds_its_logs():
    compose = compose_file()
    service, (secret,) = compose["services"]["cutline"], compose["secrets"]
    assert compose["secrets"][secret]["file"].startswith("${SSL_CERT_FILE:-")
    assert service["secrets"] == service["build"]["secrets"] == [secret]
    assert service["environment"]["SSL_CERT_FILE"] == f"${{SSL_CERT_FILE:+/run/secrets/{secret}}}"
    for name in ("HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"):
        assert service["environment"][name] == service["build"]["args"][name]
        assert service["environment"][name].startswith(f"${{{name}:-")
    for each in compose["services"].values():
        assert each["logging"]["options"].keys() == {"max-size", "max-file"}


def test_compose_passes_on_every_setting_but_the_database():
    passed = compose_environment("cutline")
    for name in (f"CUTLINE_{field.upper()}" for field in Settings.model_fields):
        if name != "CUTLINE_DATABASE_URL":
            assert passed.get(name, "").startswith(f"${{{name}:-"), f"add {name} to the file"


def guides_line(*words):
    lines = (ROOT / "docs/deployment.md").read_text().replace("\\\n", "").splitlines()
    return next(line for line in lines if all(word in line for word in words))


# Stands in for the engine. Like Compose, it first needs the password, from the shell or from .env.
DOCKER = """#!/bin/sh
[ -n "$POSTGRES_PASSWORD" ] || grep -qs '^POSTGRES_PASSWORD=.' .env || exit 1
[ "$1 $2 $3 $4" = "compose exec -T postgres" ] && shift 4 && exec "$@"
"""


def test_the_guides_backups_work_from_a_new_shell_and_a_failure_keeps_the_last_dump(tmp_path):
    user, name = (compose_environment("postgres")[f"POSTGRES_{v}"] for v in ("USER", "DB"))
    (tmp_path / "docker").write_text(DOCKER)
    (tmp_path / "docker").chmod(0o755)
    path = os.pathsep.join(
        [str(tmp_path), str(Path(program("pg_dump")).parent), os.environ["PATH"]]
    )
    dump = tmp_path / "cutline.dump"

    def succeeds(*words, **more):
        env = {"PATH": path, "PGHOST": "127.0.0.1", "PGPORT": str(cluster.port), **more}
        return not subprocess.run(guides_line(*words), shell=True, cwd=tmp_path, env=env).returncode

    with Cluster() as cluster:
        url = f"postgresql://{user}@127.0.0.1:{cluster.port}/{name}"
        query(cluster.url, f"CREATE ROLE {user} LOGIN SUPERUSER")
        query(cluster.url, f"CREATE DATABASE {name}")
        with closing(Database(url)) as db:
            migrate(db)
            Lender(db).create(initial_cutoff=640)
        assert succeeds("POSTGRES_PASSWORD=", "openssl")
        assert succeeds("pg_dump", "CUTLINE_DATABASE_URL", CUTLINE_DATABASE_URL=url)
        dump.unlink()
        assert succeeds("docker compose", "pg_dump")
        good = dump.read_bytes()

        query(cluster.url, f"DROP DATABASE {name} WITH (FORCE)")
        assert not succeeds("docker compose", "pg_dump")
        assert not succeeds("pg_dump", "CUTLINE_DATABASE_URL", CUTLINE_DATABASE_URL=url)
        # With no URL, pg_dump would back up the user's default database.
        assert not succeeds("pg_dump", "CUTLINE_DATABASE_URL", PGUSER="postgres")
        assert dump.read_bytes() == good

        query(cluster.url, f"CREATE DATABASE {name}")
        assert succeeds("docker compose", "pg_restore")
        with closing(Database(url)) as db:
            assert Lender(db).live == 640

        assert succeeds("pg_dump", "CUTLINE_DATABASE_URL", CUTLINE_DATABASE_URL=url)
        query(cluster.url, f"DROP DATABASE {name} WITH (FORCE)")
        query(cluster.url, f"CREATE DATABASE {name}")
        assert succeeds("pg_restore", "EMPTY_DATABASE_URL", EMPTY_DATABASE_URL=url)
        with closing(Database(url)) as db:
            assert Lender(db).live == 640


def test_the_guides_backup_and_restore_work_for_a_role_with_only_a_schema(tmp_path):
    def database(name):
        query(cluster.url, f"CREATE DATABASE {name}")
        theirs = f"postgresql://postgres@127.0.0.1:{cluster.port}/{name}"
        query(theirs, 'CREATE TABLE audit (id serial); CREATE SCHEMA AUTHORIZATION "Credit-Risk"')
        query(theirs, "CREATE PUBLICATION warehouse FOR ALL TABLES")
        return theirs.replace("postgres@", "Credit-Risk@")

    with Cluster(*NOT_DURABLE) as cluster:
        query(cluster.url, 'CREATE ROLE "Credit-Risk" LOGIN')
        old, new = database("old"), database("new")
        with closing(Database(old)) as db:
            migrate(db)
            Lender(db).create(initial_cutoff=640)
        path = os.pathsep.join([str(Path(program("pg_dump")).parent), os.environ["PATH"]])
        env = {"PATH": path, "CUTLINE_DATABASE_URL": old, "EMPTY_DATABASE_URL": new}
        for words in (("pg_dump", "CUTLINE_DATABASE_URL"), ("pg_restore", "EMPTY_DATABASE_URL")):
            subprocess.run(guides_line(*words), shell=True, cwd=tmp_path, env=env, check=True)
        with closing(Database(new)) as db:
            migrate(db)
            assert Lender(db).override(660).id > 1
            with pytest.raises(sa.exc.DBAPIError, match="append-only"), db.write() as connection:
                connection.exec_driver_sql("DELETE FROM audit")


@pytest.mark.slow
def test_the_job_runs_again_on_its_schedule(postgres_url):
    with Server(postgres_url, refit_cron="* * * * *") as server:
        path = f"/scorecards/{new_scorecard(server.http)}/runs"
        runs = eventually(lambda: every_item(server.http, path)[1:], seconds=150)
        assert runs[0]["started_by"] == "(schedule)"
        assert any("next_run" in entry for entry in server.log())
