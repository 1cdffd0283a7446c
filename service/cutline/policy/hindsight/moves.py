"""Did it pay? What a move of the live cutoff promised, and what has happened since."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import CutoffFields, Interval
from cutline.policy.hindsight import timeline
from cutline.policy.hindsight.course import Course
from cutline.policy.hindsight.ledger import Counted, Ledger
from cutline.policy.hindsight.timeline import Change
from cutline.policy.months import format_month
from cutline.stats.types import Floats, Ints


class Compared(Record):
    expected: float | None
    actual: float | None


class MoveResult(Record):
    """A move counts for the loans booked since, until a later move takes it back."""

    publication_id: int
    month: str
    before: CutoffFields
    after: CutoffFields
    promised_per_year: float | None = Field(description="Over the life of a year's loans.")
    months_followed: int = Field(description="Those since the move whose loans are known.")
    counted: Counted = Field(description="What the sums so far are made of.")
    expected_so_far: float | None = Field(description="The promise, at the ages now reached.")
    gained_so_far: float | None = Field(description="Null where it cannot be estimated.")
    gained_so_far_interval: Interval | None = Field(description="95%, with luck in defaults.")
    is_estimate: bool = Field(description="The move declined loans, whose outcomes are unseen.")
    expected_over_life: float | None = Field(description="The promise, for those months' loans.")
    gain_over_life: float | None = Field(description="The gain so far, and that still to come.")
    acceptance_rate: Compared = Field(description="Null where applicants are not known.")
    loans: Compared = Field(description="All that were booked in those months.")
    bads: Compared = Field(description="Of the loans that were booked, at the ages reached.")
    profit: Compared = Field(description="Likewise.")


def judge_move(
    today: Appraisal,
    ledger: Ledger,
    changes: Sequence[Change],
    place: int,
    then: Appraisal,
    publication_id: int,
    promised: float | None,
) -> MoveResult:
    """Judges `changes[place]`, which was made on the appraisal `then`."""
    bands, later = today.card.bands, changes[place:]
    before, after, month = changes[place - 1].cutoff, later[0].cutoff, int(later[0].time)
    tightens = bands.strictness(after) > bands.strictness(before)
    steps = np.array([bands.accepted(each.cutoff) - bands.accepted(before) for each in later])
    sign = -1 if tightens else 1
    # What is left of the move after each later one.
    left = sign * np.minimum.accumulate(np.maximum(sign * steps, 0))
    months = np.arange(month, today.month + 1)
    months = months[timeline.by_month(later, left, months).any(axis=1)]
    ledger = ledger.between(month, int(months.max(initial=month - 1)))
    flipped = timeline.by_month(later, left, ledger.vintage)
    let_in = timeline.accepted(bands, changes, ledger.vintage)

    seen = np.maximum(flipped, 0) / np.maximum(let_in, 1e-9)
    unseen = np.minimum(flipped, 0) * timeline.turned_away(today, then, ledger, let_in)
    monthly = then.mix.loans_if_accepted / 12 if then.mix else None
    course = Course.of(then, ledger)
    gained, interval = None if tightens else float((seen * ledger.made).sum()), None
    expected = promise = whole = None
    if course and monthly is not None:
        gained, interval = course.gain(seen, unseen, timeline.applicants_between(then, flipped))
        expected, promise = course.made(flipped * monthly), course.over_life(flipped * monthly)
        whole = gained + course.to_come(seen * ledger.loans + unseen)
    if promised is None and (gain := then.gain(before, after)):
        promised = gain.amount
    return MoveResult(
        publication_id=publication_id,
        month=format_month(month),
        before=CutoffFields.of(before),
        after=CutoffFields.of(after),
        promised_per_year=promised,
        months_followed=len(ledger.vintage),
        counted=ledger.counted,
        expected_so_far=expected and expected.amount,
        gained_so_far=gained,
        gained_so_far_interval=interval,
        is_estimate=tightens,
        expected_over_life=promise,
        gain_over_life=whole,
        acceptance_rate=_approvals(today, then, months, timeline.accepted(bands, changes, months)),
        loans=Compared(
            expected=None if monthly is None else (let_in * monthly).sum(),
            actual=ledger.loans.sum(),
        ),
        bads=Compared(
            expected=course and course.bads(ledger.loans).amount, actual=ledger.bads.sum()
        ),
        profit=Compared(
            expected=course and course.made(ledger.loans).amount, actual=ledger.made.sum()
        ),
    )


def _approvals(today: Appraisal, then: Appraisal, months: Ints, let_in: Floats) -> Compared:
    book, sums = today.book, np.zeros(3)
    shares = then.mix.shares if then.mix and then.mix.source != "accounts" else None
    for month, share in zip(months.tolist(), let_in, strict=True):
        if (found := book.population(month, today.month)) and found.source != "accounts":
            counts, is_logged = found.counts, found.source == "decisions"
            passed = book.decided[month].accepted.sum() if is_logged else counts @ share
            sums += counts.sum(), passed, 0 if shares is None else counts.sum() * (shares @ share)
    applicants, passed, expected = sums
    if not applicants:
        return Compared(expected=None, actual=None)
    return Compared(
        expected=None if shares is None else expected / applicants, actual=passed / applicants
    )
