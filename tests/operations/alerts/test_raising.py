from datetime import timedelta

import pytest

from cutline.operations import job
from cutline.operations.alerts import delivery, raising
from cutline.store import cache_version
from tests.support.books import cohort

DAILY = "0 2 * * *"


@pytest.fixture
def news(db):
    """The alerts since the last call, as a target gets them."""
    delivery.add_targets(db, ["mail"])

    def collect(about=""):
        sent = []
        while delivery.deliver_next(db, "mail", lambda alert: not sent.append(alert.message)):
            pass
        return [message for message in sent if about in message.title]

    return collect


def titles(messages):
    return [message.title for message in messages]


def test_a_move_and_a_proposal_are_told_and_a_change_that_moves_nothing_is_not(lender, news):
    lender.create(initial_cutoff=600, guardrails={"max_step": 40})
    assert titles(news()) == ["the live cutoff was set to 600"]
    lender.put(refer_margin=10)
    assert news() == []
    proposal = lender.override(700)
    (waiting,) = news()
    assert waiting.title == f"proposal {proposal.id} waits for approval"
    assert "max_step" in waiting.happened
    lender.approve(proposal)
    (moved,) = news()
    assert moved.title == "the live cutoff moved from 600 to 700"
    assert "by hand" in moved.happened


def test_a_change_that_rolls_back_raises_no_alert(lender, news, monkeypatch):
    lender.create(initial_cutoff=600)
    news()
    # It fails after the publication has been recorded.
    monkeypatch.setattr(cache_version, "before_commit", lambda connection: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lender.override(700)
    monkeypatch.undo()
    assert news() == []


def test_a_dead_feed_is_told_once_and_again_only_after_it_has_recovered(lender, news, clock):
    lender.create(initial_cutoff=660)
    lender.post("2020-12", 660)
    told = []
    for day in ("01-15", "02-01", "03-01", "03-02", "04-01", "04-02", "04-03", "07-01", "07-02"):
        clock.set(f"2022-{day}")
        if day == "04-02":
            lender.post_rows([row for m in (1, 2, 3) for row in cohort(f"2021-0{m}", 660)])
        lender.refit()
        told += [(day, message.happened) for message in news("overdue")]
    assert [day for day, _ in told] == ["03-01", "07-01"]
    assert "overdue for 2021-01" in told[0][1]


def test_a_broken_extract_is_told_once(lender, news):
    lender.create(initial_cutoff=660)
    lender.post_rows([row for month in range(1, 12) for row in cohort(f"2020-{month:02}", 660)])
    news()
    no_bads = [row | {"bads": 0} for row in cohort("2020-12", 660)]
    for _ in range(2):
        lender.post_rows(no_bads)
        lender.refit()
    (told,) = [message for message in news() if "suspect" in message.happened]
    assert told.title == "1 cohort looks wrong"
    assert "2020-12" in told.happened


def test_a_health_warning_is_not_new_because_its_figures_have_changed(lender, news):
    lender.create(initial_cutoff=560)
    for break_even in (660, 680):
        lender.post("2020-12", break_even)
        lender.refit()
    assert sum("moving the live cutoff to" in m.happened for m in news("health")) == 1


def test_a_failing_job_is_told_once_until_it_has_succeeded(lender, news, monkeypatch):
    lender.create()
    counts = []
    for fails in (True, True, False, True):
        with monkeypatch.context() as patch:
            if fails:
                patch.setattr(job, "Round", lambda tx: 1 / 0)
            list(job.refit_all(lender.db, "ann"))
        counts.append(len(news("the job failed")))
    assert counts == [1, 0, 0, 1]


@pytest.mark.parametrize(("cron", "day"), [(DAILY, 2), ("off", 3), ("0 2 1 * *", 18)])
def test_a_job_that_is_dead_for_95_days_is_told_once_a_day_after_it_was_due(
    lender, news, clock, cron, day
):
    lender.create()
    clock.set("2022-01-15T03:00")
    lender.refit()
    start, told = clock.time, []
    for days in (1, 2, 3, 17, 18, 19, 95):
        clock.time = start + timedelta(days=days)
        raising.watch_job(lender.db, cron)
        told += [days for _ in news("has not run")]
    assert told == [day]


def test_a_job_that_has_never_run_is_missed_unless_the_scorecard_is_archived(lender, news, clock):
    lender.create(archived=True)
    clock.set("2022-04-01")
    raising.watch_job(lender.db, DAILY)
    assert news() == []
    lender.put(archived=False)
    raising.watch_job(lender.db, DAILY)
    assert titles(news()) == ["the job has not run"]
