"""The population stability index over time, for the dashboard and the report."""

from collections.abc import Sequence

from cutline.display import formats
from cutline.display.chart import Axis, Chart, Series, monthly
from cutline.policy.health.findings import Stability
from cutline.policy.months import parse_month


def stability_verdict(row: Stability) -> str:
    shift = {
        "within_chance": "are within chance of",
        "small": "are close to",
        "moderate": f"have moved somewhat, to {row.towards} ones, from",
        "large": f"have moved far, to {row.towards} ones, from",
    }[row.shift]
    baseline = formats.months(*row.baseline)
    return f"The scores of the {row.counted} in {row.month} {shift} those of {baseline}."


def stability_charts(rows: Sequence[Stability]) -> list[Chart]:
    """A chart for each baseline: a line that joined two would look like drift."""
    groups: dict[tuple[str, tuple[str, str]], dict[int, Stability]] = {}
    for row in rows:
        counted = "booked loans" if row.source == "accounts" else "applicants"
        groups.setdefault((counted, row.baseline), {})[parse_month(row.month)] = row
    return [
        Chart(
            f"Stability of {counted}",
            f"Each month's scores against those of the {counted} of {formats.months(*baseline)}.",
            Axis("Month", "month"),
            Axis("Population stability index", "figure", from_zero=True, reaches=0.1),
            [
                Series("Index", monthly({month: row.psi for month, row in months.items()})),
                Series(
                    "Chance alone, 19 times in 20",
                    monthly({month: row.noise for month, row in months.items()}),
                    "dashed",
                    1,
                ),
            ],
        )
        for (counted, baseline), months in groups.items()
        if len(months) > 1
    ]
