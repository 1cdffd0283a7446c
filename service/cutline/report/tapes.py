"""A lender's file, read by the one intake and made ready for a report or a scorecard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np

from cutline.errors import InputError
from cutline.files import tape
from cutline.files.applications import read_applications
from cutline.files.graded_options import GradedOptions
from cutline.files.headings.layout import BY, CHALLENGER, GROUP
from cutline.files.options import Reading, ReadOptions
from cutline.files.soundness import check_book
from cutline.policy.book.rows import FlaggedLoanRows, LoanRows, OutcomeRows
from cutline.policy.book.tally import bad_at
from cutline.policy.costs.closed_loans import CLOSED_SHARE
from cutline.policy.months import Month
from cutline.policy.scorecard.settings import Pricing
from cutline.report.draft import USUAL_HORIZON, Draft, draft_scorecard
from cutline.report.options import ReportOptions
from cutline.studies.samples import Sample, ScoredLoans
from cutline.validation import options_from_text

Pairs: TypeAlias = Sequence[tuple[str, str]]

_YOUNG_MONTHS, _ENOUGH_BADS = 6, 10


@dataclass(frozen=True, eq=False)
class Tape:
    options: ReportOptions
    rows: OutcomeRows
    reading: Reading
    draft: Draft
    is_dated: bool
    # What was doubted or had to be assumed, which belongs on the report's first page.
    cautions: list[str]
    beside: tape.Beside
    # As they were used.
    read_options: ReadOptions


def read_tape(
    path: Path, pairs: Pairs, this_month: Month, applications: Path | None = None
) -> Tape:
    given = GradedOptions(ReportOptions, pairs)
    read_options = options_from_text(ReadOptions, given.others)
    beside = given.draft.model_dump(include={BY, CHALLENGER, GROUP}, exclude_none=True)
    applicants = None
    if applications:
        by = {name: column for name, column in beside.items() if name != CHALLENGER}
        # Approval rates are of the applicants, so the loans need no group.
        beside.pop(GROUP, None)
        applicants, how = read_applications(applications, ReadOptions(), read_options, by)
        # The declined may have grades that no loan has.
        grades = how.grades and tuple(how.grades)
        read_options = read_options.model_copy(update={"grades": read_options.grades or grades})
    read = tape.read_tape(path, read_options, USUAL_HORIZON, given.wants_terms, beside)
    records, reading = read.table.records, read.table.reading
    options, horizon = given.settled(reading.grades), read.options.horizon_months
    check_book(records, reading.statuses, Pricing(**options.pricing) if options.pricing else None)
    cautions = list(records.cautions)
    if isinstance(read, tape.UndatedTape):
        if applicants:
            raise InputError("applications: they need loans with months, so give month_column")
        rows: OutcomeRows = _one_cohort(read.sample, this_month, horizon or USUAL_HORIZON)
        cautions.append(
            "The file has no dates, so drift cannot be seen and outcomes are taken as final."
            + ("" if options.yearly_volume else " It is taken to be a year's lending.")
        )
    else:
        rows = replace(read.rows, applicants=applicants or read.rows.applicants)
        if read.horizon_is_assumed:
            _refuse_unfinished(rows)
            cautions.append(
                "The file says whether each loan went bad, but not when. Every outcome is taken "
                f"as final and called a {USUAL_HORIZON}-month one. If young loans count as good, "
                "risk is understated: name a default date column."
            )
    draft = draft_scorecard(rows, options, horizon)
    if options.lost_profit is None and not options.pricing:
        _refuse_open_profits(rows, draft.card.horizon_months)
    is_dated = isinstance(read, tape.DatedTape)
    if not (is_dated or options.yearly_volume):
        loans = sum(float(cohort.accounts.sum()) for cohort in draft.book)
        draft = replace(draft, card=draft.card.model_copy(update={"yearly_volume": loans}))
    return Tape(
        options, rows, reading, draft, is_dated, cautions, tape.beside_in(records), read.options
    )


def _refuse_unfinished(rows: OutcomeRows) -> None:
    """Refuses a status column whose young loans have not had time to default."""
    if not isinstance(rows, FlaggedLoanRows):
        return
    known = ~np.isnan(rows.bad)
    young, bad = rows.month[known] > rows.month.max(initial=0) - _YOUNG_MONTHS, rows.bad[known]
    expected = young.sum() * bad[~young].mean() if (~young).any() else 0
    if expected >= _ENOUGH_BADS and bad[young].sum() < expected / 2:
        raise InputError(
            f"the last {_YOUNG_MONTHS} months' loans have {bad[young].sum():,.0f} bads, where the "
            f"older ones suggest {expected:,.0f}, so they have probably not had time to default. "
            "Name the default_date_column or, if every loan was judged at one age, give "
            "horizon_months"
        )


def _refuse_open_profits(rows: OutcomeRows, horizon: int) -> None:
    """Refuses a profit column that has cash to date, or 0, for loans still open."""
    if not isinstance(rows, LoanRows) or rows.profit is None:
        return
    young = np.isnan(bad_at(rows, min(horizon, _YOUNG_MONTHS)))
    priced = np.count_nonzero(~np.isnan(rows.profit[young]))
    if priced >= _ENOUGH_BADS and priced > CLOSED_SHARE * np.count_nonzero(young):
        raise InputError(
            f"profit_column: {priced:,} of the {young.sum():,} youngest loans have a profit, but "
            "most must still be open. It must be empty for an open loan, not 0 or the cash to "
            "date, and open loans must be in the file. Or give funding_rate, to value each loan "
            "from its amount, rate and term"
        )


def _one_cohort(sample: Sample, now: Month, horizon: int) -> FlaggedLoanRows:
    """Undated loans, as one cohort that has just matured."""
    if isinstance(sample, ScoredLoans):
        score, bad, weight, profit = sample.score, sample.bad, sample.weight, sample.profit
    else:
        score, bad = np.tile(sample.score, 2), np.repeat([0.0, 1.0], len(sample.score))
        weight, profit = np.concatenate([sample.goods, sample.bads]), None
    numbers = np.arange(1, len(score) + 1) if sample.row_number is None else sample.row_number
    return FlaggedLoanRows(
        month=np.full(len(score), now - horizon - 1),
        row_number=np.resize(numbers, len(score)),
        score=score,
        horizon_months=np.full(len(score), float(horizon)),
        bad=bad.astype(float),
        weight=weight,
        profit=profit,
        warnings=sample.warnings,
        grades=sample.grades,
    )
