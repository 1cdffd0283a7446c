import csv
import json
import subprocess
import sys

import pytest

from cutline.operations.decisions.commit import Entry, commit_batch
from tests.shared_data import DATA
from tests.support.books import cohort, new_scorecard, ok
from tests.support.lender import Lender
from tests.support.servers import cutline
from tests.support.tools import free_port, sqlite_when_slow

SAMPLE = DATA / "foreclosure_sample.csv"


def printed(run):
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.fixture(params=[pytest.param("database", marks=pytest.mark.slow), "url"])
def run(request, sqlite_server):
    """Runs a command against the server's database, or against the server."""
    if request.param == "database":
        return lambda *words: cutline(*words, database_url=sqlite_server.database_url)
    return lambda *words: cutline(*words, url=sqlite_server.url, key=sqlite_server.key)


def test_import_cutoffs_history_and_backtest_agree_with_the_api(run, sqlite_server, tmp_path):
    http, file = sqlite_server.http, tmp_path / "bands.csv"
    card = new_scorecard(http, initial_cutoff=600)
    rows = [row for month in ("2020-12", "2022-01", "2022-02") for row in cohort(month, 660)]
    with file.open("w", newline="") as stream:
        csv.writer(stream).writerows([["vintage", *list(rows[0])[1:]], *map(dict.values, rows)])

    assert "3 new" in printed(run("import", "--month-column", "vintage", card, file))
    ok(http.post(f"/scorecards/{card}/refit"))
    assert ["annual", "660", "2022-01", "46.7%"] in [
        line.split()[:4] for line in printed(run("cutoffs", card)).splitlines()
    ]
    history = json.loads(printed(run("history", card, "--strategy", "annual", "--json")))
    assert history == ok(http.get(f"/scorecards/{card}/cutoffs/history?strategy=annual"))
    backtest = json.loads(printed(run("backtest", card, "--cost-ratios", "10,20", "--json")))
    assert backtest == ok(http.post(f"/scorecards/{card}/backtest", json={"cost_ratios": [10, 20]}))
    missing = run("cutoffs", "unheard-of")
    assert (missing.returncode, missing.stderr) == (
        1,
        "error: there is no scorecard named 'unheard-of'\n",
    )


def test_undo_takes_back_the_newest_upload_and_then_has_none(run, sqlite_server):
    http = sqlite_server.http
    card = new_scorecard(http, initial_cutoff=600, live_strategy="annual")
    for break_even in (660, 680):
        ok(http.post(f"/scorecards/{card}/outcomes", json={"rows": cohort("2020-12", break_even)}))
    assert ok(http.post(f"/scorecards/{card}/refit"))["live"]["cutoff"] == 680
    undone = json.loads(printed(run("undo", card, "--reason", "wrong file", "--json")))
    assert (undone["restored"], undone["live"]["cutoff"]) == (1, 660)
    assert "Loans: 150,000 before, 0 after" in printed(run("undo", card, "--reason", "that too"))
    assert run("undo", card, "--reason", "once more").returncode == 1


def test_search_needs_no_database_and_agrees_with_the_api(sqlite_server, tmp_path):
    answer = json.loads(printed(cutline("search", SAMPLE, "--seed=3", "--json", cwd=tmp_path)))
    expected = sqlite_server.http.post("/cutpoints/compare?seed=3", content=SAMPLE.read_bytes())
    assert answer == ok(expected)
    assert list(tmp_path.iterdir()) == []


def test_search_prints_the_papers_effect_size_on_its_holdout():
    holdout = DATA / "foreclosure_holdout.csv"
    table = printed(cutline("search", SAMPLE, "--holdout", holdout, "--round-to", 1))
    (row,) = (line.split() for line in table.splitlines() if "chi_square" in line)
    assert (row[1], row[4], row[5]) == ("88", "0.316", "7.31")


def test_bands_hold_equal_numbers_and_leave_special_codes_out(tmp_path):
    file = tmp_path / "scores.csv"
    file.write_text("\n".join(["fico", "-9", *map(str, range(600, 700))]))
    run = cutline("bands", file, "--count", 4, "--score-column", "fico", "--special-codes", "-9")
    assert json.loads(printed(run)) == [600, 625, 650, 675, 699]


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (("search", SAMPLE, "--sead", "1"), 2, "sead: is not a known field"),
        (("search", "no-such-file"), 2, "does not exist"),
        (("keys", "create", "a b", "--role", "read"), 2, "name"),
        (("keys", "revoke", "nobody"), 1, "no key named"),
        (("cutoffs", "cards", "--url", "http://127.0.0.1"), 2, "CUTLINE_KEY"),
    ],
)
def test_a_failure_has_a_cause_and_an_exit_code(tmp_path, words, code, cause):
    printed(cutline("migrate", cwd=tmp_path))
    run = cutline(*words, cwd=tmp_path)
    assert (run.returncode, run.stdout) == (code, "")
    assert cause in run.stderr


def test_a_database_that_is_down_is_exit_code_3():
    run = cutline("refit", database_url=f"postgresql://me:secret@127.0.0.1:{free_port()}/loans")
    assert run.returncode == 3
    assert "refused" in run.stderr
    assert "secret" not in run.stderr


def test_with_nothing_set_a_sqlite_file_is_used_and_a_name_is_taken_once(tmp_path):
    create = ("keys", "create", "los", "--role", "decide")
    (key,) = printed(cutline(*create, cwd=tmp_path)).split()
    assert (tmp_path / "cutline.db").exists()
    assert cutline(*create, cwd=tmp_path).returncode == 1
    listed = printed(cutline("keys", "list", cwd=tmp_path))
    assert "los" in listed
    assert key not in listed


@sqlite_when_slow("database_url")
def test_prune_deletes_only_what_is_older_than_it_keeps(db, database_url):
    lender = Lender(db)
    lender.create(initial_cutoff=600)
    commit_batch(db, Entry([lender.decide(700)], "los", None))
    for words, said in (
        (("--keep-months", 1200), "deleted 0 "),
        (("--dry-run",), "would delete 1 "),
        ((), "deleted 1 "),
    ):
        assert printed(cutline("prune", *words, database_url=database_url)).startswith(said)


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("cutline.cli.main", {"numpy", "pydantic"}), ("cutline.client", {"numpy", "sqlalchemy"})],
)
def test_help_and_the_client_do_not_pay_for_the_server(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert module in loaded
    assert not loaded & unwanted
