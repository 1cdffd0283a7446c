"""The report as one HTML file, with its charts."""

from collections.abc import Callable, Sequence
from importlib.resources import files

from markupsafe import Markup

from cutline.display import formats
from cutline.display.chart import Axis, Chart, Point, Series, monthly
from cutline.display.glossary import GLOSSARY
from cutline.display.rendering import templates
from cutline.display.stability import stability_charts
from cutline.policy.costs.closed_loans import CLOSED_SHARE
from cutline.policy.fitting.outlook import Position
from cutline.policy.months import parse_month
from cutline.report.groups import FOUR_FIFTHS, SMALL_GROUP
from cutline.report.results import PredictionCheck, Report

_TERMS = ("Bad", "Cohort", "Cutoff", "D/L", "Gini", "Interval", "Stability index", "Tracked line")
_APPROVED = Axis("Approval rate", "percent")
_COHORT = Axis("Cohort month", "month")
# With fewer, a month's Gini is mostly chance.
_BADS_FOR_GINI = 20
# With fewer, a span of ages can have any rate, and would flatten the rest of its chart.
_LOAN_MONTHS = 500


def report_html(report: Report) -> str:
    return standalone("report.html", **report_context(report))


def standalone(template: str, **context: object) -> str:
    """A page with its styles inside it."""
    style = files("cutline.display").joinpath("static/style.css").read_text(encoding="utf-8")
    return templates("cutline.report").get_template(template).render(context, style=Markup(style))


def report_context(report: Report) -> dict[str, object]:
    check = report.drift.prediction
    return {
        "report": report,
        "closed_share": CLOSED_SHARE,
        "terms": {term: GLOSSARY[term] for term in _TERMS},
        "profit_chart": _profit_curve(report),
        "bad_rate_chart": _bad_rate_curve(report),
        "vintage_chart": _vintages(report),
        "prediction_chart": check and _predicted_and_actual(check).graded(report.grades),
        "drift_charts": _drift(report),
        "age_charts": _by_age(report),
        "small_group": SMALL_GROUP,
        "four_fifths": FOUR_FIFTHS,
    }


def _curve(report: Report, height: Callable[[Position], float | None]) -> list[Series]:
    def points(positions: Sequence[Position]) -> list[Point]:
        return [(position.acceptance_rate or 0, height(position)) for position in positions]

    now, advised = report.current, report.recommended
    series = [Series("Each cutoff", points(report.curve))]
    if advised != now:
        label = f"Advised: {formats.cutoff(advised.cutoff, report.grades)}"
        series.append(Series(label, points([advised]), "marker", 4))
    label = f"Now: {formats.cutoff(now.cutoff, report.grades)}"
    return [*series, Series(label, points([now]), "marker", 3)]


def _profit_curve(report: Report) -> Chart:
    return Chart(
        "Profit against approvals",
        "What a year's loans should make over their life, as the cutoff loosens.",
        _APPROVED,
        Axis("Profit a year" + (f" ({report.currency})" if report.currency else ""), "amount"),
        _curve(report, lambda position: position.profit_per_year),
    )


def _bad_rate_curve(report: Report) -> Chart:
    return Chart(
        "Bad rate against approvals",
        f"The share of accepted loans that should default within {report.horizon_months} months.",
        _APPROVED,
        Axis("Bad rate", "percent", from_zero=True),
        _curve(report, lambda position: position.bad_rate),
    )


def _vintages(report: Report) -> Chart:
    series = [
        Series(
            formats.months(vintage.first_month, vintage.last_month),
            [(0, 0), *vintage.bad_rates],
            "dashed" if place % 2 else "line",
            place + 2,
        )
        for place, vintage in enumerate(reversed(report.vintages))
    ]
    return Chart(
        "Vintage curves",
        "The share of each period's loans that had defaulted by each age, newest first.",
        Axis("Months on book", "figure", from_zero=True),
        Axis("Share defaulted", "percent", from_zero=True),
        series,
    )


def _predicted_and_actual(check: PredictionCheck) -> Chart:
    # A handful of loans can have any rate, and would flatten the rest of the chart.
    least = min(20, max(band.accounts for band in check.bands))
    bands = [band for band in check.bands if band.accounts >= least]
    return Chart(
        "Predicted and actual bad rates",
        f"Loans of {formats.months(check.first_month, check.last_month)}, in the bands that have "
        f"at least {least:.0f}.",
        Axis("Score", "score"),
        Axis("Bad rate", "percent", from_zero=True),
        [
            Series("Predicted", [(b.position, b.predicted_bads / b.accounts) for b in bands]),
            Series("Actual", [(b.position, b.bads / b.accounts) for b in bands], "dots", 3),
        ],
    )


def _by_age(report: Report) -> list[Chart]:
    spans = [span for span in report.by_age if span.loan_months >= _LOAN_MONTHS]

    def rates(name: str) -> list[Point]:
        return [((s.first_age + s.last_age) / 2, getattr(s, name) / s.loan_months) for s in spans]

    return [
        Chart(
            f"{name.capitalize()} by age",
            "For each open loan, in a month.",
            Axis("Months on book", "figure", from_zero=True),
            Axis("Monthly rate", "percent", from_zero=True),
            [Series("Fitted", rates(f"fitted_{name}")), Series("Actual", rates(name), "dots", 3)],
        )
        for name in ("defaults", "prepayments")
        if len(spans) > 1 and getattr(spans[0], name) is not None
    ]


def _drift(report: Report) -> list[Chart]:
    drift, charts = report.drift, stability_charts(report.drift.stability)
    ginis = {parse_month(c.month): c.gini for c in drift.cohorts if c.bads >= _BADS_FOR_GINI}
    if len(ginis) > 1:
        charts.append(
            Chart(
                "Does the score still rank risk?",
                f"Cohorts with at least {_BADS_FOR_GINI} bads.",
                _COHORT,
                Axis("Gini", "figure", from_zero=True),
                [Series("Gini", monthly(ginis))],
            )
        )
    return charts
