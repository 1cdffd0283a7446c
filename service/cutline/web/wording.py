"""Messages name options as the API does. A page shows them as its forms label them."""

import re

from cutline.display import formats
from cutline.files.options import ReadOptions
from cutline.policy.backtest.results import BacktestOptions
from cutline.report.options import ReportOptions
from cutline.report.tiers import PricedTiersOptions
from cutline.studies.options import CompareOptions
from cutline.web.fields import fields_of
from cutline.web.settings_form import GROUPS

_MODELS = (ReadOptions, ReportOptions, PricedTiersOptions, CompareOptions, BacktestOptions)
_LABELS = {
    field.name.rpartition(".")[2]: re.sub(r" \(.*", "", field.label)
    for fields in (*(fields_of(model) for model in _MODELS), *GROUPS.values())
    for field in fields
}
# What stands in quotes, or after an equals sign, is the user's own text.
_QUOTED_OR_NAME = re.compile(r"(?<!\w)'[^']*'|(?<![\w=])(?:[a-z]+\.)?([a-z]+(?:_[a-z]+)+)\b(=?)")


def labelled(message: str) -> str:
    def label(word: re.Match[str]) -> str:
        return f"“{_LABELS[word[1]]}”{word[2] and ' = '}" if word[1] in _LABELS else word[0]

    return _QUOTED_OR_NAME.sub(label, message)


def sentence(message: str) -> str:
    return formats.sentence(labelled(message))
