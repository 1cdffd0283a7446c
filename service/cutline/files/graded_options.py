"""Options that may be given as grades, whose numbers are known only once the file is read."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from pydantic import BaseModel

from cutline.policy.scorecard.grades import Grades, is_number, score_of
from cutline.stats.types import score_text
from cutline.validation import options_from_text

Options = TypeVar("Options", bound=BaseModel)

_CUTOFFS = ("cutoff", "cutoffs", "floor", "ceiling")


class GradedOptions(Generic[Options]):
    """`others` are the pairs that the model does not know, which are the reader's."""

    def __init__(self, model: type[Options], pairs: Sequence[tuple[str, str]]) -> None:
        self._model = model
        self._own = [pair for pair in pairs if pair[0] in model.model_fields]
        self.others = [pair for pair in pairs if pair[0] not in model.model_fields]
        # Checked now, so that a slip is refused before a long read. Any number does for a grade.
        self.draft = self._with(lambda name, _: -1e15 if name == "floor" else 1e15)

    @property
    def wants_terms(self) -> bool:
        return getattr(self.draft, "funding_rate", None) is not None

    def settled(self, grades: Grades) -> Options:
        return self._with(lambda name, text: score_of(text, grades, name))

    def _with(self, number_for: Callable[[str, str], float]) -> Options:
        def numbered(name: str, text: str) -> str:
            items = text.split(",") if name == "cutoffs" else [text]
            return ",".join(i if is_number(i) else score_text(number_for(name, i)) for i in items)

        pairs = [(n, numbered(n, text) if n in _CUTOFFS else text) for n, text in self._own]
        return options_from_text(self._model, pairs)
