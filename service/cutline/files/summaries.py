"""Summary tables, brought to one form: goods and bads by band, and by month and age if known."""

import re

import numpy as np

from cutline.errors import InputError
from cutline.files.hints import words_of
from cutline.files.records import Records
from cutline.files.shapes import AGES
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
    elif _are_rates(records, ["bads"]):
        columns["bads"] = _from_rate(records, "bads")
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


def _are_rates(records: Records, names: list[str]) -> bool:
    values = np.concatenate([records.columns[name] for name in names])
    fractions = not (values > 1).any() and (values % 1 > 0).any()
    labelled = any(
        re.search(r"\b(rate|pct|percent)\b|%", words_of(records.headings.get(name, "")))
        for name in names
    )
    if labelled and not fractions:
        records.percents.update(names)
    if records.percents.isdisjoint(names) and not (
        fractions and (records.columns["accounts"] > 1).any()
    ):
        return False
    if (
        labelled
        and fractions
        and records.percents.isdisjoint(names)
        and values[values > 0].max() > 0.5
    ):
        raise InputError(
            f"column {records.heading(names[0])} could hold shares or percentages: write them with "
            "%, or send the counts of bads"
        )
    unit = "shares" if records.percents.isdisjoint(names) else "percentages"
    records.notes.append(
        f"Bads were read as {unit} of the accounts, as in {records.heading(names[0])}."
    )
    if unit == "percentages":
        records.percents.update(names)
    return True


def _from_rate(records: Records, name: str) -> Floats:
    share = records.columns[name] / (100 if name in records.percents else 1)
    # Rounded, so that 7% of 100 is 7 and not 7.000000000000001.
    return np.asarray(np.round(share * records.columns["accounts"], 9))


def _unfold(records: Records) -> None:
    """A triangle has a column of cumulative bads for each age, blank where it is yet to come."""
    columns = records.columns
    names = [name for name in columns if name.startswith(AGES)]
    rates = _are_rates(records, names)
    bads = np.column_stack(
        [_from_rate(records, name) if rates else columns[name] for name in names]
    )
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
