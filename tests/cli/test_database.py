"""Which commands may make a database."""

import pytest
from typer.testing import CliRunner

from cutline.cli.main import app
from cutline.errors import CutlineError
from tests.shared_data import ROOT
from tests.support.postgres import query
from tests.support.servers import cutline

LOANS = ROOT / "examples/simulated-loans.csv"
NEED_DATA = [
    ["prune"],
    ["refit"],
    ["keys", "list"],
    ["keys", "revoke", "ann"],
    ["keys", "rotate", "ann"],
    ["erase", "A-1", "--reason", "asked"],
    ["cutoffs", "cards"],
    ["history", "cards"],
    ["backtest", "cards"],
    ["report", "--scorecard", "cards"],
    ["import", "cards", str(ROOT / "examples/simulated-outcomes.csv")],
]


def refusal_of(command, url):
    env = {"CUTLINE_DATABASE_URL": url, "CUTLINE_URL": None}
    error = CliRunner().invoke(app, command, env=env).exception
    assert isinstance(error, CutlineError)
    return str(error)


@pytest.mark.parametrize("command", NEED_DATA, ids=lambda command: "-".join(command[:2]))
@pytest.mark.parametrize("url", [None, "", "sqlite:///typo.db"])
def test_a_command_that_needs_data_makes_no_file(tmp_path, monkeypatch, command, url):
    monkeypatch.chdir(tmp_path)
    refusal = refusal_of(command, url)
    assert "there is no Cutline database" in refusal
    assert ("CUTLINE_DATABASE_URL is not set" in refusal) == (not url)
    assert list(tmp_path.iterdir()) == []


def test_it_makes_no_tables_in_the_wrong_postgres_database(postgres_url):
    assert "there is no Cutline database" in refusal_of(["prune"], postgres_url)
    assert query(postgres_url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


@pytest.mark.parametrize(
    "command",
    [["keys", "create", "ann", "--role", "admin"], ["create", "cards", LOANS, "--cutoff", 620]],
    ids=["key", "scorecard"],
)
def test_a_command_that_can_be_the_first_makes_the_database(tmp_path, command):
    assert cutline(*command, cwd=tmp_path).returncode == 0
    assert (tmp_path / "cutline.db").exists()


def test_under_cron_it_fails_until_the_default_database_has_been_made(tmp_path):
    assert [cutline(c, cwd=tmp_path).returncode for c in ("refit", "migrate", "refit")] == [1, 0, 0]
