"""The list of scorecards remembers its work, and is never out of date for that."""

from collections import Counter
from datetime import timedelta

import pytest

from cutline.access import Grant, User
from cutline.operations import analysis, applicants
from cutline.operations.decisions.commit import Entry, commit_batch
from cutline.web.pages.overview import overview
from cutline.web.visit import View
from tests.support.lender import Lender


@pytest.fixture
def worked_out(monkeypatch):
    """How many times each scorecard's health has been assessed."""
    times, health_of = Counter(), analysis.health_of
    monkeypatch.setattr(analysis, "health_of", lambda tx: times.update([tx.name]) or health_of(tx))
    return times


def test_a_scorecard_is_worked_out_again_only_when_it_changes(db, clock, worked_out):
    changing, steady = Lender(db, "changing"), Lender(db, "steady")
    for lender in (changing, steady):
        lender.create(initial_cutoff=600)
    user = User("ann", (Grant("read", None),))

    def look():
        worked_out.clear()
        page = overview(View(db, "GET", "", "/dashboard", {}, "", "0 2 * * *", user))
        return page.body.decode(), dict(worked_out)

    def count_a_decision():
        commit_batch(db, Entry([changing.decide(700)], "los", None))
        applicants.count(db, changing.name)

    first, _ = look()
    assert look() == (first, {})
    for change in (
        lambda: changing.post("2020-12", 660),
        lambda: changing.override(640),
        lambda: changing.put(guardrails={"max_step": 20}),
        lambda: changing.override(760),
        changing.refit,
        changing.refit,
        count_a_decision,
    ):
        change()
        assert look()[1] == {"changing": 1}
    assert ("640" in first, "640" in look()[0]) == (False, True)

    clock.time += timedelta(days=5)
    late, again = look()
    assert (late.count("has not run for 5 days"), again) == (2, {})
    clock.set("2022-02-01")
    assert look()[1] == {"changing": 1, "steady": 1}
