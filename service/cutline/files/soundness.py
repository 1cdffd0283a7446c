"""The book checked against itself, before any advice rests on it.

A book that cannot be what it seems is refused. Any other doubt is a caution. Both name the option
that mends the reading.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from cutline.errors import InputError
from cutline.files.cells.decisions import unbooked_values
from cutline.files.cells.flags import value_word
from cutline.files.cells.tenors import months_between
from cutline.files.headings.hints import likeliest, words_of
from cutline.files.options import BLANK, Status
from cutline.files.records.columns import Records
from cutline.files.records.endings import lost_though_good
from cutline.files.records.terms import loan_terms, stated_unit
from cutline.files.wording import option_text, quote, quote_all
from cutline.policy.book.schedule import MONTHS_IN, RateBasis, Schedule, TermUnit
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.codes import special_codes
from cutline.policy.scorecard.settings import Pricing
from cutline.stats import count_table
from cutline.stats.tables.tabulate import by_score
from cutline.stats.types import Floats, Mask, score_text

# A larger book is judged by a sample of this many rows.
_SAMPLE = 50_000
# Fewer loans than this show no pattern.
_FEW = 20
# Instalments are rounded, so the middle loan's may be this far out.
_ROUNDING = 0.01
# An application score seldom has a Gini above 0.7.
_HINDSIGHT = 0.8
_SIGNS = {"€": "EUR", "£": "GBP", "US$": "USD", "₹": "INR"}
_NOTHING = {BLANK, "0", "-", "none", "no", "n", "false"}


def check_book(
    records: Records,
    statuses: Sequence[Status],
    pricing: Pricing | None,
    bands: Bands | None = None,
) -> None:
    """Adds to the records' cautions, or refuses them. `bands` are a scorecard's, if it has any."""
    if records.kind in ("counts", "triangle") or not len(records):
        return
    book = _Book(records, bands)
    checks = [_currencies(book), _declined(book, statuses), _missing(book), _left_out(book)]
    checks += [_hindsight(book), _codes(book), _weights(book)]
    if pricing and "months_to_default" in records.columns and not loan_terms(book.records).lacks:
        checks += [_balances(book), _instalments(book), _closings(book), _unused_terms(book)]
        checks += [_yield(book, pricing), *[_losses(book)] * (pricing.loss_given_default is None)]
    records.cautions += [caution for check in checks for caution in check]


class _Book:
    def __init__(self, records: Records, bands: Bands | None) -> None:
        if len(records) > _SAMPLE:
            rows = np.sort(np.random.default_rng(0).choice(len(records), _SAMPLE, replace=False))
            records = replace(records, columns={n: x[rows] for n, x in records.columns.items()})
        self.records, self.bands, self.asked = records, bands, records.asked
        self.weight = np.nan_to_num(self["weight"], nan=1).clip(0)
        self.score, self.age, self.closed = (
            self[name] for name in ("score", "months_observed", "months_to_close")
        )
        is_timed = "months_to_default" in records.columns
        self.defaulted = self["months_to_default"] >= 0 if is_timed else self["bad"] == 1
        # Those old enough to be judged, and which of them went bad in their first year.
        self.mature = ~(self.age < 12) if is_timed else ~np.isnan(self["bad"])
        self.bad = self["months_to_default"] <= 12 if is_timed else self.defaulted
        self.codes = [] if records.grades else special_codes(self.score)
        self.scored = ~np.isnan(self.score) & ~np.isin(self.score, self.codes)

    def __getitem__(self, name: str) -> Floats:
        return self.records.columns.get(name, np.full(len(self.records), np.nan))

    @cached_property
    def schedule(self) -> Schedule:
        return loan_terms(self.records).schedule()

    def share(self, these: Mask, among: Mask) -> float:
        """NaN, which passes no test, where they are among too few."""
        total = float(self.weight @ among)
        return (
            float(self.weight @ (these & among)) / total
            if among.sum() >= _FEW and total
            else np.nan
        )

    def says(self, field: str, pattern: str) -> bool:
        return bool(re.search(pattern, words_of(self.records.headings.get(field, ""))))

    def unused(self, field: str, idle: set[str] = _NOTHING) -> str | None:
        """The heading of an unused column that could be this field, if its cells say anything."""
        column = self.records.unused.get(field)
        words = (
            {re.sub(r"^\W*0[.,0]*\W*$", "0", value_word(v)) for v in column.values}
            if column
            else set()
        )
        return column.heading if column and words - idle else None

    @property
    def unstated_units(self) -> list[TermUnit]:
        """The other units that the terms could be in, if nothing states theirs."""
        is_stated = stated_unit(self.records) or "frequency" in self.records.columns
        may_differ = not is_stated and np.isnan(self["term_unit"]).all()
        return [unit for unit in MONTHS_IN if unit != "months" and may_differ]


def _currencies(book: _Book) -> Iterator[str]:
    column, found = book.records.unused.get("currency"), book.records.currencies
    coded = {value.strip().upper() for value in column.values} if column else set()
    coded = {code for code in coded if re.fullmatch("[A-Z]{3}", code)}
    found = {_SIGNS.get(mark, mark) for mark in found}
    if any(re.fullmatch(r"[A-Z]{2}D|[A-Z]+\$", mark) for mark in found):
        found.discard("$")
    has_sums = book.records.columns.keys() & {"amount", "profit"}
    if len(found) > 1:
        raise InputError(
            f"its sums are in {quote_all(sorted(found))}, and cannot be added up. Convert them to "
            "one currency, or keep one currency's loans with the option 'where'"
        )
    if column and len(coded) > 1 and has_sums:
        own = option_text("where", f"{column.heading}:{column.values[0].strip()}")
        yield (
            f"Column {quote(column.heading)} has {quote_all(sorted(coded))}, and sums in each were "
            f"added up. Unless they were converted, review one currency at a time: give {own}."
        )


def _declined(book: _Book, statuses: Sequence[Status]) -> Iterator[str]:
    """Declined applicants never default, so risk seems to peak just inside the cutoff."""
    if "decision" in book.records.headings:
        return
    good = [status.value for status in statuses if status.taken_as == "good"]
    columns = [book.records.unused.get("decision"), (book.records.headings.get("bad", ""), good)]
    found = [(c[0], values) for c in columns if c and (values := unbooked_values(*c))]
    judged = np.flatnonzero(book.mature & book.scored)
    tenths = np.array_split(judged[np.argsort(book.score[judged], kind="stable")], 10)
    loans, bads = (
        np.array([x[t].sum() for t in tenths]) for x in (book.weight, book.weight * book.bad)
    )
    rates = bads / np.maximum(loans, 1e-300)
    expected = rates.max() * min(map(len, tenths))
    has_hump = expected >= _FEW and rates[[0, -1]].max() < rates.max() / 4
    if found:
        heading, values = found[0]
        fact = (
            f"{quote(heading)} holds {quote_all(values)}, but those rows would count as good loans"
        )
        offer = option_text("decision_column", heading)
        offer += " " + option_text("declined_value", "|".join(values))
        if has_hump:
            raise InputError(f"column {fact}. Count them as applicants. Likeliest: {offer}")
        yield f"Column {fact}. If they were never booked, give {offer}."
    elif has_hump:
        yield (
            "Neither the lowest scores nor the highest default as much as those between. If the "
            "file holds declined applicants, name them with decision_column and declined_value."
        )


def _missing(book: _Book) -> Iterator[str]:
    """The repaid loans of old months, and the open loans of new ones, must be there."""
    month, every = book["month"], np.ones(len(book.score), bool)
    if len(month) < 5 * _FEW or np.isnan(month + book.age).any():
        return
    oldest = month <= np.sort(month)[_FEW]
    if book.share(book.defaulted, oldest) > 0.95 and book.share(book.defaulted, every) < 0.8:
        raise InputError(
            "nearly every one of the oldest loans has defaulted, so the loans that were repaid "
            "seem to have been removed. Export every loan that was booked, open or closed"
        )
    terms = loan_terms(book.records)
    young = book.age < (0 if terms.term is None else terms.term / 3)
    if book.share(book.defaulted | (book.closed >= 0), young) > 0.95:
        raise InputError(
            "nearly every loan in the first third of its term has ended, so the open loans seem to "
            "be missing. Export every loan that was booked, open or closed"
        )
    yield from ()


def _left_out(book: _Book) -> Iterator[str]:
    out = ~(book.scored & (book.bands.in_range(book.score) if book.bands else True))
    share = book.share(out, book.defaulted)
    if share > max(0.2, 2 * book.share(out, np.ones(len(out), bool))):
        heading = book.unused("refinances")
        option = option_text("refinances_column", heading) if heading else "refinances_column"
        yield (
            f"{share:.0%} of the defaults are on loans with no score in range, which are left out. "
            f"If those replaced loans that were failing, risk is understated: give {option}."
        )
    if "loss" in book.records.columns and "months_to_default" in book.records.columns:
        lost = np.nan_to_num(book["loss"]).clip(0) * book.weight
        if (share := lost @ lost_though_good(book.records) / (lost.sum() or 1)) > 0.05:
            yield (
                f"{share:.0%} of the losses are on loans that count as good, and are left out. "
                "Give those loans a date of default, or add their status to bad_value."
            )


def _hindsight(book: _Book) -> Iterator[str]:
    judged, gini = book.mature & book.scored, 0.0
    score, goods, bads = by_score(book.score, np.where(judged, book.bad, np.nan), book.weight)
    with suppress(InputError):
        gini = 2 * count_table(score, goods=goods, bads=bads).auc - 1
    is_sharp = gini > _HINDSIGHT and np.count_nonzero(book.bad & judged) >= 2 * _FEW
    if is_sharp or book.says("score", r"\b(last|latest|current|refreshed|updated)\b"):
        other = likeliest("score", book.records.other_headings)
        option = option_text("score_column", other) if other else "score_column"
        sign = f"has a Gini of {gini:.2f}" if is_sharp else "seems to be a later score"
        yield (
            f"Column {book.records.heading('score')} {sign}, so it may postdate the outcome. "
            f"Give the score that was known at the application as {option}."
        )


def _codes(book: _Book) -> Iterator[str]:
    """A report sets codes aside by itself, but a scorecard's bands may reach them."""
    if codes := [code for code in book.codes if book.bands and book.bands.covers(code)]:
        yield (
            f"Scores of {', '.join(map(score_text, codes))} lie far from all others, and may be a "
            "bureau's codes. They count as scores, since band_edges reach them: leave them blank."
        )


