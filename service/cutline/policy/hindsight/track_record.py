"""What the appraisal advised and forecast at past dates, and what the next loans have done."""

from collections.abc import Callable, Sequence

import numpy as np
from pydantic import Field

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.results import Verdict
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import CutoffFields, Interval, Position
from cutline.policy.hindsight import timeline
from cutline.policy.hindsight.course import Course
from cutline.policy.hindsight.ledger import Counted, Ledger
from cutline.policy.hindsight.timeline import Change
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff

_DATES = 5


class PastAdvice(Record):
    """The advice at the end of a past month, from what was known then, and what followed."""

    month: str
    current: CutoffFields = Field(description="A file's cutoff, or the one that was live then.")
    verdict: Verdict
    recommended: Position
    saving_per_year: float = Field(description="What it promised.")
    saving_per_year_interval: Interval | None
    months_followed: int = Field(description="Of the next 12, those whose loans are known.")
    counted: Counted = Field(description="What the sums so far are made of.")
    bads: float = Field(description="Of those months' loans that pass `current`, so far.")
    forecast_bads: float | None = Field(description="For the same loans, at the same ages.")
    made_so_far: float = Field(description="By the same loans.")
    forecast_so_far: float | None = Field(description="What they were to have made by now.")
    gained_so_far: float = Field(description="What the advised cutoff would have added to that.")
    expected_so_far: float | None = Field(description="What it was to have added by now.")
    is_estimate: bool = Field(description="The gain is partly that of loans that were declined.")
    share_settled: float = Field(description="Of those loans: closed, or with given costs, mature.")


def track_record(
    today: Appraisal,
    ledger: Ledger,
    current: Cutoff,
    changes: Sequence[Change] = (),
    costs_at: Callable[[Month], CostBasis | NoCosts | None] = lambda _: None,
) -> list[PastAdvice]:
    """The advice at the last few half-years by which a loan had matured, oldest first.

    It starts from the cutoff that was live, if there are `changes`, and else from `current`.
    `costs_at` gives the costs as they were at a month's end, where they differ from today's.
    """
    if isinstance(today.stored_basis, NoCosts) or not len(ledger.vintage):
        return []
    first, last = int(ledger.vintage[0]) + today.card.horizon_months, int(ledger.vintage[-1])
    # The ends of half-years, after which at least a quarter's loans were booked.
    dates = [month for month in range(first, last - 2) if (month + 1) % 6 == 0]
    return [
        _past_advice(
            today,
            today.as_it_stood(month + 1, costs_at(month)).yearly,
            ledger.between(month + 1, month + 12),
            timeline.cutoff_at(changes, month) if changes else current,
            changes,
        )
        for month in dates[-_DATES:]
    ]


def _past_advice(
    today: Appraisal, then: Appraisal, ledger: Ledger, current: Cutoff, changes: Sequence[Change]
) -> PastAdvice:
    bands, choice, course = then.card.bands, then.choice(current), Course.of(then, ledger)
    to = choice.recommended if choice else current
    gain, passes = then.gain(current, to), bands.accepted(current)
    flipped = np.broadcast_to(bands.accepted(to) - passes, ledger.loans.shape)
    let_in = timeline.accepted(bands, changes, ledger.vintage)
    unseen = flipped * (1 - let_in) * timeline.turned_away(today, then, ledger, let_in)
    applicants = timeline.applicants_between(then, flipped)
    return PastAdvice(
        month=format_month(then.month - 1),
        current=CutoffFields.of(current),
        verdict=then.verdict(choice, current),
        recommended=then.position(to),
        saving_per_year=gain.amount if gain else 0,
        saving_per_year_interval=gain.interval if gain else None,
        months_followed=len(ledger.vintage),
        counted=ledger.counted,
        bads=(ledger.bads * passes).sum(),
        forecast_bads=course and course.bads(ledger.loans * passes).amount,
        made_so_far=(ledger.made * passes).sum(),
        forecast_so_far=course and course.made(ledger.loans * passes).amount,
        gained_so_far=course.gain(flipped, unseen, applicants)[0] if course else 0,
        expected_so_far=course and course.made(flipped * ledger.loans + unseen).amount,
        is_estimate=bool(unseen.any()),
        share_settled=ledger.settled.sum() / (ledger.loans.sum() or 1),
    )
