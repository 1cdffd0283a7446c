"""The charts of a scorecard."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from cutline.display import formats
from cutline.display.chart import Axis, Chart, Mark, Point, Series, monthly
from cutline.display.stability import stability_charts
from cutline.operations.tracing import BandCount, Trace
from cutline.policy.backtest.results import StrategyResult
from cutline.policy.fitting.evidence import FitSummary
from cutline.policy.fitting.line import Z_95, Line
from cutline.policy.health.findings import Health
from cutline.policy.months import Month, month_of, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.store.publications import LIVE, Publication

_COHORT = Axis("Cohort month", "month")


def cutoff_history(series: Mapping[str, Sequence[Publication]], now: Month) -> Chart:
    advice = [name for name in series if name != LIVE]
    lines = [Series(LIVE, _steps(series[LIVE], now), "bold", 0, "end")]
    lines += [
        replace(_strategy(name, _steps(series[name], now), place), steps_at="end")
        for place, name in enumerate(advice, 1)
    ]
    said = f"what {advice[0]} advised" if len(advice) == 1 else "each strategy's advice"
    return Chart(
        "Cutoff history",
        f"The live cutoff that decisions used, and {said}. The table below has every step.",
        Axis("Month", "month"),
        Axis("Cutoff score", "score"),
        [line for line in lines if line.points],
    )


def _strategy(name: str, points: Sequence[Point], place: int) -> Series:
    """A strategy's line. They often coincide, so every other one is dashed."""
    return Series(name, points, "line" if place % 2 else "dashed", place + 1)


def _steps(publications: Sequence[Publication], now: Month) -> list[Point]:
    starts = [
        _moment(p.published_at) if p.strategy == LIVE else parse_month(p.effective_month)
        for p in publications
    ]
    steps: list[Point] = [(x, p.cutoff) for x, p in zip(starts, publications, strict=True)]
    return steps + [(max(now, x) // 1 + 0.999, cutoff) for x, cutoff in steps[-1:]]


def _moment(time: datetime) -> float:
    """A time in fractional months, since the live cutoff can move several times in one."""
    return month_of(time.year, time.month) + (time.day - 1 + time.hour / 24) / 31


def coefficient(fits: Sequence[FitSummary], name: str, summary: str) -> Chart:
    """The slope or the intercept over time."""
    known = {
        parse_month(fit.month): (getattr(fit, name), getattr(fit, f"{name}_se"))
        for fit in fits
        if fit.usable
    }

    def line(errors: float) -> list[Point]:
        values = {
            month: value + errors * (error or 0)
            for month, (value, error) in known.items()
            if error is not None or not errors
        }
        return monthly(values)

    return Chart(
        f"{name.capitalize()} over time",
        summary,
        _COHORT,
        Axis(name.capitalize(), "figure"),
        [
            Series(name.capitalize(), line(0)),
            Series("Lower 95% limit", line(-Z_95), "dashed", 1),
            Series("Upper 95% limit", line(Z_95), "dashed", 1),
        ],
    )


def log_odds(fit: FitSummary, counts: Sequence[BandCount], cutoff: Cutoff | None = None) -> Chart:
    series = [Series("Observed in a band", [(b.position, b.log_odds) for b in counts], "dots")]
    summary = "No line could be fitted."
    if fit.intercept is not None and fit.slope is not None:
        scores = np.array([band.position for band in counts])
        fitted = Line(fit.intercept, fit.slope, None, fit.score_scale).log_odds(scores)
        line: list[Point] = list(zip(scores.tolist(), fitted.tolist(), strict=True))
        series.append(Series("Fitted line", line, "line", 3))
        sign = "+" if fit.slope >= 0 else "\N{MINUS SIGN}"
        summary = (
            f"ln(goods / bads) = {formats.figure(fit.intercept)} {sign} "
            f"{formats.figure(abs(fit.slope))} \N{MULTIPLICATION SIGN} "
            + ("score." if fit.score_scale == "points" else "the score's own log odds.")
        )
    if any(band.log_odds is None for band in counts):
        summary += " Bands with no goods or no bads have no point."
    return Chart(
        f"Log odds, {fit.month} at {fit.horizon_months} months",
        summary,
        Axis("Score", "score"),
        Axis("ln(goods / bads)", "figure"),
        series,
        [] if cutoff is None or cutoff.score is None else [Mark(f"Cutoff {cutoff}", cutoff.score)],
    )


def evidence(trace: Trace) -> dict[str, Chart]:
    cutoff, held, charts = trace.publication.as_cutoff, trace.publication.evidence, {}
    if held.fit:
        charts["log_odds"] = log_odds(held.fit, trace.counts, cutoff)
    if held.tracking:
        months = {parse_month(month.month): month for month in held.tracking.months}
        actual = monthly({month: seen.defaults for month, seen in months.items()})
        expected = monthly({month: seen.expected for month, seen in months.items()})
        charts["recent"] = Chart(
            "The recent months that moved it",
            "New defaults among all open loans, and what the book's usual risk would have given.",
            Axis("Month", "month"),
            Axis("Defaults", "amount", from_zero=True),
            [Series("Actual", actual), Series("Expected", expected, "dashed", 3)],
        )
    return charts


def stability(health: Health) -> list[Chart]:
    def line(label: str, rows: Sequence[object], name: str) -> Series:
        values = {parse_month(vars(row)["month"]): vars(row)[name] for row in rows}
        return Series(label, monthly(values))

    charts = []
    if len(health.approvals) > 1:
        charts.append(
            Chart(
                "Approval rate",
                "The share of each month's applicants that was accepted.",
                Axis("Month", "month"),
                Axis("Accepted", "percent", from_zero=True),
                [line("Approval rate", health.approvals, "acceptance_rate")],
            )
        )
    charts += stability_charts(health.stability)
    if cohorts := health.cohorts:
        predicted = line("Predicted", cohorts, "predicted_bads")
        charts += [
            Chart(
                "Power to rank",
                "How well the score separates goods from bads. A new cutoff cannot restore it.",
                _COHORT,
                Axis("Gini and KS", "figure", from_zero=True),
                [line("Gini", cohorts, "gini"), replace(line("KS", cohorts, "ks"), colour=3)],
            ),
            Chart(
                "Actual and predicted bads",
                "Predicted by the newest line that was known in the cohort's own month.",
                _COHORT,
                Axis("Bads", "amount", from_zero=True),
                [line("Actual", cohorts, "bads"), replace(predicted, style="dashed", colour=3)],
            ),
        ]
    return charts


def savings(results: Mapping[str, Sequence[StrategyResult]]) -> Chart:
    series = [
        _strategy(name, sorted((r.cost_ratio, r.saving) for r in by_ratio), place)
        for place, (name, by_ratio) in enumerate(results.items())
    ]
    return Chart(
        "Savings against D/L",
        "Each strategy's saving as a share of static's cost. Hindsight is a yardstick: "
        "nobody could have followed it.",
        Axis("D/L: default loss over lost profit", "exact"),
        Axis("Saving", "percent", from_zero=True),
        [replace(line, colour=0) if line.label == "hindsight" else line for line in series],
    )