def _weights(book: _Book) -> Iterator[str]:
    if heading := book.unused("weight", {BLANK, "1"}):
        yield (
            f"Column {quote(heading)} was not used, so each row counts as one loan. If the file is "
            f"a sample, or groups its loans, give {option_text('weight_column', heading)}."
        )


def _balances(book: _Book) -> Iterator[str]:
    """Today's balance is nothing for a loan that was repaid."""
    repaid = (book.closed >= 0) | (~book.defaulted & (book.age > book.schedule.term))
    heading, fix = book.records.heading("amount"), "the sum lent as amount_column"
    if book.share(np.isnan(book["amount"]), repaid) > 0.5:
        raise InputError(
            f"column {heading} is 0 or blank for the loans that were repaid, so it seems to hold "
            f"today's balance. Give {fix}"
        )
    if book.says("amount", r"balance|outstanding|remaining") and not book.says(
        "amount", "orig|init"
    ):
        yield f"Column {heading} was read as the sum lent. If it is today's balance, give {fix}."


def _instalment_gap(book: _Book, schedule: Schedule) -> float:
    """How far the middle loan's instalment is from what its terms give, as a share. NaN if none."""
    with np.errstate(all="ignore"):
        ratios = book["instalment"] / (schedule.amount * schedule.instalment)
    return float(np.median(ratios[ratios > 0]) - 1) if (ratios > 0).any() else np.nan


