"""What two cutoffs would make if defaults, funding or prices changed."""

import math
from dataclasses import replace

from pydantic import Field

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.choice import choose
from cutline.policy.costs.scenario import EXPECTED, LEAST_MULTIPLE, MOST_MULTIPLE, Scenario
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import Position
from cutline.policy.scorecard.bands import Cutoff

_OF_DEFAULTS = (Scenario(default_multiple=1.5), Scenario(default_multiple=2))
_OF_TERMS = (Scenario(funding_change=0.02), Scenario(rate_change=-0.01), Scenario(rate_change=0.01))
_HALVINGS = 7


class ScenarioResult(Record):
    name: str
    default_multiple: float
    funding_change: float
    rate_change: float
    current: Position
    recommended: Position = Field(description="The report's advised cutoff, in this scenario.")
    best: Position = Field(description="The best guess inside the limits, in this scenario.")


def scenarios(appraisal: Appraisal, current: Cutoff, advised: Cutoff) -> list[ScenarioResult]:
    """The expected case, the appraisal's own scenario if it has one, and the usual few."""
    has_terms = appraisal.valuation and appraisal.valuation.loans
    asked = (EXPECTED, appraisal.scenario, *_OF_DEFAULTS, *(_OF_TERMS if has_terms else ()))
    cases = (appraisal.under(scenario).yearly for scenario in dict.fromkeys(asked))
    return [
        ScenarioResult(
            name=str(case.scenario),
            default_multiple=case.scenario.default_multiple,
            funding_change=case.scenario.funding_change,
            rate_change=case.scenario.rate_change,
            current=case.position(current),
            recommended=case.position(advised),
            best=case.position(choose(case, case.valuation, current).cheapest),
        )
        for case in cases
        if case.valuation
    ]


def break_even_multiple(appraisal: Appraisal, cutoff: Cutoff) -> float | None:
    """The multiple of the expected defaults at which the cutoff makes nothing, if there is one."""

    def profit(multiple: float) -> float:
        case = appraisal.under(replace(appraisal.scenario, default_multiple=multiple))
        return case.outlook.profit_per_year(cutoff) if case.outlook else 0

    low, high = ((multiple, profit(multiple)) for multiple in (LEAST_MULTIPLE, MOST_MULTIPLE))
    if not low[1] > 0 > high[1]:
        return None
    # SciPy's root finders would add a quarter of a second of imports to every report.
    for _ in range(_HALVINGS):
        multiple = math.sqrt(low[0] * high[0])
        middle = multiple, profit(multiple)
        low, high = (middle, high) if middle[1] > 0 else (low, middle)
    return low[0] + (high[0] - low[0]) * low[1] / (low[1] - high[1])
