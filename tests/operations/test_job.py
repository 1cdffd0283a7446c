"""The clock starts in 2022-01, when a 12-month review may use the cohort of 2020-12."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from cutline.errors import ConflictError
from cutline.operations import history, job
from cutline.operations.transaction import reading
from cutline.store import tables
from tests.support.books import cohort
from tests.support.lender import Lender


def test_a_review_publishes_the_cheapest_cutoff_with_its_evidence(lender):
    lender.create(initial_cutoff=600)
    rows = cohort("2020-12", 660)
    lender.post_rows(rows)
    lender.refit()

    (publication,) = lender.publications("annual")
    assert (publication.cutoff, publication.level, publication.backfilled) == (660, 9, False)
    evidence = publication.evidence
    assert evidence.fit.slope == pytest.approx(math.log(2) / 40)
    assert evidence.break_even.score == pytest.approx(660)
    assert evidence.intercept_shift == pytest.approx(60 * math.log(2) / 40)
    assert [(r.month, r.revision) for r in evidence.outcome_revisions] == [("2020-12", 1)]
    cost = sum(20 * row["bads"] if row["band_lower"] >= 660 else row["goods"] for row in rows)
    assert evidence.expected_cost == pytest.approx(cost / 150_000 * 1_000_000)
    assert evidence.acceptance_rate == pytest.approx(7 / 15)


def test_running_again_changes_nothing(lender):
    lender.create(live_strategy="annual")
    lender.post("2020-12", 660)
    assert lender.refit().published > 0
    before = lender.publications(None), lender.reviews(None)
    assert lender.refit().published == 0
    assert (lender.publications(None), lender.reviews(None)) == before


def test_the_job_catches_up_and_only_the_newest_advice_goes_live(lender, clock):
    lender.create(initial_cutoff=600, live_strategy="semiannual")
    for month, break_even in (("2020-12", 660), ("2021-06", 680), ("2021-12", 640)):
        lender.post(month, break_even)
    clock.set("2023-03-02")
    lender.refit()

    assert lender.series("semiannual") == [("2022-01", 660), ("2022-07", 680), ("2023-01", 640)]
    assert all(p.backfilled for p in lender.publications("semiannual"))
    assert lender.series("live") == [("2022-01", 600), ("2023-03", 640)]
    assert lender.series("live", at="2022-09-01T00:00:00Z") == [("2022-01", 600)]
    assert lender.series("live", at="2022-09") == [("2022-01", 600)]
    assert lender.series("semiannual", at="2022-09") == [("2022-07", 680)]
    assert lender.series("semiannual", at="2022-09-30") == []


def test_a_review_is_not_made_before_its_month(lender, clock):
    clock.set("2021-12-31T23:59:59")
    lender.create()
    lender.post("2020-12", 660)
    assert lender.refit().published == 0
    clock.set("2022-01-01")
    lender.refit()
    assert lender.series("annual") == [("2022-01", 660)]


def test_history_can_be_imported_after_the_job_has_run(lender, clock):
    lender.create()
    clock.set("2023-03-02")
    lender.refit()
    assert lender.statuses("annual") == {"2022-01": "waiting", "2023-01": "waiting"}
    assert "2020-12 at 12 months has not been posted" in lender.reviews("annual")[0].reason

    lender.post_rows(cohort("2020-12", 660) + cohort("2021-12", 640))
    lender.refit()
    assert lender.series("annual") == [("2022-01", 660), ("2023-01", 640)]
    assert lender.statuses("annual") == {"2022-01": "published", "2023-01": "published"}


def test_a_review_that_a_later_one_overtakes_is_a_gap_for_good(lender, clock):
    lender.create()
    lender.refit()
    clock.set("2023-01-02")
    lender.post("2021-12", 640)
    lender.refit()
    lender.post("2020-12", 700)
    lender.refit()
    assert [r.status for r in lender.reviews("annual")] == ["gap", "published"]
    assert lender.series("annual") == [("2023-01", 640)]


def test_an_unusable_fit_keeps_the_cutoff_and_says_why(lender):
    lender.create(initial_cutoff=600, live_strategy="annual")
    lender.post("2020-12", 660, accounts=2)
    lender.refit()
    (review,) = lender.reviews("annual")
    assert review.status == "held"
    assert "fewer than the 10" in review.reason
    assert lender.live == 600
    with reading(lender.db, lender.name) as tx:
        annual = next(i for i in history.current_cutoffs(tx).items if i.strategy == "annual")
    assert (annual.cutoff, annual.inherited) == (600, True)


def test_static_takes_the_first_usable_fit_and_never_moves_again(lender, clock):
    lender.create()
    with pytest.raises(ConflictError, match="no live cutoff yet"):
        lender.decide(700)
    lender.post("2020-12", 700, accounts=1)
    lender.post_rows(cohort("2021-01", 660) + cohort("2021-02", 620))
    clock.set("2022-06-01")
    lender.refit()
    assert lender.series("static") == [("2022-02", 660)]
    assert lender.series("live") == [("2022-06", 660)]


def test_a_short_horizon_is_carried_to_the_full_one(lender):
    lender.create(custom_strategies={"quarterly": {"every_months": 3, "horizon_months": 3}})
    lender.post("2021-06", 660, horizon=6)
    lender.post("2021-09", 700, horizon=3)
    lender.refit()
    assert lender.series("annual_6m") == [("2022-01", 660)]
    assert lender.series("quarterly") == [("2022-01", 700)]


def test_a_restatement_is_reviewed_again_at_the_next_refit_and_only_once(lender):
    lender.create(live_strategy="annual")
    lender.post("2020-12", 660)
    lender.refit()
    (first,) = lender.publications("annual")
    lender.post("2020-12", 700)
    assert (lender.publications("annual"), lender.live) == ([first], 660)

    lender.refit()
    lender.refit()
    kept, second = lender.publications("annual")
    assert kept == first
    assert (second.cutoff, second.evidence.outcome_revisions[0].revision) == (700, 2)
    assert lender.live == 700
    assert lender.series("static") == [("2022-01", 660), ("2022-01", 700)]


def test_new_costs_count_from_the_next_review(lender, clock):
    lender.create(live_strategy="annual")
    lender.post_rows(cohort("2020-12", 660) + cohort("2021-12", 660))
    lender.refit()
    lender.put(costs={"lost_profit": 1, "default_loss": 40})
    lender.refit()
    assert lender.live == 660
    clock.set("2023-01-01")
    lender.refit()
    assert lender.live == 700


def test_a_review_on_request_overtakes_waiting_ones_but_not_its_own_month(lender, clock):
    lender.create(live_strategy="semiannual")
    lender.post("2020-10", 640)
    lender.refit()
    clock.set("2022-07-01")
    lender.review_now("semiannual")
    assert lender.live == 640
    lender.post_rows(cohort("2020-12", 720) + cohort("2021-06", 680))
    lender.refit()
    assert lender.series("semiannual") == [("2022-07", 640), ("2022-07", 680)]
    assert [r.status for r in lender.reviews("semiannual")] == ["gap", "published", "published"]


def test_static_is_reviewed_again_only_by_name_and_never_over_an_initial_cutoff(lender):
    lender.create()
    lender.post("2020-12", 660)
    lender.refit()
    lender.post("2020-12", 700)
    lender.review_now("static")
    assert lender.live == 700
    lender.put(initial_cutoff=620)
    assert lender.live == 620
    with pytest.raises(ConflictError, match="initial_cutoff"):
        lender.review_now("static")


def test_one_scorecards_failure_is_recorded_and_does_not_stop_the_others(db):
    broken, unreadable, sound = (Lender(db, name) for name in ("a-broken", "b-unread", "c-sound"))
    for lender in (broken, unreadable, sound):
        lender.create()
        lender.post("2020-12", 660)
    with db.write() as connection:
        update = tables.scorecards.update()
        connection.execute(update.filter_by(name=broken.name).values(restated=[1]))
        connection.execute(update.filter_by(name=unreadable.name).values(settings={}))
    runs = list(job.refit_all(db, "test"))
    assert [run.status for run in runs] == ["failed", "failed", "succeeded"]
    assert (runs[0].error, runs[2].error) == ("TypeError: see the log", None)
    assert "cannot read the settings of b-unread" in runs[1].error
    assert sound.live == 660


def test_jobs_that_run_at_once_publish_once(lender):
    lender.create(live_strategy="annual")
    lender.post("2020-12", 660)
    with ThreadPoolExecutor(6) as threads:
        runs = list(threads.map(lambda _: lender.refit(), range(6)))
    assert sum(run.published > 0 for run in runs) == 1
    assert lender.series("annual") == lender.series("live") == [("2022-01", 660)]


def test_the_database_itself_refuses_a_second_publication_of_a_review(lender):
    lender.create()
    lender.post("2020-12", 660)
    lender.refit()
    with lender.db.write() as connection:
        connection.execute(tables.reviews.delete())
    with pytest.raises(sa.exc.IntegrityError):
        lender.refit()
    assert lender.series("annual") == [("2022-01", 660)]


def test_the_probability_of_default_follows_the_risk_model_whatever_the_strategy(lender, clock):
    lender.create(initial_cutoff=600)
    assert lender.decide(660)["probability_of_default"] is None
    lender.post("2020-12", 660, accounts=100_000)
    lender.refit()
    assert lender.decide(700)["probability_of_default"] == pytest.approx(1 / 41, rel=2e-3)

    lender.put(live_strategy="annual")
    clock.set("2022-02-01")
    lender.post("2021-01", 700, accounts=100_000)
    lender.refit()
    # Annual still rests on the first cohort, but the newer one is as large and twice as risky.
    assert 1 / 30 < lender.decide(700)["probability_of_default"] < 1 / 21
