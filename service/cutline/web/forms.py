"""A page's forms: what was typed into them, and a refusal put in their own words.

Refusals name fields as the API does, and only the template knows their labels. So a page with a
refusal is drawn twice: once to learn its fields, and again with each fault beside its field.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cutline.display import formats

CONFIRMED = "confirmed"

_NEXT_FAULT = re.compile(r"; (?=[\w.\[\]]+: )")
_PLACE = re.compile(r"([\w.]+)(?:\[\d+\])?: (.*)", re.DOTALL)
_QUOTED_OR_NAME = re.compile(r"(?<!\w)'[^']*'|([a-z]+(?:[._][a-z]+)*)(=?)")
# Elsewhere a name such as `from` or `floor` may be an ordinary word.
_OUT_OF_ORDER = re.compile(r"\w+(, \S+,)? is (after|above) \w+(, \S+)?")
_BOUND = re.compile(r"Input should be (greater|less) than( or equal to)? (\S+)")
_PLAINER = {
    "Input should be a valid integer": "give a whole number",
    "Input should be a valid number": "give a number",
    "Input should be a finite number": "give a number",
    "Input should be a valid date": "give a day, such as 2024-03-05",
    "is required": "this is required",
}
_OTHERS = (
    (r"(?:Tuple|List) should have (at \w+ \d+) items?.*", r"give \1"),
    (r"String should have (at \w+ \d+ characters?).*", r"give \1"),
    (r"String should match pattern.*", "it is not one of the values described"),
    (r"Input should be (?:a valid )?", "give "),
)


@dataclass(frozen=True)
class Question:
    """What an action will do, said before it is done."""

    consequences: Sequence[str]

    @property
    def answer(self) -> str:
        """What the button sends. It does not agree to other consequences than those shown."""
        return hashlib.sha256(repr(self.consequences).encode()).hexdigest()[:16]


def unanswered(consequences: Sequence[str], sent: Sequence[tuple[str, str]]) -> Question | None:
    """The question to ask before an action, unless the form that was sent answers it."""
    question = Question(consequences)
    return question if consequences and (CONFIRMED, question.answer) not in sent else None


@dataclass(frozen=True)
class _Field:
    id: str
    label: str


@dataclass
class Forms:
    typed: Mapping[str, str]
    # The path that a form was sent to, on the answer to a POST.
    posted_to: str | None
    # Whether the fields now being drawn are those of the form that was sent.
    is_sent: bool = True
    # By the field's id.
    faults: dict[str, str] = field(default_factory=dict)
    # By name: the fields of the form that was sent, and the labels of all on the page.
    _fields: dict[str, _Field] = field(default_factory=dict)
    _labels: dict[str, str] = field(default_factory=dict)

    def enter(self, path: str, is_sent: bool | None) -> str:
        matches = self.posted_to is not None and self.posted_to.endswith(path)
        self.is_sent = matches if is_sent is None else is_sent
        return ""

    def leave(self) -> str:
        self.is_sent = True
        return ""

    def text_of(self, name: str, field_id: str, label: str, default: object) -> object:
        """What a field shows: what was typed into it, or else its default."""
        self._labels[name] = label
        if self.is_sent:
            self._fields[name] = _Field(field_id, label)
        if self.posted_to is not None:
            return self.typed.get(name, "") if self.is_sent else default or ""
        return self.typed.get(name, "") if default is None else default

    def stands_for(self, name: str, label: str) -> str:
        """Says that other controls give this option, so that it gets no field."""
        self._labels[name] = label
        return ""

    def has(self, name: str) -> bool:
        return name in self._labels or any(n.endswith(f".{name}") for n in self._labels)

    def place(self, refusal: str) -> str:
        """Puts each fault beside its field, and returns the refusal in the form's words."""
        reworded = "; ".join(self._place(fault) for fault in _NEXT_FAULT.split(refusal))
        # The page is about to be drawn again.
        self._labels.clear()
        return reworded

    def _place(self, fault: str) -> str:
        located = _PLACE.fullmatch(fault)
        place, message = located.groups() if located else ("", fault)
        target = self._fields.get(self._names().get(place, place))
        if not (target or any(name.startswith(f"{place}.") for name in self._fields)):
            message = fault
        message, named = self._reword(message)
        message = _plain(message, in_percent=target is not None and "(%)" in target.label)
        if at := target or next(iter(named), None):
            self.faults.setdefault(at.id, message)
        return f"{target.label}: {message}" if target else message

    def _names(self) -> dict[str, str]:
        """A refusal may name a field without its group: floor, for guardrails.floor."""
        return {short: name for name in self._labels for short in (name.split(".")[-1], name)}

    def _reword(self, message: str) -> tuple[str, list[_Field]]:
        """With labels in place of names, and the fields that it names."""
        names, has_bare_names, named = self._names(), _OUT_OF_ORDER.fullmatch(message), []

        def label(word: re.Match[str]) -> str:
            if word[1] not in names or (word[0].isalpha() and not has_bare_names):
                return word[0]
            name = names[word[1]]
            if name in self._fields:
                named.append(self._fields[name])
            return f"“{self._labels[name]}”{word[2] and ' = '}"

        return _QUOTED_OR_NAME.sub(label, message), named


def _plain(message: str, *, in_percent: bool) -> str:
    """The validator's own wording, as a person would say it and in the field's units."""
    if in_percent and message.startswith("it is a share"):
        return "give less than 150"
    if not (bound := _BOUND.fullmatch(message)):
        message = next((new for old, new in _PLAINER.items() if message.startswith(old)), message)
        for old, new in _OTHERS:
            message = re.sub(old, new, message)
        return message
    side, limit = "more" if bound[1] == "greater" else "less", float(bound[3])
    # The least of a positive amount is only there to keep the arithmetic finite.
    if 0 < limit < 1e-6:
        return "give more than 0"
    shown = formats.count(limit * 100 if in_percent else limit)
    return f"give {shown} or {side}" if bound[2] else f"give {side} than {shown}"
