"""Cells that say yes or no, and the column that marks a holdout."""

import re
import unicodedata

import numpy as np

from cutline.errors import InputError
from cutline.files.formats.grid import Column, Grid
from cutline.files.options import BLANK
from cutline.files.wording import MISSING, option_text, quote, quote_all
from cutline.stats.types import Mask

YES_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n", "falsch", "faux", "falso"], False),
}
# Without spaces or punctuation. "Sample", "set" or "data" may follow.
_HELD_OUT = (
    r"hold(ing)?out|heldout|ho|test(ing)?|tst|val(id(at(e|ion))?)?|eval(uation)?|o[ou]t|oo[sp]"
    r"|otv|itv|(outof(time|sample|period)|oo[ts]|intime)(test|val(idation)?)|outof(time|sample)"
)
_TRAINING = (
    r"train(ing)?|trn|dev(elop(ment)?)?|build|fit|estimation|model(l?ing)?|learn(ing)?"
    r"|in(sample|time|s)?"
)


def plain_word(label: str) -> str:
    word = " ".join(unicodedata.normalize("NFKC", label).casefold().replace("\0", " ").split())
    whole = re.fullmatch(r"(-?[0-9]+)[.,]0+", word)
    return whole[1] if whole else word


def value_word(label: str) -> str:
    """A cell as it is compared with an option's value."""
    word = plain_word(label)
    return BLANK if word in MISSING else word


def letters(label: str) -> str:
    return "".join(filter(str.isalnum, plain_word(label)))


def read_holdout(grid: Grid, column: Column) -> Mask:
    distinct, codes = column.distinct()
    labels: list[str] = distinct.to_list()
    if given := grid.options.holdout_value:
        words = [value_word(label) for label in labels]
        named = [given] if value_word(given) in words else given.split("|")
        if absent := [text for text in named if value_word(text) not in words]:
            raise InputError(
                f"holdout_value: no row of column {quote(column.heading)} is {quote_all(absent)}. "
                f"It holds {quote_all(labels)}"
            )
        held = [word in map(value_word, named) for word in words]
        return np.array(held, dtype=bool).take(codes)
    usual = [_is_held_out(label) for label in labels[:100]]
    if None in usual or len(labels) > len(usual):
        raise _unknown_set(column, labels, usual, codes == [*usual, None].index(None))
    if usual.count(True) > 1:
        held_out = [label for label, is_held in zip(labels, usual, strict=True) if is_held]
        grid.notes.append(f"Held out: {quote_all(held_out)}. To choose, give holdout_value.")
    return np.array(usual, dtype=bool).take(codes)


def _is_held_out(label: str) -> bool | None:
    for spellings, meaning in ((_HELD_OUT, True), (_TRAINING, False)):
        if re.fullmatch(rf"({spellings})(sample|set|data)?", letters(label)):
            return meaning
    return YES_NO.get(plain_word(label))


def _unknown_set(
    column: Column, labels: list[str], usual: list[bool | None], rows: Mask
) -> InputError:
    # Where one side is known, the rest is likely the other.
    likely = [
        label or BLANK
        for label, is_held in zip(labels, usual, strict=False)
        if is_held or (is_held is None and True not in usual and False in usual)
    ]
    offer = f". Likeliest: {option_text('holdout_value', '|'.join(likely))}" if likely else ""
    return column.error(
        int(rows.argmax()),
        "does not say whether the row is held out: write 1/0 or test/train, or name what is with "
        f"holdout_value. The column holds {quote_all(labels)}{offer}",
    )
