import json
import shlex
from uuid import uuid4

import pytest

from tests.shared_data import ROOT
from tests.support.books import new_scorecard, ok, refused
from tests.support.servers import cutline

TAPE = ROOT / "examples/simulated-loans.csv"


@pytest.mark.slow
def test_the_command_that_ends_a_report_makes_a_scorecard_with_the_same_report(
    sqlite_server, tmp_path
):
    server, name = sqlite_server, f"loans-{uuid4().hex[:8]}"
    (tmp_path / f"{name}.csv").symlink_to(TAPE)
    written = cutline(
        "report", f"{name}.csv", "--cutoff", 620, "--json", "--output", "r.html", cwd=tmp_path
    )
    report = json.loads(written.stdout)
    assert report["headline"] in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert not (tmp_path / "cutline.db").exists()

    remote = {"url": server.url, "key": server.key, "cwd": tmp_path}
    made = cutline(*shlex.split(report["command"])[1:], "--max-step", 20, **remote)
    assert made.stdout == f"Created {name}. Its live cutoff is 620.\n", made.stderr
    assert ok(server.http.get(f"/scorecards/{name}"))["guardrails"]["max_step"] == 20
    stored = json.loads(cutline("report", "--scorecard", name, "--json", **remote).stdout)
    assert stored == ok(server.http.get(f"/scorecards/{name}/report"))
    assert stored["band_edges"] == report["band_edges"]
    assert stored["headline"] in server.http.get(f"/scorecards/{name}/report.html").text


def test_a_report_never_overwrites_the_loans(tmp_path):
    (loans := tmp_path / "loans.csv").write_text("score,bad\n")
    done = cutline("report", loans, "--cutoff", 620, "--output", loans)
    assert (done.returncode, loans.read_text()) == (2, "score,bad\n")


def test_a_scorecard_with_no_outcomes_has_too_little_data_and_one_with_no_cutoff_no_report(http):
    name = new_scorecard(http, initial_cutoff=600)
    report = ok(http.get(f"/scorecards/{name}/report"))
    assert (report["verdict"], report["recommended"]["cutoff"]) == ("too_little_data", 600)
    assert "Too little data to say" in http.get(f"/scorecards/{name}/report.html").text
    assert "no live cutoff" in refused(http.get(f"/scorecards/{new_scorecard(http)}/report"), 409)
