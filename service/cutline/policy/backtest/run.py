"""Replay every strategy over a book with the job's own code, and compare what each one cost."""

import math
from collections.abc import Callable

from cutline import limits
from cutline.errors import ConflictError, InputError
from cutline.policy.backtest.accounting import Ledger, PaperLedger, RealisedLedger
from cutline.policy.backtest.comparison import Comparison, Start, choice_among
from cutline.policy.backtest.replay import Replay, Replayer
from cutline.policy.backtest.results import Backtest, BacktestOptions, StrategyResult
from cutline.policy.book.book import Book
from cutline.policy.months import Month, format_month, parse_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.definitions import advance, strategies_of

# A verdict must hold for a start in any month of a year. Under `booked` each start needs a book and
# a filter of its own, so fewer are tried.
_LATER_STARTS = {"all": range(1, 12), "booked": range(4, 12, 4)}


def run_backtest(
    card: Scorecard,
    book: Book,
    options: BacktestOptions,
    now: Month,
    on_progress: Callable[[int, int], None] | None = None,
) -> Backtest:
    """Runs the backtest. `on_progress` is told how many cost ratios are done, of how many."""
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
        replayer = Replayer(at_ratio, book, costed[-1], options.feedback, options.guardrails)
        later = [k for k in _LATER_STARTS[options.feedback] if 2 * k <= len(costed)]
        runs = [replayer.every_strategy(m) for m in (start, *(costed.start + k for k in later))]
        firsts = [costed.start, *(costed.start + k for k in later)]
        starts = [
            Start(ledger, book, range(first, costed.stop), replays)
            for first, replays in zip(firsts, runs, strict=True)
        ]
        comparison = Comparison(ratio, ledger, starts, recurrence)
        results += [comparison.result(name, run) for name, run in runs[0].items()]
        results.append(comparison.result("hindsight", Replay([], ledger.hindsight())))
        if on_progress:
            on_progress(done, len(priced))
    return Backtest(
        from_month=format_month(costed.start),
        to_month=format_month(costed[-1]),
        accounting=options.accounting,
        feedback=options.feedback,
        months_costed=len(ledger.curves),
        choices=[choice_among([r for r in results if r.cost_ratio == ratio]) for ratio in priced],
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
    """The months asked for in which `static` has a cutoff, at any cost ratio."""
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
    if options.feedback == "all":
        notes.append(
            "Each strategy saw the outcomes of loans that it would have declined, which flatters "
            "it. Set feedback to booked to show it only its own."
        )
    if options.guardrails:
        notes.append("A move that would have waited for a person was not made, and counts as held.")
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
