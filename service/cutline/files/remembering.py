"""Reading next month's file with the options that a scorecard has kept."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Self

from cutline.errors import InputError
from cutline.files.cells.flags import value_word
from cutline.files.headings.shapes import TERMS
from cutline.files.options import BLANK, NO_ID, LayoutError, Reading, ReadOptions, StatusError
from cutline.files.table import Table
from cutline.files.wording import option_text, quote, quote_all
from cutline.policy.fields import Record

_OF_A_FORMAT = {"sheet", "separator", "encoding", "header"}
# These hold for the lender's loans under any headings.
_UNITS = {"rate_basis", "term_unit"}
_VALUES = ("bad_value", "good_value", "exclude_value")


class Seen(Record):
    """What the file held when its options were kept."""

    statuses: list[str] = []
    ignored_columns: list[str] = []

    def with_those_of(self, reading: Reading) -> Self:
        statuses = {*self.statuses, *(value_word(status.value) for status in reading.statuses)}
        return type(self)(statuses=sorted(statuses), ignored_columns=reading.ignored_columns)


def read_as_before(
    read: Callable[[ReadOptions], Table], given: ReadOptions, before: ReadOptions, seen: Seen
) -> Table:
    """Reads with the kept options under those that are given, or else by the usual headings."""
    own = given.model_dump(exclude_none=True)
    # A scorecard has no use for profits.
    kept = before.model_dump(exclude_none=True, exclude={*own, "profit_column", "grades"})

    def with_kept(names: set[str]) -> Table:
        return read(ReadOptions(**{name: kept[name] for name in names & kept.keys()}, **own))

    try:
        return with_kept({*kept})
    except LayoutError as error:
        if not kept:
            raise
        refusal = error
    if kept.keys() & _OF_A_FORMAT:
        try:
            return with_kept(kept.keys() - _OF_A_FORMAT)
        except LayoutError as error:
            refusal = error
    named = {n: h for n, h in kept.items() if n.endswith("_column") and h != NO_ID}
    named |= {"where": kept["where"].partition(":")[0]} if "where" in kept else {}
    for names in (_UNITS, kept.keys() - named.keys() - _OF_A_FORMAT):
        with suppress(InputError):
            if _is_usual(table := with_kept(names), named, seen):
                return table
    raise LayoutError(
        f"{refusal}. The scorecard remembers how its file was read: give the option that has "
        "changed, with remember to keep it"
    )


def _is_usual(table: Table, named: Mapping[str, str], seen: Seen) -> bool:
    """Whether the file has the usual headings throughout, and is not the old one less a column."""
    used, ignored = table.reading.columns, table.reading.ignored_columns
    fields = {name.removesuffix("_column"): heading for name, heading in named.items()}
    needed = {f for f in fields if f not in TERMS or "amount" in table.wanted.fields}
    missing = sorted(needed - used.keys())
    has_old_heading = any(heading in ignored for heading in fields.values())
    has_stand_in = any(used.get(field) in seen.ignored_columns for field in fields)
    is_renamed = missing and set(ignored) - {*seen.ignored_columns, *TERMS}
    if has_old_heading or has_stand_in or is_renamed:
        return False
    if fields:
        without = f", and without {quote_all([fields[f] for f in missing])}" * bool(missing)
        said = table.records.warnings if missing else table.records.notes
        said.append(f"It was read by the usual headings, not the scorecard's own{without}.")
    return True


def refuse_new_statuses(table: Table, given: ReadOptions, seen: Seen) -> None:
    """Where the options name only the bad statuses, a new one would count as good unasked."""
    options, statuses = table.wanted.options, table.reading.statuses
    if (
        given.bad_value
        or given.good_value
        or not (seen.statuses and (options.bad_value or options.good_value))
    ):
        return
    named = "|".join(getattr(options, name) or "" for name in _VALUES).split("|")
    known = {BLANK, *seen.statuses, *map(value_word, named)}
    if new := [status for status in statuses if value_word(status.value) not in known]:
        heading, option = table.reading.columns["bad"], _VALUES[options.bad_value is None]
        kind = option.removesuffix("_value")
        values = [
            getattr(options, option),
            *(s.value for s in new if s.sounds_bad == (kind == "bad")),
        ]
        raise StatusError(
            f"column {quote(heading)} holds {quote_all([status.value for status in new])}, which "
            f"the scorecard has never seen. Say whether it is {kind} by giving {option} again, "
            f"with remember to keep that. Likeliest: {option_text(option, '|'.join(values))}",
            heading,
            statuses,
        )
