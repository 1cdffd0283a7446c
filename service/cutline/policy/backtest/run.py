"""Replay every strategy over a book with the job's own code, and compare what each one cost."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from cutline import limits
from cutline.errors import ConflictError, InputError
from cutline.policy.backtest.accounting import Ledger, PaperLedger, RealisedLedger, blocks
from cutline.policy.backtest.results import (
    Backtest,
    BacktestOptions,
    CutoffUsed,
    Finding,
    StrategyResult,
    YearCost,
)
from cutline.policy.book.book import Book
from cutline.policy.fitting.line import Z_95
from cutline.policy.months import Month, format_month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.definitions import advance, strategies_of
from cutline.policy.strategies.schedule import Review


@dataclass(frozen=True)
class Replay:
    """One strategy's reviews, and the cutoff in force in each month that had one."""

    reviews: Sequence[Review]
    cutoffs: Mapping[Month, Cutoff]


def replay(card: Scorecard, book: Book, through: Month) -> dict[str, Replay]:
    """What the job would have done with every strategy, from `start_month` on."""
    months = range(parse_month(card.start_month), through + 1)
    static: Mapping[Month, Cutoff] = {}
    if card.initial_cutoff is not None:
        static = dict.fromkeys(months, card.bands.at_score(card.initial_cutoff))
    replays = {}
    for name, strategy in strategies_of(card).items():
        reviews = advance(card, book, strategy, through, static_at=static.get)
        published = {review.month: review.cutoff for review in reviews}
        cutoffs, own = {}, None
        for month in months:
            own = published.get(month) or own
            if cutoff := own or static.get(month):
                cutoffs[month] = cutoff
        replays[name] = Replay(reviews, cutoffs)
        if strategy.is_static:
            static = cutoffs
    return replays


def run_backtest(
    card: Scorecard,
    book: Book,
    options: BacktestOptions,
    now: Month,
    on_progress: Callable[[int, int], None] | None = None,
) -> Backtest:
    """`on_progress` is told how many cost ratios are done, and how many there are."""
    newest = now - card.horizon_months - card.reporting_lag_months
    asked = _months_asked(card, book, options, newest)
    start = min(parse_month(card.start_month), asked.start)
    initial = card.initial_cutoff if options.use_initial_cutoff else None
    base = card.model_copy(update={"start_month": format_month(start), "initial_cutoff": initial})
    months = _months_compared(base, book, asked)
    ledger_type = PaperLedger if options.accounting == "paper" else RealisedLedger
    # One default can be counted in as many cohorts as the horizon has months.
    recurrence = card.horizon_months if options.behavioural else 1

    priced = _at_each_ratio(base, options)
    results: list[StrategyResult] = []
    for done, (ratio, at_ratio) in enumerate(priced.items(), start=1):
        ledger = ledger_type(at_ratio, book, months, newest)
        if not ledger.curves:
            needed = "a usable fit" if options.accounting == "paper" else "accounts"
            raise ConflictError(
                f"no cohort from {_span(months)} has {needed} at {card.horizon_months} months"
            )
        costed = range(months.start, max(ledger.curves) + 1)
        replays = replay(at_ratio, book, costed[-1])
        replays["hindsight"] = Replay([], ledger.hindsight())
        comparison = _Comparison(ratio, ledger, costed, replays["static"], recurrence)
        results += [comparison.result(name, run) for name, run in replays.items()]
        if on_progress:
            on_progress(done, len(priced))
    return Backtest(
        from_month=format_month(costed.start),
        to_month=format_month(costed[-1]),
        accounting=options.accounting,
        months_costed=len(ledger.curves),
        results=results,
        notes=_notes(card, options, asked, costed, ledger),
    )


def _months_asked(card: Scorecard, book: Book, options: BacktestOptions, newest: Month) -> range:
    horizon = card.horizon_months
    last_mature = book.newest_month(horizon, newest)
    if last_mature is None:
        raise ConflictError(f"there is nothing to backtest: post outcomes at {horizon} months")
    delay = horizon + card.reporting_lag_months
    last = min(parse_month(options.to_month), newest + delay) if options.to_month else last_mature
    first = parse_month(options.from_month or card.start_month)
    if options.from_month is None and first > min(last, last_mature):
        first = book.months(horizon)[0] + delay
    if first > last:
        raise ConflictError(
            f"there is nothing to backtest: it would run from {format_month(first)} to "
            f"{format_month(last)}, and the newest mature cohort is {format_month(last_mature)}"
        )
    return range(first, last + 1)


def _months_compared(card: Scorecard, book: Book, asked: range) -> range:
    """From when `static` has a cutoff, which is the same month at every cost ratio."""
    if card.initial_cutoff is not None:
        return asked
    for review in advance(card, book, strategies_of(card)["static"], asked[-1]):
        if review.cutoff:
            return range(max(asked.start, review.month), asked.stop)
    raise ConflictError(
        f"static has no cutoff to compare with by {format_month(asked[-1])}: no review had a "
        "usable fit. Use an initial_cutoff, or post earlier outcomes"
    )


def _at_each_ratio(card: Scorecard, options: BacktestOptions) -> dict[float, Scorecard]:
    lost_profit = card.costs.lost_profit
    if options.cost_ratios is None:
        return {card.costs.default_loss / lost_profit: card}
    cards = {}
    for ratio in options.cost_ratios:
        if not 1 / limits.MAGNITUDE <= ratio * lost_profit <= limits.MAGNITUDE:
            raise InputError(f"cost_ratios: {ratio:g} x lost_profit is out of range for a cost")
        cards[ratio] = card.model_copy(update={"costs": card.costs.at_ratio(ratio)})
    return cards


