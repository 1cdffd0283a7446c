"""A real lender's tape, unedited. Its counts come from the notes that came with it."""

import json
import shlex

from tests.shared_data import shared
from tests.support.books import new_scorecard, ok
from tests.support.servers import cutline

OUTCOMES = ("--bad-value", "Chargedoff|Defaulted", "--exclude-value", "Cancelled")


def test_the_flags_that_a_refusal_offers_take_the_tape_to_a_decision(sqlite_server):
    tape, http = shared("data/prosper_tape.csv"), sqlite_server.http
    card = new_scorecard(
        http,
        band_edges=list(range(360, 901, 60)),
        start_month="2008-01",
        costs={"lost_profit": 1, "default_loss": 6},
        fit={"window_months": 24},
    )

    def run(*words):
        return cutline(*words, database_url=sqlite_server.database_url)

    refused = run("import", card, tape)
    assert refused.returncode == 2
    flags = (*shlex.split(refused.stderr.partition("As flags:")[2]), *OUTCOMES)
    receipt = json.loads(run("import", card, tape, *flags, "--json").stdout)
    assert (receipt["totals"]["goods"], receipt["totals"]["bads"]) == (1498, 147)
    assert receipt["left_out"]["excluded"] == 1

    ok(http.post(f"/scorecards/{card}/refit"))
    decided = [ok(http.post("/decision", json={"scorecard": card, "score": s})) for s in (370, 890)]
    assert [decision["decision"] for decision in decided] == ["decline", "accept"]

    found = json.loads(run("search", tape, *flags, "--special-codes", 0, "--json").stdout)
    both = [found["counts"][name] + found["holdout_counts"][name] for name in ("goods", "bads")]
    assert (both, found["costs"]["source"]) == ([1498, 147], "profit_column")
