"""Templates. They escape everything, and none marks a user's value as safe."""

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from cutline.display import formats, svg

_FILTERS = (
    *(formats.score, formats.cutoff, formats.count, formats.amount, formats.figure, formats.fixed),
    *(formats.percent, formats.saving, formats.p_value, formats.time, formats.words),
    *(formats.sentence, formats.setting, formats.money, formats.months, formats.month_spans),
)


def templates(*packages: str) -> Environment:
    """The shared templates, and those of these packages."""
    found = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "cutline.display")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters.update({function.__name__: function for function in _FILTERS})
    found.filters["choices"] = lambda values: [(value, value) for value in values]
    found.globals.update(DASH=formats.DASH, lay_out=svg.lay_out)
    return found
