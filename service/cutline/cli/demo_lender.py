"""The demo's lender. It starts too strict, loosens, and tightens when its new loans worsen."""

from collections.abc import Callable
from datetime import UTC, datetime

from cutline.files.options import RowOptions
from cutline.operations import job
from cutline.operations.decisions.commit import Entry, commit_batch
from cutline.operations.decisions.deciding import Application, decide
from cutline.operations.decisions.live_cutoffs import LiveCutoff, live_cutoffs
from cutline.operations.live import settings
from cutline.operations.outcomes.recording import record_json
from cutline.policy.months import Month, format_month, month_of
from cutline.simulation import Applicant, Market
from cutline.store.audit import COMMAND_LINE, SCHEDULE
from cutline.store.database import Database

_HISTORY, _LIVED, _APPLICANTS, _FIRST_CUTOFF = 24, 36, 1500, 670
# Its extract is quarterly, which keeps the demo quick to start.
_EXTRACT_MONTHS = 3


def live_three_years(db: Database, name: str, on_progress: Callable[[int, int], None]) -> None:
    """Plays three years of lending up to today, with the clock set to each month."""
    present, this_month = db.now, month_of(db.now().year, db.now().month)
    start = this_month - _LIVED
    levels = [3.5] * (_HISTORY + 18) + [2.8] * (_LIVED - 18)
    market = Market(start - _HISTORY, levels, _APPLICANTS)
    earlier = (
        applicant for month in range(market.first_month, start) for applicant in market.month(month)
    )
    booked = [applicant for applicant in earlier if applicant.score >= _FIRST_CUTOFF]
    try:
        for month in range(start, this_month + 1):
            first_day = datetime(month // 12, month % 12 + 1, 1, 6, tzinfo=UTC)
            db.now = present if month == this_month else first_day.replace
            if month == start:
                settings.put(db, name, _settings(start), COMMAND_LINE)
            if (month - start) % _EXTRACT_MONTHS == 0:
                _post_extract(db, name, booked, start, month - 1)
                job.refit(db, name, SCHEDULE)
                booked = [loan for loan in booked if loan.month + 12 >= month]
            if month < this_month:
                booked += _accepted(db, name, market.month(month))
            on_progress(month - start, _LIVED)
    finally:
        db.now = present


def _settings(start: Month) -> dict[str, object]:
    return {
        "direction": "higher_is_safer",
        "band_edges": list(range(450, 851, 10)),
        "start_month": format_month(start),
        "costs": {"lost_profit": 250, "default_loss": 5000},
        "initial_cutoff": _FIRST_CUTOFF,
        "live_strategy": "adaptive",
        "guardrails": {"floor": 580, "max_step": 60},
    }


def _accepted(db: Database, name: str, applicants: list[Applicant]) -> list[Applicant]:
    with db.read() as connection:
        live = live_cutoffs(connection)[name]
    assert isinstance(live, LiveCutoff)
    asked = [Application(score=a.score, application_id=a.application_id) for a in applicants]
    made = commit_batch(db, Entry(decide(live, asked, db.now()), "origination", None))
    return [a for a, answer in zip(applicants, made, strict=True) if answer["decision"] == "accept"]


def _post_extract(
    db: Database, name: str, loans: list[Applicant], start: Month, as_of: Month
) -> None:
    """Posts the loans' outcomes. Only those from before the log carry a score and month."""
    rows: list[object] = [
        loan.outcome(as_of)
        | ({"score": loan.score, "month": format_month(loan.month)} if loan.month < start else {})
        for loan in loans
    ]
    record_json(db, name, "monitoring", rows, RowOptions(as_of=format_month(as_of)))