class _Comparison:
    """Strategies against `static`, at one cost ratio."""

    def __init__(
        self, ratio: float, ledger: Ledger, months: range, static: Replay, recurrence: int
    ) -> None:
        self._ratio, self._ledger, self._months = ratio, ledger, months
        self._recurrence = recurrence
        self._static_cost = sum(ledger.costs(static.cutoffs).values())
        self._static_accepted = ledger.accepted(static.cutoffs)

    def result(self, name: str, run: Replay) -> StrategyResult:
        costs = self._ledger.costs(run.cutoffs)
        total = sum(costs.values())
        declined = self._static_accepted - self._ledger.accepted(run.cutoffs)
        variance = self._ledger.saving_variance(declined)
        saving = 1 - total / self._static_cost if self._static_cost > 0 else None
        interval = None
        # Hindsight is chosen on the very outcomes that cost it, so it has no honest interval.
        if saving is not None and variance is not None and name != "hindsight":
            reach = Z_95 * math.sqrt(variance * self._recurrence) / self._static_cost
            interval = (saving - reach, saving + reach)
        finding, verdict = _judge(name, saving, interval)
        if unseen := self._ledger.unseen_months(declined):
            verdict += (
                f" In {unseen} of {len(costs)} months it differs from static on scores with no "
                "booked accounts, whose risk was not observed."
            )
        cutoffs = self._cutoffs_used(run)
        statuses = [review.status for review in run.reviews if review.month in self._months]
        return StrategyResult(
            cost_ratio=self._ratio,
            strategy=name,
            total_cost=total,
            saving=saving,
            saving_interval=interval,
            finding=finding,
            verdict=verdict,
            cost_by_year=[_year_cost(year, costs) for year in blocks(self._months, 12)],
            cutoffs=cutoffs,
            changes=len(cutoffs) - 1,
            held_reviews=statuses.count("held"),
            missed_reviews=statuses.count("gap") + statuses.count("waiting"),
            unseen_months=unseen,
        )

    def _cutoffs_used(self, run: Replay) -> list[CutoffUsed]:
        used, last = [], None
        for month in self._months:
            cutoff = run.cutoffs.get(month)
            if cutoff and cutoff != last:
                last = cutoff
                used.append(CutoffUsed.of(cutoff, effective_month=format_month(month)))
        return used


def _year_cost(year: range, costs: Mapping[Month, float]) -> YearCost:
    known = [costs[month] for month in year if month in costs]
    return YearCost(
        from_month=format_month(year[0]),
        to_month=format_month(year[-1]),
        cost=sum(known) if known else None,
    )


def _judge(
    name: str, saving: float | None, interval: tuple[float, float] | None
) -> tuple[Finding, str]:
    if name == "static":
        return "baseline", "The baseline: one cutoff throughout."
    if name == "hindsight":
        return "yardstick", "A yardstick: each half-year's best cutoff, known only afterwards."
    if saving is None:
        return "unknown", "Static cost nothing, so a saving cannot be given as a share of it."
    change = f"{abs(saving):.1%} {'less' if saving >= 0 else 'more'} than static"
    if interval is None:
        return "unknown", f"Cost {change}, on a fit that has no standard errors."
    low, high = interval
    if low == high == 0:
        return "no_difference", "Treated every known account as static did."
    if low <= 0 <= high:
        return "within_noise", f"Cost {change}, which is within noise: chance could explain it."
    return "saves" if low > 0 else "loses", f"Cost {change}, which is more than noise."


def _span(months: range) -> str:
    return f"{format_month(months[0])} to {format_month(months[-1])}"


def _notes(
    card: Scorecard, options: BacktestOptions, asked: range, costed: range, ledger: Ledger
) -> list[str]:
    if options.accounting == "paper":
        notes = [
            "Costs are expected, not realised: each year rests on one fitted line, and the "
            "intervals show only that line's error. Declined applicants count only where "
            "applications were posted, at a risk extrapolated from the accounts booked."
        ]
    else:
        notes = [
            "A realised saving cannot see declined applicants. Scores with no booked accounts "
            "add nothing to any cost, which does not make them safe to accept."
        ]
        if not options.behavioural:
            notes.append(
                "The intervals treat accounts as independent. They are too narrow if the same "
                "accounts recur every month: set behavioural for that."
            )
    if asked.start < parse_month(card.start_month):
        notes.append(f"Reviews start in {format_month(asked.start)}, ahead of start_month.")
    if costed.start > asked.start:
        notes.append(
            f"Costs start in {format_month(costed.start)}, when static first has a cutoff."
        )
    if missing := asked.stop - costed.start - len(ledger.curves):
        span = _span(range(costed.start, asked.stop))
        notes.append(f"Months from {span} left out for want of mature outcomes: {missing}.")
    own_ratio = card.costs.default_loss / card.costs.lost_profit
    other_ratios = any(not math.isclose(ratio, own_ratio) for ratio in options.cost_ratios or ())
    if other_ratios and options.use_initial_cutoff and card.initial_cutoff is not None:
        notes.append(
            f"Static keeps initial_cutoff at every ratio, which flatters the others if it was "
            f"chosen for D/L = {own_ratio:g}. Set use_initial_cutoff to false for a fair start."
        )
    return notes
