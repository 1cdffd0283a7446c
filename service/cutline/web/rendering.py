"""Templates. They escape everything, and none marks a value as safe."""

from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from cutline.web import formats

_FILTERS = (
    *(formats.score, formats.cutoff, formats.count, formats.amount, formats.figure, formats.fixed),
    *(formats.percent, formats.saving, formats.p_value, formats.time, formats.words),
    *(formats.sentence, formats.setting),
)

_templates = Environment(
    loader=PackageLoader("cutline.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters.update({function.__name__: function for function in _FILTERS})
_templates.globals["DASH"] = formats.DASH


def render(template: str, context: Mapping[str, object]) -> str:
    return _templates.get_template(template).render(context)
