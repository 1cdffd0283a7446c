"""Typed columns on their way to becoming loans or counts, and the account that is kept of them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.headings.shapes import Kind
from cutline.files.options import ReadOptions, RowOptions
from cutline.files.wording import quote
from cutline.policy.book.rows import Applicants
from cutline.stats.types import Mask


class Unused(NamedTuple):
    heading: str
    # Those of a sample of its cells.
    values: list[str]


@dataclass
class Records:
    kind: Kind
    options: RowOptions
    # By field, `row_number` among them. NaN is an empty cell. `id` holds places in `ids`.
    columns: dict[str, NDArray[Any]]
    # An empty id is a loan of its own.
    ids: pl.Series = field(default_factory=lambda: pl.Series(dtype=pl.String))
    headings: dict[str, str] = field(default_factory=dict)
    # The fields that are written as percentages.
    percents: set[str] = field(default_factory=set)
    # Where the scores were written as grades, all of them, safest first.
    grades: tuple[str, ...] | None = None
    challenger_grades: tuple[str, ...] | None = None
    # The segments' names. The column `by` holds places among them.
    segments: list[str] = field(default_factory=list)
    # Likewise for `group_column`.
    groups: list[str] = field(default_factory=list)
    # The signs and codes of currency among the sums of money.
    currencies: set[str] = field(default_factory=set)
    # The headings of the columns that serve as nothing.
    other_headings: list[str] = field(default_factory=list)
    # Those of them that could serve as a field, by that field.
    unused: dict[str, Unused] = field(default_factory=dict)
    # Every row, where the file holds declined applicants too.
    applicants: Applicants | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The doubts that could change the advice.
    cautions: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    booked_though_declined: int | None = None

    def __len__(self) -> int:
        return len(self.columns["row_number"])

    @property
    def asked(self) -> ReadOptions:
        """With the options that only a file can have."""
        return self.options if isinstance(self.options, ReadOptions) else ReadOptions()

    def row(self, rows: Mask) -> int:
        """The number of the first of these rows."""
        return int(self.columns["row_number"][rows.argmax()])

    def heading(self, name: str) -> str:
        return quote(self.headings.get(name, name))

    def refuse(self, name: str, wrong: Mask, problem: str) -> None:
        if count := int(np.count_nonzero(wrong)):
            more = f" ({count:,} rows are like this)" if count > 1 else ""
            raise InputError(f"row {self.row(wrong)}, column {self.heading(name)}: {problem}{more}")

    def keep(self, rows: NDArray[Any]) -> None:
        for name, values in self.columns.items():
            self.columns[name] = values[rows]

    def leave_out(self, rows: Mask, reason: str) -> None:
        if rows.any():
            self.left_out[reason] += self.count_loans(rows)
            self.keep(~rows)

    def count_loans(self, rows: Mask) -> int:
        ids = self.columns.get("id")
        return int(np.count_nonzero(rows if ids is None else np.bincount(ids[rows])))

    def pick(self, *names: str) -> dict[str, Any]:
        return {name: self.columns[name] for name in names if name in self.columns}


def number_ids(ids: pl.Series) -> tuple[pl.Series, NDArray[Any]]:
    """The distinct ids, and each row's place among them. Null is a loan with no id."""
    known = ids.drop_nulls()
    # Sorting hashes shows that no id repeats in a tenth of the time that counting them takes.
    if np.diff(np.sort(known.hash().to_numpy())).all():
        return ids, np.arange(len(ids))
    distinct = known.unique(maintain_order=True)
    codes = ids.cast(pl.Enum(distinct)).to_physical().cast(pl.Int64).fill_null(-1)
    places, blanks = codes.to_numpy(writable=True), ids.null_count()
    places[places < 0] = len(distinct) + np.arange(blanks)
    return distinct.extend_constant(None, blanks), places
