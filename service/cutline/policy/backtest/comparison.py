"""Each strategy against `static`, at one cost ratio, and the verdict on it."""

import math
from collections.abc import Mapping, Sequence

from cutline.policy.backtest.accounting import Ledger, blocks
from cutline.policy.backtest.replay import Replay
from cutline.policy.backtest.results import Choice, CutoffUsed, Finding, StrategyResult, YearCost
from cutline.policy.book.book import Book
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.outlook import outlook_of
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard

Range = tuple[float, float]

_POOLED_MONTHS = 12
# Less than this would print as 0.0%.
_LEAST = 0.0005
_SAVES = "Saves"


def well_set(card: Scorecard, book: Book, month: Month) -> Cutoff | None:
    """The optimum of the last year of cohorts that a review in this month may see."""
    full = card.horizon_months
    newest = book.newest_month(full, month - full - card.reporting_lag_months)
    pooled = card.fit.model_copy(update={"window_months": _POOLED_MONTHS})
    outlook = None if newest is None else outlook_of(card, book, newest, full, pooled, month)
    return outlook.optimum if outlook else None


class Start:
    """Savings from one start month on, as shares of static's cost."""

    def __init__(
        self, ledger: Ledger, book: Book, months: range, replays: Mapping[str, Replay]
    ) -> None:
        self.months, self.replays, self._ledger = months, replays, ledger
        self._costed = [m for m in ledger.curves if m in months and m in replays["static"].cutoffs]
        self.static_cost = self._cost(replays["static"].cutoffs)
        self.fixed = well_set(ledger.card, book, self._costed[0]) if self._costed else None
        self.mending = self.saving(dict.fromkeys(months, self.fixed)) if self.fixed else None

    def saving(self, cutoffs: Mapping[Month, Cutoff]) -> float | None:
        return 1 - self._cost(cutoffs) / self.static_cost if self.static_cost > 0 else None

    def _cost(self, cutoffs: Mapping[Month, Cutoff]) -> float:
        return sum(self._ledger.costs(cutoffs, self._costed).values())


class Comparison:
    """Judges strategies from the first of `starts`. The rest show if the start month matters."""

    def __init__(
        self, ratio: float, ledger: Ledger, starts: Sequence[Start], recurrence: int
    ) -> None:
        self._ratio, self._ledger, self._starts = ratio, ledger, starts
        self._recurrence, self._months = recurrence, starts[0].months
        self._static_accepted = ledger.accepted(starts[0].replays["static"].cutoffs)

    def result(self, name: str, run: Replay) -> StrategyResult:
        ledger, first = self._ledger, self._starts[0]
        costs, accepted = ledger.costs(run.cutoffs), ledger.accepted(run.cutoffs)
        declined, saving = self._static_accepted - accepted, first.saving(run.cutoffs)
        variance, interval = ledger.saving_variance(declined), None
        # Hindsight is chosen on the very outcomes that cost it, so it has no honest interval.
        if saving is not None and variance is not None and name != "hindsight":
            reach = Z_95 * math.sqrt(variance * self._recurrence) / first.static_cost
            interval = (saving - reach, saving + reach)
        saving_range, moving_range = self._ranges(name)
        mending = None if name == "static" else first.mending
        moving = None if saving is None or mending is None else saving - mending

        finding, verdict = _judge(name, saving, interval, saving_range)
        if first.fixed and mending and moving is not None and moving_range:
            verdict += _split(first.fixed, mending, moving, moving_range)
        elif finding in ("saves", "loses") and mending == 0:
            verdict += " Resetting static once would save nothing, so that is the effect of moving."
        elif finding in ("saves", "loses") and mending is None:
            verdict += (
                " No usable outcomes were known at the start, so it cannot be said how much of "
                "that comes of moving and how much of where static was set."
            )
        if unseen := ledger.unseen_months(declined):
            verdict += (
                f" In {unseen} of {len(costs)} months it differs from static on scores with no "
                "booked accounts, whose risk was not observed."
            )
        cutoffs, rates = self._cutoffs_used(run), ledger.rates(accepted)
        if rates.lowest < (usual := ledger.rates(self._static_accepted)).lowest / 2:
            verdict += (
                f" It accepted {rates.acceptance:.1%} against static's {usual.acceptance:.1%}, "
                f"and only {rates.lowest:.1%} in {format_month(rates.lowest_month)}."
            )
        statuses = [review.status for review in run.reviews if review.month in self._months]
        return StrategyResult(
            cost_ratio=self._ratio,
            strategy=name,
            total_cost=sum(costs.values()),
            saving=saving,
            saving_interval=interval,
            saving_range=saving_range,
            mending=mending,
            moving=moving,
            moving_range=moving_range,
            finding=finding,
            label=_label(finding, interval, moving_range),
            verdict=verdict,
            acceptance_rate=rates.acceptance,
            lowest_acceptance_rate=rates.lowest,
            lowest_acceptance_month=format_month(rates.lowest_month),
            bad_rate=rates.bad,
            cost_by_year=[_year_cost(year, costs) for year in blocks(self._months, 12)],
            cutoffs=cutoffs,
            changes=len(cutoffs) - 1,
            held_reviews=statuses.count("held"),
            missed_reviews=statuses.count("gap") + statuses.count("waiting"),
            unseen_months=unseen,
        )

    def _ranges(self, name: str) -> tuple[Range | None, Range | None]:
        """The least and most of the saving, and of what moving adds, over the start months."""
        savings, movings = [], []
        for start in self._starts if name not in ("static", "hindsight") else ():
            if (saving := start.saving(start.replays[name].cutoffs)) is not None:
                savings.append(saving)
                movings += [] if start.mending is None else [saving - start.mending]
        return _range(savings), _range(movings)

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


