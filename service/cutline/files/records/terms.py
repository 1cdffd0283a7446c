"""Each loan's amount, rate, term, repayment and loss, brought to one unit each."""

import re

import numpy as np

from cutline.errors import InputError
from cutline.files.headings.hints import likeliest_terms, words_of
from cutline.files.records.columns import Records
from cutline.files.wording import counted
from cutline.policy.book.rows import REVOLVING, LoanTerms
from cutline.stats.types import Floats

# Terms no longer than this, or only of a mortgage's usual years, could be in years.
_SHORT = 10
_MORTGAGE_YEARS = (10, 15, 20, 25, 30, 35, 40)
# Few lenders' middle rate is outside these, so the unit is in doubt.
_LOW_RATE, _HIGH_RATE = 0.025, 0.5
_SAMPLE = 10_000


def loan_terms(records: Records) -> LoanTerms:
    """Checks the terms, and settles their units. It needs one row a loan."""
    columns = records.columns
    for name in ("amount", "rate"):
        if name in columns:
            records.refuse(name, columns[name] < 0, "it is negative")
    if "amount" in columns:
        columns["amount"][columns["amount"] == 0] = np.nan
    for name in ("amount", "rate", "term"):
        if name in columns:
            _count_blanks(records, name)
    months_to_close = _months_to_close(records) if "closed_date" in columns else None
    if "term" in columns and "term" not in records.with_units and len(records):
        _doubt_months(records, months_to_close)
    return LoanTerms(
        amount=columns.get("amount"),
        rate=_yearly_share(records) if "rate" in columns else None,
        term=columns.get("term"),
        months_to_close=months_to_close,
        loss=_loss(records) if "loss" in columns else None,
        likeliest=likeliest_terms(columns, records.other_headings),
    )


def _count_blanks(records: Records, name: str) -> None:
    blank = np.isnan(records.columns[name])
    if not (count := int(np.count_nonzero(blank))):
        return
    fact = (
        f"{records.heading(name)} gives no {name} for {count:,} of {counted(len(blank), 'loan')}, "
        f"from row {records.row(blank)}"
    )
    if 2 * count > len(blank):
        advice = REVOLVING if name == "term" else f"Name the right one with {name}_column"
        raise InputError(f"column {fact}. {advice}")
    records.warnings.append(f"Column {fact}.")


def _yearly_share(records: Records) -> Floats:
    rates: Floats = records.columns["rate"]
    heading = records.heading("rate")
    charged = rates[rates > 0]
    if not len(charged):
        return rates
    usual = float(np.median(charged[:: len(charged) // _SAMPLE + 1]))
    words, is_marked = words_of(heading), "rate" in records.percents
    if is_marked:
        whole = 100
    elif re.search(r"\b(bps?|basis)\b", words):
        whole = 10_000
    elif charged.max() <= 1:
        whole = 1
    else:
        whole = 100
        _refuse_mixed_rates(records, charged, usual)
    periods = 12 if re.search(r"\b(monthly|month|pm)\b", words) else 1
    yearly = usual / whole * periods
    read = (
        f"{usual:.6g}{'%' * is_marked} in column {heading} was read as {yearly * 100:.6g}% a year"
    )
    if yearly < _LOW_RATE or (whole == 1 and yearly > _HIGH_RATE):
        records.warnings.append(
            f"The rate {read}. If it is a month's, or in another unit, write yearly rates with %."
        )
    elif not is_marked or periods > 1:
        records.notes.append(f"The rate {read}.")
    return rates / (whole / periods)


def _refuse_mixed_rates(records: Records, charged: Floats, usual: float) -> None:
    """Refuses rates with no % sign whose unit is in doubt. Some are above 1."""
    rates, fix = records.columns["rate"], "write every rate with %"
    if usual >= 100:
        records.refuse("rate", rates >= 100, f"it could be in percent or basis points: {fix}")
    if charged.min() < _HIGH_RATE:
        above = charged[charged > 1]
        # An offer at 0.9 is in percent. But 0.135 beside 13.5 is the same rate as a share.
        shares = (rates * 100 >= above.min() / 2) & (rates < _HIGH_RATE)
        records.refuse(
            "rate",
            shares,
            f"it looks like a share, but {rates[(rates > 1).argmax()]:.6g} in row "
            f"{records.row(rates > 1)} looks like a percentage: {fix}",
        )


def _months_to_close(records: Records) -> Floats:
    columns = records.columns
    months = np.subtract(columns["closed_date"], columns["month"], dtype=float)
    months[~np.isnan(columns["months_to_default"])] = np.nan
    records.refuse("closed_date", months < 0, "the loan was repaid before its month")
    if "months_observed" in columns:
        months[months > columns["months_observed"]] = np.nan
    return np.asarray(months)


def _doubt_months(records: Records, months_to_close: Floats | None) -> None:
    """Warns if terms with no unit look like years, and refuses them if loans outlive them."""
    term, lasted = records.columns["term"], records.columns["months_to_default"]
    longest = np.nanmax(term)
    if longest > max(_MORTGAGE_YEARS) or (
        longest > _SHORT and not np.isin(term[term > _SHORT], _MORTGAGE_YEARS).all()
    ):
        return
    heading, fix = records.heading("term"), "write 3 years, or put years in the heading"
    lasted = lasted if months_to_close is None else np.fmax(lasted, months_to_close)
    # A default may be dated half a year after the last payment was due.
    outlived = lasted > term + 6
    if 5 * np.count_nonzero(outlived) > np.count_nonzero(~np.isnan(lasted)):
        records.refuse(
            "term", outlived, f"as months, it is far shorter than the loan lasted. For years, {fix}"
        )
    records.warnings.append(
        f"Column {heading} was read as months, though it is at most {longest:g}. For years, {fix}."
    )


def _loss(records: Records) -> Floats:
    loss: Floats = records.columns["loss"]
    heading = records.heading("loss")
    defaulted = ~np.isnan(records.columns["months_to_default"])
    lost = loss[defaulted]
    amount = records.columns.get("amount")
    is_share = amount is not None and (amount > 100).any() and not (np.abs(lost) > 1.5).any()
    if "loss" in records.percents or (is_share and (lost > 0).any()):
        raise InputError(
            f"column {heading} holds shares, and not sums lost: name the sums with loss_column, or "
            "rename it and give the share as loss_given_default"
        )
    if (blank := defaulted & np.isnan(loss)).any():
        records.warnings.append(
            f"Column {heading} gives no loss for {np.count_nonzero(blank):,} of "
            f"{counted(len(lost), 'default')}, from row {records.row(blank)}."
        )
    if np.count_nonzero(lost < 0) > 3 * np.count_nonzero(lost > 0):
        records.notes.append(f"Column {heading} writes a loss as a negative sum.")
        return 0.0 - loss
    return loss