def _instalments(book: _Book) -> Iterator[str]:
    if not abs(gap := _instalment_gap(book, book.schedule)) > _ROUNDING:
        return
    bases: Sequence[RateBasis] = () if book.asked.rate_basis else get_args(RateBasis)[1:]
    gaps = {
        " ".join(f"{n}={v}" for n, v in (("rate_basis", basis), ("term_unit", unit)) if v): abs(
            _instalment_gap(book, loan_terms(book.records, basis, unit).schedule())
        )
        for basis in (None, *bases)
        for unit in (None, *book.unstated_units)
    }
    interest_only = replace(book.schedule, balloon=np.ones(len(book.score)))
    if (own := abs(_instalment_gap(book, interest_only))) < _ROUNDING:
        gaps = {option_text("balloon_column", book.records.headings["amount"]): own}
    fact = (
        f"{book.records.heading('instalment')} is {abs(gap):.1%} {'more' if gap > 0 else 'less'} "
        "than the amount, rate and term give"
    )
    # A smaller gap could as well be insurance, which some other reading fits by chance.
    if gaps[best := min(gaps, key=gaps.__getitem__)] < min(_ROUNDING, abs(gap) / 5):
        raise InputError(f"column {fact}, but agrees with another reading. Likeliest: {best}")
    yield (
        f"Column {fact}. Check rate_basis and term_unit, and name any balloon_column. "
        "If it includes insurance or a charge, that is not counted as income."
    )


