"""Summary tables, brought to one form: goods and bads by band, and by month and age if known."""

import re

import numpy as np

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.headings.hints import words_of
from cutline.files.headings.shapes import AGES
from cutline.files.records.columns import Records
from cutline.files.wording import option_text
from cutline.stats.types import Floats


def settle_counts(records: Records) -> None:
    columns = records.columns
    for name in ("goods", "bads", "accounts"):
        if name in records.headings and re.search(r"\bcum", words_of(records.headings[name])):
            records.warnings.append(
                f"Column {records.heading(name)} was read as each band's own count. If it runs on "
                "from band to band, name a column that does not."
            )
    if shares := sorted(records.percents & {"goods", "accounts"}):
        raise InputError(f"column {records.heading(shares[0])} holds percentages, and not counts")
    if records.kind == "triangle":
        _unfold(records)
    elif "goods" in columns:
        _check_goods(records)
        return
    else:
        columns["bads"] = _bads(records, ["bads"])[:, 0]
    accounts = columns.pop("accounts")
    records.refuse("accounts", ~(accounts >= 0), "the count is empty or negative")
    records.refuse("accounts", columns["bads"] > accounts, "there are more bads than accounts")
    columns["goods"] = accounts - columns["bads"]


def _check_goods(records: Records) -> None:
    if "bads" in records.percents:
        raise InputError(
            f"column {records.heading('bads')} holds percentages: name the count with bads_column, "
            "or the total that they are of with accounts_column"
        )
    words = words_of(heading := records.headings.get("goods", ""))
    if re.search(r"\b(accounts|total|loans)\b", words) and not re.search("good|non|paid", words):
        records.warnings.append(
            f"Column {records.heading('goods')} was read as the goods alone. If it counts the bads "
            f"too, give {option_text('accounts_column', heading)} in place of goods_column."
        )


def _rate_unit(records: Records, names: list[str]) -> float | None:
    """What these columns of bads are out of, if they are rates: 100, or 1 for shares."""
    values = np.concatenate([records.columns[name] for name in names])
    heading = records.heading(names[0])
    says_rate = re.search(r"\b(rate|pct|percent)\b|%", words_of(heading))
    within_one = not (values > 1).any() and (values > 0).any()
    if records.percents.intersection(names) or (says_rate and not within_one):
        unit = 100.0
    elif says_rate and (values > 0.5).any():
        raise InputError(
            f"column {heading} could hold shares or percentages: write them with %, or send counts"
        )
    elif within_one and (values % 1 > 0).any() and (records.columns["accounts"] > 1).any():
        unit = 1.0
    else:
        return None
    records.notes.append(
        f"Bads, as in {heading}, were read as {'shares' if unit == 1 else 'percents'} of accounts."
    )
    return unit


def _bads(records: Records, names: list[str]) -> Floats:
    """Counts, with a column for each name."""
    bads = np.column_stack([records.columns[name] for name in names])
    if unit := _rate_unit(records, names):
        # Rounded, so that 7% of 100 is 7 and not 7.000000000000001.
        return np.asarray(np.round(bads / unit * records.columns["accounts"][:, None], 9))
    return bads


def _unfold(records: Records) -> None:
    """Turns a triangle, with a column of cumulative bads for each age, into a row for each."""
    columns = records.columns
    names = [name for name in columns if name.startswith(AGES)]
    if len(records) * len(names) > limits.OUTCOME_CELLS:
        raise TooLargeError(f"the triangle has more than {limits.OUTCOME_CELLS:,} cells")
    bads = _bads(records, names)
    # Without months, each row has reached the ages that it fills.
    month = np.unique(columns.get("month", np.arange(len(bads))), return_inverse=True)[1]
    reached = np.zeros((month.max() + 1, len(names)), dtype=bool)
    np.logical_or.at(reached, month, ~np.isnan(bads))
    # A pivot table leaves a band blank until its first bad.
    gaps, earlier = reached[month] & np.isnan(bads), np.fmax.accumulate(bads, axis=1)
    for at, name in enumerate(names):
        problem = "it is empty, though other bands of that month have reached this age"
        records.refuse(name, gaps[:, at] & (earlier[:, at] > 0), problem)
        del columns[name]
    if gaps.any():
        records.notes.append(
            f"A blank at an age that its month has reached was read as no bads, first in row "
            f"{records.row(gaps.sum(axis=1) > 0)}."
        )
    row, age = np.nonzero(reached[month])
    records.keep(row)
    columns["bads"] = np.nan_to_num(bads[row, age])
    columns["horizon_months"] = np.array([float(name.split()[1]) for name in names])[age]
