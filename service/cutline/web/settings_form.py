"""A scorecard's settings as form fields, in the lender's words."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from cutline.errors import InputError
from cutline.stats.types import score_text
from cutline.store.scorecards import NamedScorecard


@dataclass(frozen=True)
class Setting:
    # With a dot for a field of a group, as in guardrails.floor.
    name: str
    label: str
    hint: str = ""
    kind: Literal["number", "whole", "percent", "numbers", "flag", "text"] = "number"
    choices: tuple[tuple[str, str], ...] = ()
    required: bool = False

    def text(self, value: Any) -> str:
        if value is None or self.kind == "text":
            return value or ""
        if self.kind == "flag":
            return str(value).lower()
        if self.kind == "percent":
            return f"{value * 100:.12g}"
        return ", ".join(map(score_text, value if self.kind == "numbers" else [value]))

    def value(self, text: str) -> object:
        if not text and self.required:
            raise InputError(f"{self.name}: is required")
        if not text or self.kind == "text":
            return text or None
        if self.kind == "flag":
            return {"true": True, "false": False}.get(text, text)
        try:
            if self.kind == "numbers":
                return [float(part) for part in text.split(",")]
            if self.kind == "percent":
                return float(f"{float(text) / 100:.14g}")
            return int(text) if self.kind == "whole" else float(text)
        except ValueError:
            wanted = {"whole": "a whole number", "numbers": "numbers joined by commas"}
            raise InputError(f"{self.name}: give {wanted.get(self.kind, 'a number')}") from None


def _either(no: str, yes: str) -> tuple[tuple[str, str], ...]:
    return ("false", no), ("true", yes)


_STRATEGIES = {
    "static": "never moves by itself",
    "adaptive": "moves in any month when that is worth doing",
    "annual": "once a year, on one cohort",
    "semiannual": "twice a year, on one cohort",
    "annual_6m": "once a year, on 6-month outcomes",
    "semiannual_6m": "twice a year, on 6-month outcomes",
}
_STRATEGY = Setting("live_strategy", "Strategy", "What the live cutoff follows.", "text")
_GUARDRAILS = (
    Setting("guardrails.max_step", "Largest step", "In points of score, for one change."),
    Setting("guardrails.floor", "Lowest cutoff"),
    Setting("guardrails.ceiling", "Highest cutoff"),
    Setting("guardrails.min_acceptance_rate", "Lowest approval rate (%)", "", "percent"),
    Setting(
        "require_approval",
        "Second approver",
        "With it, one admin alone can change nothing, this setting included.",
        "flag",
        _either("Only guardrails hold a change", "Every change needs a second admin"),
    ),
)
CONTROLS = (_STRATEGY, *_GUARDRAILS)

# Each is a form of its own, so that a proposal holds one subject.
GROUPS = {
    "strategy": (
        _STRATEGY,
        Setting("initial_cutoff", "Fixed cutoff", "What static holds, and the others start from."),
    ),
    "guardrails": _GUARDRAILS,
    "costs": (
        Setting("costs.lost_profit", "Profit on a good loan (L)", required=True),
        Setting("costs.default_loss", "Loss on a bad loan (D)", required=True),
    ),
    "test_share": (
        Setting("test_share.rate", "Share to accept (%)", "Empty turns it off.", "percent"),
        Setting("test_share.points", "Of those who miss by at most", "In points of score."),
    ),
    "decisions": (
        Setting("refer_margin", "Refer those who miss by at most", "In points.", required=True),
        Setting("labels.accept", "Your word for accept", kind="text"),
        Setting("labels.decline", "Your word for decline", kind="text"),
        Setting("labels.refer", "Your word for refer", kind="text"),
    ),
    "method": (
        Setting("horizon_months", "Horizon (months)", "", "whole", required=True),
        Setting("reporting_lag_months", "Reporting lag (months)", "", "whole", required=True),
        Setting("start_month", "First review", "A month, as YYYY-MM.", "text", required=True),
        Setting("population", "Population", "The API's costs are for so many.", required=True),
        Setting("change_cost", "Cost of a change", "A move must save more in a year."),
        Setting("fit.window_months", "Cohorts in one fit", "", "whole", required=True),
        Setting("fit.min_bads", "Fewest bads in a fit", required=True),
        Setting(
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
        Setting(
            "direction",
            "Higher scores are",
            "Fixed once outcomes are stored.",
            "text",
            (("higher_is_safer", "Safer"), ("higher_is_riskier", "Riskier")),
        ),
        Setting("band_edges", "Band edges", "Fixed once outcomes are stored.", "numbers"),
    ),
    "archive": (Setting("archived", "Archived", kind="flag", required=True),),
}


def leaves(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in settings.items():
        if isinstance(value, dict) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, None if value == {} else value


def differences(
    before: Mapping[str, object], after: Mapping[str, object]
) -> list[tuple[str, object, object]]:
    """Each setting that `after` changes, with its old value and its new one."""
    old = dict(leaves({group: before.get(group) for group in after}))
    new = dict(leaves(after))
    rows = [(name, old.get(name), new.get(name)) for name in old | new]
    return [row for row in rows if row[1] != row[2]]


def texts_of(card: NamedScorecard) -> dict[str, str]:
    stored = dict(leaves(card.model_dump(mode="json")))
    return {s.name: s.text(stored.get(s.name)) for group in GROUPS.values() for s in group}


def strategy_choices(custom: Iterable[str] = ()) -> list[tuple[str, str]]:
    described = _STRATEGIES | dict.fromkeys(custom, "your own")
    return [(name, f"{name}: {what}") for name, what in described.items()]


def version_of(group: str, texts: Mapping[str, str]) -> str:
    """A form carries this, so that one left open cannot undo a colleague's change unseen."""
    return hashlib.sha256(repr([texts[s.name] for s in GROUPS[group]]).encode()).hexdigest()[:16]


def changes_in(settings: Iterable[Setting], typed: Mapping[str, str]) -> dict[str, Any]:
    """These fields as the body of a PUT. An empty one clears its setting."""
    changes: dict[str, Any] = {}
    for setting in settings:
        group, _, field = setting.name.rpartition(".")
        value = setting.value(typed.get(setting.name, "").strip())
        (changes.setdefault(group, {}) if group else changes)[field] = value
    if "test_share" in changes and not typed.get("test_share.rate"):
        changes["test_share"] = None
    return changes
