"""The database's disk and the temporary folder fill up, and are cleared."""

import gzip
import os
import shutil
import subprocess
from contextlib import ExitStack, suppress

import pytest

from tests.shared_data import ROOT
from tests.support.books import cohort, new_scorecard, ok, refused
from tests.support.postgres import NOT_DURABLE, UNPRIVILEGED, Cluster, query, unprivileged_folder
from tests.support.servers import CUTLINE, Server, cutline
from tests.support.tools import lacking, program

LOANS = ROOT / "examples/simulated-loans.csv"


@pytest.fixture
def disk():
    """A small file system of the test's own."""
    folder = unprivileged_folder()
    with ExitStack() as undo:
        undo.callback(folder.rmdir)
        mount = [program("mount"), "-t", "tmpfs", "-o", "size=24m", "tmpfs", folder]
        if subprocess.run(mount, capture_output=True).returncode:
            lacking("this user may not mount a small file system")
        undo.callback(subprocess.run, [program("umount"), "--lazy", folder], check=True)
        yield folder


def fill(disk):
    with suppress(OSError), (disk / "ballast").open("wb", buffering=0) as ballast:
        while True:
            ballast.write(bytes(4096))


@pytest.fixture(params=["sqlite", "postgres"])
def url_on_disk(request, disk):
    if request.param == "sqlite":
        yield f"sqlite:///{disk}/cutline.db"
        return
    # The tables fill their disk while the write-ahead log still has room, as its files are reused.
    (disk / "tables").mkdir()
    if UNPRIVILEGED:
        shutil.chown(disk / "tables", **UNPRIVILEGED)
    with Cluster(*NOT_DURABLE) as cluster:
        query(cluster.url, f"CREATE TABLESPACE small LOCATION '{disk}/tables'")
        query(cluster.url, "CREATE DATABASE cutline TABLESPACE small")
        yield cluster.url.removesuffix("postgres") + "cutline"


def test_a_worker_is_not_ready_while_the_databases_disk_is_full(url_on_disk, disk):
    with Server(url_on_disk) as server:
        http, card = server.http, new_scorecard(server.http, initial_cutoff=600)
        one = {"scorecard": card, "score": 700}
        batch = {"scorecard": card, "applications": [{"score": 700}] * 100}
        answered = 0
        for path, body, each in (("/decision", one, 1), ("/decision/batch", batch, 100)):
            fill(disk)
            while (response := http.post(path, json=body)).is_success:
                answered += each
            refused(response, 503)
            assert [http.get("/readyz").status_code for _ in range(3)] == [503] * 3
            (disk / "ballast").unlink()
            ok(http.get("/readyz"))
        assert http.get("/decisions.csv").text.count("\n") == 1 + answered


def test_a_full_temporary_folder_stops_uploads_alone_and_is_named(disk, postgres_url):
    command = ("env", f"TMPDIR={disk}", *CUTLINE)
    with Server(postgres_url, command=command, workers=2) as server:
        http, card = server.http, new_scorecard(server.http, initial_cutoff=600)
        upload = {"url": f"/scorecards/{card}/outcomes", "json": {"rows": cohort("2020-12", 660)}}
        fill(disk)
        assert "TMPDIR" in refused(http.post(**upload), 503)
        # Each of these is a new series in the file where the workers share their counts.
        for path in ("", "/cutoffs", "/proposals", "/runs", "/reviews", "/outcomes"):
            ok(http.get(f"/scorecards/{card}{path}"))
        ok(http.post("/decision", json={"scorecard": card, "score": 700}))
        assert f'decision="accept",scorecard="{card}"}} 1.0' in http.get("/metrics").text
        (disk / "ballast").unlink()
        ok(http.post(**upload))


def test_a_command_names_a_full_temporary_folder(disk, tmp_path, monkeypatch):
    (tmp_path / "loans.csv.gz").write_bytes(gzip.compress(LOANS.read_bytes(), 1))
    fill(disk)
    # Python passes over a temporary folder that has no room at all.
    os.truncate(disk / "ballast", (disk / "ballast").stat().st_size - 65_536)
    monkeypatch.setenv("TMPDIR", str(disk))
    run = cutline("report", "loans.csv.gz", "--cutoff", 620, cwd=tmp_path)
    assert (run.returncode, len(run.stderr.splitlines())) == (1, 1)
    assert "TMPDIR" in run.stderr
