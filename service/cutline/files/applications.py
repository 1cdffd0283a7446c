"""A file of applications: a row for each applicant, booked or not."""

from collections.abc import Mapping
from itertools import combinations
from pathlib import Path

from cutline.errors import InputError
from cutline.files.headings.layout import FirstOf, Wanted
from cutline.files.headings.shapes import APPLICATIONS
from cutline.files.options import NO_ID, Reading, ReadOptions
from cutline.files.table import applicants_in, read_table
from cutline.policy.book.rows import Applicants

_HEADINGS = ("month_column", "score_column", "weight_column", "where")
_SPELLINGS = {"grades", "date_order", "time_zone"}


def read_applications(
    path: Path, given: ReadOptions, of_loans: ReadOptions, beside: Mapping[str, str] | None = None
) -> tuple[Applicants, Reading]:
    """Each column has the heading that is given, or else that of the loans, or else the usual."""
    shared = [name for name in _HEADINGS if getattr(of_loans, name)]
    own = given.model_dump(exclude_none=True) | {"id_column": NO_ID}
    ways = [
        ReadOptions(**of_loans.model_dump(include={*names, *_SPELLINGS}) | own)
        for size in range(len(shared), -1, -1)
        for names in combinations(shared, size)
    ]
    try:
        table = read_table(path, FirstOf([Wanted([APPLICATIONS], o, beside=beside) for o in ways]))
        return applicants_in(table.records), table.reading
    except InputError as error:
        raise InputError(f"applications: {error}") from None
