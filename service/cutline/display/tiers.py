"""Price tiers in words and figures, the same for a terminal and a page."""

from collections.abc import Callable
from dataclasses import astuple
from typing import Literal

from cutline.display import formats
from cutline.display.chart import Axis, Chart, Point, Series
from cutline.policy.scorecard.tiers import PriceTier, tiers_text
from cutline.stats.inference.effects import Interval
from cutline.stats.types import safer_sign
from cutline.studies.answers import Tier, TiersAnswer

# A table's headings and rows. A heading that ends in > is that of a column of numbers.
Table = tuple[list[str], list[list[str]]]


def headline(answer: TiersAnswer) -> str:
    *first, last = (formats.score(cutoff, answer.grades) for cutoff in answer.cutoffs)
    cutoffs = f"{', '.join(first)} and {last}" if first else last
    return f"The best {len(answer.tiers)} tiers part at {cutoffs}"


def tier_table(answer: TiersAnswer) -> Table:
    def span(scores: tuple[float, float] | None) -> str | None:
        return scores and " to ".join(
            dict.fromkeys(formats.score(s, answer.grades) for s in scores)
        )

    def cells(place: int, tier: Tier) -> dict[str, str | None]:
        rates = {
            "Bad rate>": tier.bad_rate,
            "In the holdout>": tier.holdout_bad_rate,
            "Rate charged>": tier.rate,
            "Break-even rate>": tier.break_even_rate,
        }
        profit = tier.profit_per_loan
        return {
            "Tier": str(place),
            "Grades" if answer.grades else "Scores": span(tier.scores),
            "Cutoff's interval": span(tier.cutoff_interval),
            "Loans>": formats.fixed(tier.goods + tier.bads, 0),
            "Share>": formats.percent(tier.share),
            **{
                name: None if rate is None else formats.percent(rate, 2)
                for name, rate in rates.items()
            },
            "Price": price_verdict(tier.rate, tier.break_even_rate),
            "Profit a loan>": None if profit is None else formats.amount(profit),
        }

    return _table([cells(*pair) for pair in enumerate(answer.tiers, 1)])


def price_verdict(rate: float | None, break_even_rate: float | None) -> str | None:
    if rate is None:
        return None
    return (
        "Covers its costs"
        if break_even_rate is not None and rate >= break_even_rate
        else "Underpriced"
    )


def neighbour_table(answer: TiersAnswer) -> Table:
    def ranged(value: float | None, interval: Interval | None, places: int) -> str:
        ends = [formats.fixed(end, places) for end in astuple(interval)] if interval else []
        return formats.fixed(value, places) + f" ({' to '.join(ends)})" * bool(ends)

    held = answer.holdout_counts
    return _table(
        [
            {
                "Tiers": f"{place} and {place + 1}",
                "Cutoff>": formats.score(pair.cutoff, answer.grades),
                "Relative risk>": ranged(pair.relative_risk, pair.relative_risk_interval, 2),
                "Phi>": ranged(pair.phi, pair.phi_interval, 3),
                "Holdout's risk>": formats.fixed(pair.holdout_relative_risk) if held else None,
                "Holdout's phi>": formats.fixed(pair.holdout_phi, 3) if held else None,
            }
            for place, pair in enumerate(answer.neighbours, 1)
        ]
    )


def _table(rows: list[dict[str, str | None]]) -> Table:
    """Headings and rows, without the columns that are empty."""
    headings = [name for name in rows[0] if any(row[name] for row in rows)]
    return headings, [[row[name] or formats.DASH for name in headings] for row in rows]


def remarks(answer: TiersAnswer) -> list[str]:
    said = [_one_more(answer)]
    if answer.shortfall_bound:
        said.append(
            f"{answer.score_groups:,} of the cutoffs were tried. No others could add more than "
            f"{formats.figure(answer.shortfall_bound, 2)} to the log likelihood."
        )
    if costs := answer.costs:
        said.append(
            f"Profit takes every good loan to make {formats.amount(costs.lost_profit)} and every "
            f"bad one to lose {formats.amount(costs.default_loss)}, whatever its tier is charged."
        )
    if any(tier.rate is not None for tier in answer.tiers):
        said.append(
            "Rates are those of recent loans. At the break-even rate, a tier's loans would make "
            "nothing over their life, after defaults, funding and running costs."
        )
    tiers = [PriceTier(name=f"tier {n}", cutoff=t.cutoff) for n, t in enumerate(answer.tiers, 1)]
    setting = tiers_text(tiers, answer.grades)
    return [*said, f"To serve them, give them your names in a scorecard's settings: {setting}."]


def _one_more(answer: TiersAnswer) -> str:
    if (more := answer.one_more_tier) is None:
        return "These loans allow no further tier."
    cutoffs = ", ".join(formats.score(cutoff, answer.grades) for cutoff in more.cutoffs)
    if more.log_likelihood_gain <= 0:
        return f"One more tier (at {cutoffs}) would fit no better, since each must hold its share."
    said = (
        f"One more tier (at {cutoffs}) would explain {formats.percent(more.gain_share)} more of "
        f"the risk, adding {formats.figure(more.log_likelihood_gain, 3)} to the log likelihood."
    )
    if more.holdout_gain is not None:
        said += f" In the holdout it fits {'better too' if more.holdout_gain > 0 else 'no better'}."
    return said


def tier_chart(answer: TiersAnswer) -> Chart:
    sign = safer_sign(answer.direction)

    def steps(rate: Callable[[Tier], float | None]) -> list[Point]:
        points = [
            (score, rate(tier)) for tier in answer.tiers for score in dict.fromkeys(tier.scores)
        ]
        return points[::-sign]

    steps_at: Literal["start", "end"] = "end" if sign > 0 else "start"
    series = [Series("Bad rate", steps(lambda tier: tier.bad_rate), "bold", 2, steps_at)]
    if answer.holdout_counts:
        held = steps(lambda tier: tier.holdout_bad_rate)
        series.append(Series("In the holdout", held, "dashed", 3, steps_at))
    return Chart(
        "Bad rate by tier",
        "Each step is a tier. A score on a cutoff belongs to the safer one.",
        Axis("Score", "score"),
        Axis("Bad rate", "percent", from_zero=True),
        series,
    ).graded(answer.grades)


def tiers_context(answer: TiersAnswer) -> dict[str, object]:
    """What the macro in tiers.html shows."""
    return {
        "headline": headline(answer),
        "tiers": tier_table(answer),
        "neighbours": neighbour_table(answer),
        "remarks": remarks(answer),
        "chart": tier_chart(answer),
        "warnings": answer.warnings,
    }
