"""Templates. They escape everything, and none marks a user's value as safe."""

from collections.abc import Callable
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context

from cutline.display import formats, svg, tiers
from cutline.display.chart import Chart
from cutline.display.stability import stability_verdict
from cutline.policy.health.report import newest_of_each
from cutline.policy.scorecard.grades import Grades, flipped

_FILTERS = (
    *(formats.exact, formats.count, formats.amount, formats.figure, formats.fixed),
    *(formats.percent, formats.saving, formats.p_value, formats.time, formats.words),
    *(formats.sentence, formats.setting, formats.money, formats.months, formats.month_spans),
    formats.typical_loan,
)


def _by_grade(write: Callable[[Any, Grades], object]) -> Callable[..., object]:
    """The filter shows a score by the grades that it is given, or else by the page's own."""

    @pass_context
    def shown(page: Context, value: object, *given: Grades) -> object:
        owners = (getattr(page.get(name), "grades", None) for name in ("report", "card"))
        return write(value, given[0] if given else next(filter(None, owners), page.get("grades")))

    return shown


@cache
def templates(*packages: str) -> Environment:
    """The shared templates, and those of these packages."""
    found = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "cutline.display")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Folding constants would add a fifth to the time of compiling, and there are hardly any.
        optimized=False,
    )
    found.filters.update({function.__name__: function for function in _FILTERS})
    found.filters.update(score=_by_grade(formats.score), cutoff=_by_grade(formats.cutoff))
    found.filters.update(flipped=_by_grade(flipped), graded=_by_grade(Chart.graded))
    found.filters.update(stability_verdict=stability_verdict, newest_of_each=newest_of_each)
    # Only the dashboard has labels for options.
    found.filters["labelled"] = str
    found.filters["price_verdict"] = tiers.price_verdict
    found.filters["choices"] = lambda values: [(value, value) for value in values]
    found.globals.update(DASH=formats.DASH, lay_out=svg.lay_out)
    return found