def _closings(book: _Book) -> Iterator[str]:
    """Loans that run their course close when their term ends."""
    heading, term = book.records.heading("term"), book.schedule.whole_months
    repaid, lasted = book.closed >= 0, np.fmax(book.closed, book["months_to_default"])

    def fit(term: Floats) -> float:
        return book.share(np.abs(book.closed - term) <= 1, ~book.defaulted & (book.age > term + 1))

    for unit in book.unstated_units if repaid.any() and not fit(term) > 0.1 else ():
        other = loan_terms(book.records, unit=unit).schedule().whole_months
        if fit(other) > 0.25 and book.share(book.closed <= other + 2, book.age > other + 2) > 0.5:
            raise InputError(
                f"column {heading} was read as months, but loans close when that many {unit} have "
                f"passed. Likeliest: {option_text('term_unit', unit)}"
            )
    # A default may be dated half a year after the last payment was due.
    if book.unstated_units and 5 * (outlived := lasted > term + 6).sum() > (lasted >= 0).sum():
        problem = "as months, it is far shorter than the loan lasted. Likeliest: term_unit=years"
        if np.nanmedian(book["term"]) <= 10 or np.nanmax(lasted / term) > 2:
            book.records.refuse("term", outlived, problem)
    overdue = ~book.defaulted & (book.age > term + 3)
    if (book.closed >= term).any() and (share := book.share(~repaid, overdue)) > 0.2:
        yield (
            f"{share:.0%} of the good loans that are past their term have not closed. If they were "
            "never booked, name the decision_column. If they were lost, date their default."
        )
    lengths = set(np.unique(book["term"][book["term"] > 0]).tolist())
    could_be_years = max(lengths) <= 7 or lengths <= {10, 15, 20, 25, 30, 35, 40}
    if book.unstated_units and could_be_years and not fit(term) > 0.1:
        yield f"Column {heading} was read as months. If it is in years, give term_unit=years."


def _unused_terms(book: _Book) -> Iterator[str]:
    for field, doubt in (
        ("fee", "If you receive it when a loan is booked"),
        ("balloon", "If it is principal that is due at the end"),
    ):
        if heading := book.unused(field):
            option = option_text(f"{field}_column", heading)
            yield f"Column {quote(heading)} was not used. {doubt}, give {option}."
    if abs(_instalment_gap(book, book.schedule)) <= _ROUNDING:
        return
    column = book.records.unused.get("frequency")
    every = {months_between(value) for value in column.values} - {None} if column else set()
    if column and every - {None if book.unstated_units else np.median(book.schedule.period), 1}:
        units = [unit for unit in book.unstated_units if every == {MONTHS_IN[unit]}]
        mend = ("term_unit", units[0]) if units else ("frequency_column", column.heading)
        yield (
            f"Column {quote(column.heading)} says {quote_all(column.values, 3)}, but was not used. "
            f"If the term counts those payments, give {option_text(*mend)}."
        )
    if book.asked.rate_basis is None and book.says(
        "rate", r"\b(flat|add on|apr|ear|aer|eir|effective)\b"
    ):
        basis = "flat" if book.says("rate", "flat|add on") else "effective"
        means = "on the sum lent" if basis == "flat" else "compounded, as an APR is outside the US"
        yield (
            f"Column {book.records.heading('rate')} was read as a nominal rate on the balance. "
            f"If it is {means}, give rate_basis={basis}. If not, give rate_basis as yearly."
        )


def _yield(book: _Book, pricing: Pricing) -> Iterator[str]:
    """No lender means to earn less than its money costs, or a fraction of what it loses."""
    loans = book.schedule[book.schedule.amount * book.schedule.term * (book.schedule.rate + 1) > 0]
    if not len(loans.amount):
        return
    earned = float(np.average(loans.yearly_yield, weights=loans.amount * loans.term))
    if earned <= pricing.carrying_rate + 1e-6:
        doubt = f"is no more than the {pricing.carrying_rate:.1%} that funding and servicing cost"
    elif earned < 0.15 and (bad_rate := book.share(book.bad, book.mature)) > 2 * earned:
        doubt = f"is far less than the {bad_rate:.0%} of them that default in a year"
    else:
        return
    is_paid_otherwise = book.unused("fee") or book.asked.rate_basis or earned < 1e-6
    monthly = "" if is_paid_otherwise else " If the rate is a month's, give rate_basis=monthly."
    yield (
        f"The loans yield {earned:.1%} a year, which {doubt}.{monthly} If a borrower or a merchant "
        "also pays a fee, name the fee_column."
    )


def _losses(book: _Book) -> Iterator[str]:
    if "loss" not in book.records.columns:
        return
    if (heading := book.unused("recovery")) and not book.says("loss", r"\bnet\b"):
        yield (
            f"Column {quote(heading)} was not used. Unless {book.records.heading('loss')} is net "
            f"of it, give {option_text('recovery_column', heading)}."
        )
    old = book.age - book["months_to_default"] >= 6
    if (share := book.share(np.isnan(book["loss"]), old)) > 0.15:
        yield (
            f"{share:.0%} of the older defaults have no loss, and are taken to lose as the "
            "others do. If they were made good, write 0, or name the cure_date_column."
        )
