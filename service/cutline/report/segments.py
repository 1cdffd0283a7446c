"""The report's section on segments: each one's advice, and whether to split the cutoff."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from cutline.policy.appraisal import wording
from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.choice import first_step
from cutline.policy.appraisal.limits import limits_text
from cutline.policy.appraisal.parts import Part, models_of, segment_appraisals
from cutline.policy.appraisal.results import Advice, Verdict
from cutline.policy.appraisal.segments import Separate, separate_cutoffs, together, yearly_figures
from cutline.policy.book.applicants import count_applicants
from cutline.policy.book.rows import BandRows, LoanRows, LoanTerms, selected
from cutline.policy.book.tally import bad_at
from cutline.policy.fitting.outlook import CutoffFields
from cutline.policy.hindsight.course import Course
from cutline.policy.hindsight.ledger import ledger_of
from cutline.policy.money import money
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.report.results import PastYear, Segment, Split
from cutline.report.tapes import Tape
from cutline.stats.types import Floats, Ints

# Segments that are alike look otherwise at most this often.
_FALSE_ALARMS = 0.01


@dataclass(frozen=True, eq=False)
class Segmented:
    split: Split
    segments: list[Segment]
    parts: list[Part]
    appraisals: list[Appraisal]


def segmented(tape: Tape) -> Segmented | None:
    """Advises each segment, and says whether to split. None without the option `by`."""
    draft, whole, places = tape.draft, tape.draft.appraisal, tape.beside.segment
    if places is None:
        return None
    present, segment = np.unique(places.astype(np.int64), return_inverse=True)
    parts = [
        Part(whole, draft.measuring, segment == at, _applied(tape, tape.beside.segments[place]))
        for at, place in enumerate(present)
    ]
    usual, current = whole.advice(draft.current), draft.current
    choice, models = whole.choice(current), models_of(parts, picked=False)
    appraisals, outlook = segment_appraisals(parts, models), whole.outlook if choice else None
    separate = p_value = None
    if choice and outlook:
        # Bonferroni's correction, with half of the false alarms for risk and half for earnings.
        tests = [[each.p_value for each in models if each], _earnings_p_values(tape, segment)]
        p_value = min([1, *(2 * len(each) * min(each) for each in tests if each)])
        separate = separate_cutoffs(whole, outlook, appraisals, choice)

    differ = p_value is not None and p_value < _FALSE_ALARMS
    advised = separate.advised if separate and differ else None
    splits, cutoffs = bool(advised), advised or [usual.recommended.as_cutoff] * len(parts)
    _, loans, bads, accepted, volume = np.sum([*map(yearly_figures, appraisals, cutoffs)], axis=0)
    saving, limited_by = together(appraisals, current, cutoffs), usual.limited_by
    said: dict[str, Any] = {"reason": usual.reason}
    if separate:
        said, limited_by = _said(tape, separate, differ), separate.limited_by
    column = tape.reading.columns["by"]
    if splits:
        headline = f"Set a cutoff for each {column}"
    elif usual.verdict == "too_little_data":
        headline = f"Too little data to split by {column}"
    else:
        headline = f"One cutoff serves every {column}" if separate else usual.headline
    split = Split(
        **said,
        column=column,
        is_advised=splits,
        headline=headline,
        p_value=p_value,
        acceptance_rate=accepted / volume if volume else None,
        bad_rate=bads / loans if outlook and loans else None,
        saving_per_year=saving.amount,
        saving_per_year_interval=saving.interval if outlook else None,
        limited_by=limited_by,
    )
    cheapest = separate.cheapest if separate and differ else [None] * len(parts)
    segments = [
        Segment(
            **dict(_advice(own, current, cutoffs[at], cheapest[at], usual, split)),
            name=tape.beside.segments[present[at]],
            loans=np.count_nonzero(parts[at].loans),
            share=own.mix.per_year / volume if own.mix else 0,
            relative_risk=own.outlook.shares
            @ own.outlook.p_bad
            / (own.outlook.shares @ outlook.p_bad)
            if own.outlook and outlook
            else None,
            past_year=_past_year(own),
        )
        for at, own in enumerate(appraisals)
    ]
    return Segmented(split, segments, parts, appraisals)


def _past_year(own: Appraisal) -> PastYear | None:
    last = own.month - own.card.reporting_lag_months - own.card.horizon_months
    ledger = ledger_of(own).between(last - 11, last)
    if not (len(ledger.vintage) and (course := Course.of(own, ledger))):
        return None
    lost = course.lost()
    return PastYear(
        first_month=format_month(last - 11),
        last_month=format_month(last),
        months=len(ledger.vintage),
        loans=ledger.loans.sum(),
        bads=ledger.bads.sum(),
        forecast_bads=course.bads(ledger.loans).amount,
        losses=None if lost is None else ledger.lost.sum(),
        forecast_losses=lost,
    )


def _applied(tape: Tape, segment: str) -> dict[Month, Floats] | None:
    if (every := tape.rows.applicants) is None or every.segment is None:
        return None
    own = np.strings.lower(every.segment) == segment.lower()
    return count_applicants(tape.draft.card.bands, selected(every, own))


def _said(tape: Tape, found: Separate, differ: bool) -> dict[str, Any]:
    card, one, adds = tape.draft.card, found.one, found.adds
    more = f"{money(adds.amount, card.currency)} a year more than the best single cutoff, {one}"
    if not differ:
        reason = "The segments differ no more than chance allows, in risk or in what loans earn."
    elif found.advised:
        reason = f"They should make {more}." if one else "No single cutoff meets the limits."
        if limits := limits_text(card, found.limited_by):
            reason += f" They share {limits} so that total profit is highest."
    elif adds.amount <= 0:
        reason = "The segments differ, but separate cutoffs would make no more than one."
    else:
        reason = f"Separate cutoffs might make {more}, which is too small or too unsure to act on."
    return {
        "reason": reason,
        "one_cutoff": one and CutoffFields.of(one),
        "adds_per_year": adds.amount,
        "adds_per_year_interval": adds.interval,
    }


def _advice(
    own: Appraisal,
    current: Cutoff,
    to: Cutoff,
    cheapest: Cutoff | None,
    usual: Advice,
    split: Split,
) -> Advice:
    stays: Verdict = "keep" if split.is_advised else usual.verdict
    verdict: Verdict = "move" if to != current else stays
    headline = wording.headline(verdict, to, current)
    reason = split.reason
    if own.mix is None:
        verdict, headline, to = "too_little_data", wording.TOO_LITTLE, current
        reason = "It has no recent loan with a score."
    step, yearly = first_step(own, current, to), own.yearly
    said = {
        "verdict": verdict,
        "headline": headline,
        "reason": reason,
        "recommended": yearly.position(to),
        "cheapest": yearly.position(cheapest) if cheapest and own.mix else None,
        "first_step": step and yearly.position(step),
        "limited_by": split.limited_by,
    }
    return own.valued(said, current)


def _earnings_p_values(tape: Tape, segment: Ints) -> list[float]:
    """Tests whether each segment's terms or profits differ within month and band."""
    rows, card = tape.rows, tape.draft.card
    if isinstance(rows, BandRows) or tape.options.lost_profit:
        return []
    figures: list[Floats | None] = []
    if card.pricing and isinstance(rows, LoanRows):
        terms = rows.terms or LoanTerms()
        lost = None if terms.loss is None else terms.loss / terms.schedule().amount
        figures = [terms.amount, terms.rate, terms.term, terms.fee, terms.balloon, lost]
    elif rows.profit is not None:
        bad = bad_at(rows, card.horizon_months)
        figures = [np.where(bad == outcome, rows.profit, np.nan) for outcome in (0, 1)]
    stratum = (rows.month - rows.month.min()) * len(card.bands) + card.bands.index_of(rows.score)
    return [p for each in figures if each is not None for p in _p_values(each, segment, stratum)]


def _p_values(values: Floats, segment: Ints, stratum: Ints) -> list[float]:
    """For each segment, the p-value that its mean is that of the strata its loans are in."""
    known = ~np.isnan(values)
    if not known.any():
        return []
    values, stratum = values[known], np.unique(stratum[known], return_inverse=True)[1]
    sizes = np.bincount(stratum)
    apart = values - (np.bincount(stratum, values) / sizes)[stratum]
    apart[np.abs(apart) < 1e-9 * np.abs(values).max()] = 0
    cell, width = stratum * (segment.max() + 1) + segment[known], segment.max() + 1
    loans, sums, squares = (
        np.bincount(cell, each, len(sizes) * width).reshape(-1, width)
        for each in (None, apart, apart**2)
    )
    share = loans / sizes[:, None]
    spread = squares.sum(axis=1) * sizes / np.maximum(sizes - 1, 1)
    # The variance under shuffling, or else the segment's own if a few large values make it more.
    variance = np.maximum(spread @ (share * (1 - share)), (squares * (1 - share)).sum(axis=0))
    return list(2 * ndtr(-np.abs(sums.sum(axis=0)) / np.sqrt(variance + 1e-18)))