def _range(values: Sequence[float]) -> Range | None:
    return (min(values), max(values)) if values else None


def _judge(
    name: str, saving: float | None, interval: Range | None, over_starts: Range | None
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
    if over_starts and min(saving * end for end in over_starts) < 0:
        return "within_noise", (
            f"Cost {change}, but that depends on the month in which it starts: other starts "
            f"save from {over_starts[0]:+.1%} to {over_starts[1]:+.1%}."
        )
    return "saves" if low > 0 else "loses", f"Cost {change}, which is more than noise."


def _moving_pays(over_starts: Range) -> bool | None:
    """None where it depends on the month of the start."""
    low, high = over_starts
    return True if low > _LEAST else False if high < _LEAST else None


def _label(finding: Finding, interval: Range | None, moving: Range | None) -> str:
    if finding == "within_noise" and interval and not interval[0] <= 0 <= interval[1]:
        return "Depends on the start"
    if finding == "saves" and moving:
        labels = {True: _SAVES, False: "Moving adds nothing", None: "Moving may add nothing"}
        return labels[_moving_pays(moving)]
    return finding.replace("_", " ").capitalize()


def choice_among(results: Sequence[StrategyResult]) -> Choice:
    """Static, unless moving surely paid. Then adaptive, unless another is clearly ahead of it."""
    paid = {r.strategy: r for r in results if r.label == _SAVES}
    ratio, mending = results[0].cost_ratio, results[-1].mending
    if not paid:
        reason = "No strategy surely gained by moving the cutoff."
        if mending and mending > _LEAST:
            reason += f" Resetting it once would have saved {mending:.1%}, so take today's advice."
        return Choice(cost_ratio=ratio, strategy="static", reason=reason)
    best, usual = max(paid.values(), key=lambda result: result.saving or 0), paid.get("adaptive")
    is_close = usual and usual.saving_interval and usual.saving_interval[1] >= (best.saving or 0)
    chosen = usual if usual and is_close else best
    reason = (
        f"It cost {chosen.saving:.1%} less than static, which is more than chance, and moving paid "
        f"whichever month it started in: {100 * (chosen.moving or 0):.1f} points of that, beside "
        "what one reset at the start would have saved."
    )
    if chosen is not best:
        reason += f" {best.strategy} saved {best.saving:.1%}, which chance could put ahead of it."
    return Choice(cost_ratio=ratio, strategy=chosen.strategy, reason=reason)


def _split(fixed: Cutoff, mending: float, moving: float, over_starts: Range) -> str:
    low, high = over_starts
    words = {True: "moving pays", False: "moving does not pay", None: "moving may not pay"}
    judged = words[_moving_pays(over_starts)]
    return (
        f" Resetting static once, to {fixed}, saves {mending:+.1%}. Moving adds {moving:+.1%} to "
        f"that, and {low:+.1%} to {high:+.1%} over the start months, so {judged}."
    )
