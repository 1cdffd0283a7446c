"""A scorecard's settings as form fields, in the lender's words."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cutline.display import formats
from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.policy.costs.basis import PAIR
from cutline.policy.scorecard.grades import Grades
from cutline.policy.scorecard.settings import Guardrails, Pricing, Scorecard
from cutline.web.fields import Field, fields_of, percent_field

_STRATEGIES = {
    "static": "never moves by itself",
    "adaptive": "moves in any month when that is worth doing",
    "annual": "once a year, on one cohort",
    "semiannual": "twice a year, on one cohort",
    "annual_6m": "once a year, on 6-month outcomes",
    "semiannual_6m": "twice a year, on 6-month outcomes",
}
_STRATEGY = Field("live_strategy", "Strategy", "What the live cutoff follows.", "text")
_APPROVAL = Field(
    "require_approval",
    "Second approver",
    "With it, one admin alone can change nothing, this setting included.",
    "flag",
    (("false", "Only guardrails hold a change"), ("true", "Every change needs a second admin")),
)

# Each is a form of its own, so that a proposal holds one subject.
GROUPS: dict[str, tuple[Field, ...]] = {
    "strategy": (
        _STRATEGY,
        Field(
            "initial_cutoff",
            "Fixed cutoff",
            "The cutoff that static holds.",
            "score",
        ),
    ),
    "guardrails": (
        percent_field("guardrails.min_acceptance_rate"),
        percent_field("guardrails.max_bad_rate"),
        Field("guardrails.floor", "Lowest cutoff", kind="score"),
        Field("guardrails.ceiling", "Highest cutoff", kind="score"),
        Field("guardrails.max_step", "Largest step", "In the score's own units."),
        _APPROVAL,
    ),
    "costs": (
        Field("costs.lost_profit", "Profit on a good loan (L)", required=True),
        Field("costs.default_loss", "Loss on a bad loan (D)", required=True),
        Field("currency", "Currency", "A code such as GBP.", "text"),
        Field("yearly_volume", "Loans a year", "Only if the outcomes are a sample of your loans."),
    ),
    "pricing": tuple(fields_of(Pricing, "pricing.")),
    "reading": tuple(
        field
        for field in fields_of(ReadOptions, "reading.")
        if field.name not in ("reading.as_of", "reading.holdout_column", "reading.holdout_value")
    ),
    "test_share": (
        Field("test_share.rate", "Share to accept (%)", "Empty turns it off.", "percent"),
        Field("test_share.points", "Of those who miss by at most", "In the score's own units."),
    ),
    "tiers": (
        Field(
            "tiers",
            "Tiers, safest first",
            "As in prime: 720, near prime: 660, subprime. Empty turns them off.",
            "tiers",
        ),
    ),
    "decisions": (
        Field(
            "refer_margin",
            "Refer those who miss by at most",
            "In the score's own units.",
            required=True,
        ),
        Field("labels.accept", "Your word for accept", kind="text"),
        Field("labels.decline", "Your word for decline", kind="text"),
        Field("labels.refer", "Your word for refer", kind="text"),
    ),
    "method": (
        Field("horizon_months", "Horizon (months)", "", "whole", required=True),
        Field("reporting_lag_months", "Reporting lag (months)", "", "whole", required=True),
        Field("start_month", "First review", "A month, as YYYY-MM.", "text", required=True),
        Field("population", "Population", "The API's costs are for so many.", required=True),
        Field("change_cost", "Cost of a change", "A move must save more in a year."),
        Field("fit.window_months", "Cohorts in one fit", "", "whole", required=True),
        Field("fit.min_bads", "Fewest bads in a fit", required=True),
        Field(
            "score_scale",
            "The score is",
            kind="text",
            choices=(
                ("points", "Points"),
                ("probability", "A probability, 0 to 1"),
                ("percent", "A probability in percent"),
                ("per_mille", "A probability per thousand"),
            ),
        ),
        Field(
            "direction",
            "Higher scores are",
            "Fixed once outcomes are stored.",
            "text",
            (("higher_is_safer", "Safer"), ("higher_is_riskier", "Riskier")),
        ),
        Field("band_edges", "Band edges", "Fixed once outcomes are stored.", "numbers"),
    ),
    "archive": (Field("archived", "Archived", kind="flag", required=True),),
}
_TURNED_ON_BY = {"test_share": "test_share.rate", "pricing": "pricing.funding_rate"}
_WORDED = {field.name for group in GROUPS.values() for field in group}
GROUPS["guardrails"] += tuple(
    f for f in fields_of(Guardrails, "guardrails.") if f.name not in _WORDED
)
GROUPS["method"] += tuple(f for f in fields_of(Scorecard) if f.name not in _WORDED)
_BY_NAME = {field.name: field for group in GROUPS.values() for field in group}
LIMITS = tuple(field for field in GROUPS["guardrails"] if field is not _APPROVAL)
# The settings of a new scorecard that play no part in a report.
CONTROLS = (_STRATEGY, _APPROVAL)


def leaves(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in settings.items():
        if isinstance(value, dict) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, None if value == {} else value


def differences(
    before: Mapping[str, object], after: Mapping[str, object], grades: Grades = None
) -> list[tuple[str, str, str]]:
    """Each setting that `after` changes, with its old value and its new one, as forms show it."""
    old = dict(leaves({group: before.get(group) for group in after}))
    new = dict(leaves(after))

    def shown(name: str, value: object, settings: Mapping[str, Any]) -> str:
        return _shown(name, value, settings.get("grades") or grades)

    return [
        (
            label_of(name),
            shown(name, was, before),
            shown(name, now, after),
        )
        for name in old | new
        if (was := old.get(name)) != (now := new.get(name))
    ]


def label_of(name: str) -> str:
    if name == "costs.by_band":
        return "Each band's own costs"
    if name in _BY_NAME:
        return _BY_NAME[name].label
    return formats.words(name.replace(".", ": ")).capitalize()


def _shown(name: str, value: object, grades: Grades) -> str:
    if name == "costs.by_band" and isinstance(value, list):
        profits, losses = (sorted(pair[cost] for pair in value) for cost in PAIR)
        spans = (" to ".join(map(formats.amount, (x[0], x[-1]))) for x in (profits, losses))
        return "a good loan makes {}, and a bad one loses {}".format(*spans)
    if value is None or name not in _BY_NAME:
        return formats.setting(value)
    text = _BY_NAME[name].text(value, grades)
    return dict(_BY_NAME[name].choices).get(text, text)


def texts_of(card: Scorecard) -> dict[str, str]:
    stored = dict(leaves(card.model_dump(mode="json")))
    return {name: field.text(stored.get(name), card.grades) for name, field in _BY_NAME.items()}


def strategy_choices(custom: Iterable[str] = ()) -> list[tuple[str, str]]:
    described = _STRATEGIES | dict.fromkeys(custom, "your own")
    return [(name, f"{name}: {what}") for name, what in described.items()]


def version_of(group: str, texts: Mapping[str, str]) -> str:
    """A digest that a form carries, so that one left open cannot undo a colleague's change."""
    return hashlib.sha256(repr([texts[s.name] for s in GROUPS[group]]).encode()).hexdigest()[:16]


def changes_in(settings: Iterable[Field], typed: Mapping[str, str]) -> dict[str, Any]:
    """These fields as the body of a PUT. An empty one clears its setting."""
    changes: dict[str, Any] = {}
    for setting in settings:
        group, _, field = setting.name.rpartition(".")
        value = setting.value(typed.get(setting.name, "").strip())
        (changes.setdefault(group, {}) if group else changes)[field] = value
    for group, switch in _TURNED_ON_BY.items():
        if group in changes and not typed.get(switch):
            if any(value is not None for value in changes[group].values()):
                raise InputError(f"{switch}: is required")
            changes[group] = None
    return changes
