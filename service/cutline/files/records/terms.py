"""Each loan's amount, rate, term, fee and balloon, brought to one unit each."""

import re
from dataclasses import replace

import numpy as np

from cutline.errors import InputError
from cutline.files.cells.tenors import unit_in
from cutline.files.headings.hints import likeliest_terms, words_of
from cutline.files.records.columns import Records
from cutline.files.wording import counted
from cutline.policy.book.rows import REVOLVING, LoanTerms
from cutline.policy.book.schedule import MONTHS_IN, RateBasis, TermUnit, payments_in
from cutline.stats.types import Floats

_LONGEST = 600
# Few lenders' middle rate is outside these, so the unit is in doubt.
_LOW_RATE, _HIGH_RATE = 0.025, 0.5
# A monthly share above this is more likely a percentage.
_HIGH_MONTHLY_RATE = 0.3
# So small a share of the rates says nothing of the others' unit.
_FEW = 0.02
_SAMPLE = 10_000


def settle_terms(records: Records) -> None:
    """Checks the terms, and makes shares of the rate, fee and balloon. It needs one row a loan."""
    columns = records.columns
    for name in columns.keys() & {"amount", "rate", "balloon", "instalment"}:
        records.refuse(name, columns[name] < 0, "it is negative")
    if "amount" in columns:
        columns["amount"][columns["amount"] == 0] = np.nan
    if "maturity_date" in records.headings and "term" in columns:
        records.headings["term"] = records.headings["maturity_date"]
        problem = "the loan is due no later than it was booked. Short loans need full dates in both"
        records.refuse("term", columns["term"] <= 0, problem)
    for name in ("amount", "rate", "term"):
        if name in columns:
            _count_blanks(records, name)
    if "rate" in columns:
        columns["rate"] = _rate_as_share(records)
    for name in columns.keys() & {"fee", "balloon"} if "amount" in columns else ():
        columns[name] = _share_of_amount(records, name)


def loan_terms(
    records: Records, basis: RateBasis | None = None, unit: TermUnit | None = None
) -> LoanTerms:
    """The settled terms as the options say to read them, or else on this basis or in this unit."""
    columns, term, payments = records.columns, None, None
    if "term" in columns:
        every = columns.get("frequency", np.array(np.nan))
        given = stated_unit(records, unit) or np.nan_to_num(every, nan=1)
        units = np.where(np.isnan(columns["term_unit"]), given, columns["term_unit"])
        payments, period = payments_in(columns["term"], units, every)
        term = payments * period
    terms = LoanTerms(
        term=term,
        payments=payments,
        likeliest=likeliest_terms(columns, records.other_headings),
        **records.pick("amount", "rate", "fee", "balloon", "months_to_close", "loss"),
    )
    if (basis := basis or records.asked.rate_basis) in (None, "yearly") or terms.lacks:
        return terms
    return replace(terms, rate=terms.schedule().on_basis(basis or "yearly").rate)


def stated_unit(records: Records, unit: TermUnit | None = None) -> float | None:
    """The months in the unit of terms that name none, if an option or the heading gives it."""
    unit = unit or records.asked.term_unit
    return MONTHS_IN[unit] if unit else unit_in(records.headings.get("term", ""))


def refuse_long_terms(records: Records, terms: LoanTerms) -> None:
    if terms.term is not None:
        problem = f"it is over {_LONGEST} months. Give its term_unit. {REVOLVING}"
        records.refuse("term", terms.term > _LONGEST, problem)


def _count_blanks(records: Records, name: str) -> None:
    blank = np.isnan(records.columns[name])
    if not (count := int(np.count_nonzero(blank))):
        return None
    fact = (
        f"{records.heading(name)} gives no {name} for {count:,} of {counted(len(blank), 'loan')}, "
        f"from row {records.row(blank)}"
    )
    if 2 * count <= len(blank):
        return records.warnings.append(f"Column {fact}.")
    advice = REVOLVING if name == "term" else f"Name the right one with {name}_column"
    raise InputError(f"column {fact}. {advice}. If they were declined, name the decision_column")


def _rate_as_share(records: Records) -> Floats:
    """For a year, unless `rate_basis` is monthly."""
    rates: Floats = records.columns["rate"]
    heading, basis = records.heading("rate"), records.asked.rate_basis
    charged = rates[rates > 0]
    if not len(charged):
        return rates
    usual = float(np.median(charged[:: len(charged) // _SAMPLE + 1]))
    words, is_marked = words_of(heading), "rate" in records.percents
    is_monthly = basis == "monthly" or (
        basis in (None, "flat") and bool(re.search(r"\b(monthly|month|pm)\b", words))
    )
    most = _HIGH_MONTHLY_RATE if is_monthly else 1
    if is_marked:
        whole = 100
    elif re.search(r"\b(bps?|basis)\b", words):
        whole = 10_000
    elif np.mean(charged > most) <= _FEW and charged.max() <= 5 * most:
        whole = 1
    else:
        whole = 100
        _refuse_mixed_rates(records, usual)
    yearly = usual / whole * (12 if is_monthly else 1)
    read = (
        f"{usual:.6g}{'%' * is_marked} in column {heading} was read as {yearly * 100:.6g}% a year"
    )
    if basis is None and (yearly < _LOW_RATE or (whole == 1 and yearly > _HIGH_RATE)):
        records.warnings.append(
            f"The rate {read}. If it is a month's, give rate_basis. "
            "If it is in another unit, write it with %."
        )
    elif not is_marked or is_monthly:
        records.notes.append(f"The rate {read}.")
    return rates / (whole / (12 if is_monthly and basis != "monthly" else 1))


def _refuse_mixed_rates(records: Records, usual: float) -> None:
    """Refuses rates with no % sign whose unit is in doubt."""
    rates, fix = records.columns["rate"], "write every rate with %"
    if usual >= 100:
        records.refuse("rate", rates >= 100, f"it could be in percent or basis points: {fix}")
    if not (above := rates > 1).any():
        return
    # An offer at 0.9 is in percent. But 0.135 beside 13.5 is the same rate as a share.
    typical = float(np.median(rates[above][:: above.sum() // _SAMPLE + 1]))
    shares = (rates * 100 >= typical / 3) & (rates < min(_HIGH_RATE, typical / 20))
    if np.mean(shares) > _FEW:
        first = f"{rates[above.argmax()]:.6g} in row {records.row(above)}"
        records.refuse(
            "rate", shares, f"it looks like a share, but {first} like a percentage: {fix}"
        )
    elif shares.any():
        records.warnings.append(
            f"Column {records.heading('rate')} is under {_HIGH_RATE} for "
            f"{counted(shares.sum(), 'loan')}, from row {records.row(shares)}. Like the other "
            "rates, those were read as percentages."
        )


def _share_of_amount(records: Records, name: str) -> Floats:
    """A fee or a balloon, whether it is written as a sum, a percentage or a share. Blank is 0."""
    values, amount = np.nan_to_num(records.columns[name]), records.columns["amount"]
    says_percent = re.search(r"%|\b(pct|percent|rate)\b", words_of(records.headings[name]))
    is_share = 0 < values.max() <= 1 and np.nanmax(amount) > 10
    if name in records.percents or (says_percent and not is_share):
        shares = values / 100
    else:
        shares = values if is_share else np.nan_to_num(values / amount)
    most = 1.001 if name == "balloon" else 1
    records.refuse(name, np.abs(shares) > most, "it is more than the sum lent")
    return np.asarray(np.minimum(shares, 1))
