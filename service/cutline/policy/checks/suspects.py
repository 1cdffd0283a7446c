"""Every cohort against the rest of the book."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from statistics import median

import numpy as np
from scipy.special import expit

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort, CohortKey, cohort_name
from cutline.policy.checks.rates import Standing, fading_defaults, odd_cohorts, odd_months
from cutline.policy.fitting.line import maximum_likelihood
from cutline.policy.months import format_month
from cutline.stats.types import Floats

# A band's own bad rate outweighs the line's once it has this many bads.
_SMOOTHING_BADS = 10
# Horizons may differ by this share of their accounts, beyond what is usual in the book.
_ACCOUNTS_SLACK = 0.1
_MOST_ATTRITION = 0.3
_FEWEST_TWINS = 30
# With fewer bads, or goods, their scores are far from normally spread.
_FEWEST_TO_RANK = 10
_SHOWN = 3


def find_suspects(
    book: Book, standing: Standing, doubted: Collection[CohortKey] = ()
) -> dict[CohortKey, str]:
    """Why each cohort looks wrong. `doubted` are those that are suspect on other grounds."""
    risk = _band_risk(book)
    found: dict[CohortKey, list[str]] = defaultdict(list)

    def note(findings: Iterator[tuple[CohortKey, str]]) -> None:
        for key, reason in list(findings):
            if key not in standing.confirmed:
                found[key].append(reason)

    note(_unranked(book, risk))
    note(_twins(book))
    note(odd_cohorts(book, risk, standing, {*doubted, *found}))
    note(_at_odds_between_horizons(book, {*doubted, *found}))
    note(odd_months(book, risk, standing, {*doubted, *found}))
    note(pair for pair in fading_defaults(book, risk, standing) if pair[0] not in found)
    return {key: "; ".join(reasons) for key, reasons in found.items()}


def suspect_warnings(suspects: Mapping[CohortKey, str], *, undo: bool = False) -> list[str]:
    """Warnings that name the newest few suspects, and say what to do about them all.

    With `undo`, some came with the last upload.
    """
    if not suspects:
        return []
    newest = {suspects[key]: key for key in sorted(suspects)}
    shown = sorted(newest.items(), key=lambda item: item[1], reverse=True)[:_SHOWN]
    count = "1 cohort is" if len(suspects) == 1 else f"{len(suspects):,} cohorts are"
    first = "have an admin undo this upload, " * undo
    return [
        *(f"{cohort_name(key)} is suspect: {reason}" for reason, key in shown),
        f"{count} suspect, and a move of the live cutoff that rests on one will wait: {first}"
        "post corrected outcomes, or have an admin withdraw or confirm them",
    ]


def _vintages(book: Book) -> list[list[Cohort]]:
    return [book.vintage(month) for month in sorted({cohort.month for cohort in book})]


def _band_risk(book: Book) -> Floats:
    """Each band's hazard over the whole book. Only the ratios between bands matter."""
    goods, bads = np.zeros((2, len(book.bands)))
    for *_, longest in _vintages(book):
        goods, bads = goods + longest.goods, bads + longest.bads
    ranks, used = np.arange(len(goods), dtype=float), goods + bads > 0
    line = maximum_likelihood(ranks[used], goods[used], bads[used])
    smooth = expit(-np.clip(line.log_odds(ranks), -5, 15)) if line else np.full(len(ranks), 0.05)
    rate = (bads + _SMOOTHING_BADS) / (goods + bads + _SMOOTHING_BADS / smooth)
    risk: Floats = -np.log1p(-np.clip(rate, 1e-9, 0.99))
    return risk


def _unranked(book: Book, risk: Floats) -> Iterator[tuple[CohortKey, str]]:
    """Cohorts whose slope is reversed or flat, as when a join shuffles the scores."""
    riskiness = -book.bands.sign * np.arange(len(risk), dtype=float)
    for cohort in book:
        accounts, bads = cohort.accounts, float(cohort.bads.sum())
        total = float(accounts.sum())
        if min(bads, total - bads) < _FEWEST_TO_RANK:
            continue
        centred = riskiness - accounts @ riskiness / total
        error = math.sqrt(accounts @ centred**2 * bads * (total - bads)) / total
        lean = float(cohort.bads @ centred)
        at_risk = accounts * -np.expm1(risk * math.log1p(-bads / total) * total / (accounts @ risk))
        usual = float(bads * (at_risk @ centred) / at_risk.sum())
        if lean < -3 * error - 1e-6 * bads:
            yield cohort.key, "its slope is reversed: the safer scores have more of the bads"
        elif lean < usual / 5 and usual - lean > 6 * error + 1e-6 * bads:
            yield (
                cohort.key,
                "its bads are spread over the scores as if by chance, unlike the book's",
            )


def _twins(book: Book) -> Iterator[tuple[CohortKey, str]]:
    """Months that hold the same loans, as after a wrong month was corrected by a repost."""
    alike: dict[bytes, list[list[Cohort]]] = defaultdict(list)
    for vintage in _vintages(book):
        first = vintage[0]
        if first.accounts.sum() >= _FEWEST_TWINS and np.count_nonzero(first.accounts) > 1:
            likeness = [first.goods, first.bads, np.nan_to_num(first.mean_score)]
            alike[np.round(likeness, 6).tobytes()].append(vintage)
    pairs = [group for group in alike.values() if len(group) > 1]
    # A book in which many months are alike was made so on purpose, as a plan or an example is.
    if sum(map(len, pairs)) > max(2, len(alike) / 4):
        return
    for group in pairs:
        if all(vintage[0].from_loans for vintage in group) or len(alike) > 3:
            months = " and ".join(format_month(vintage[0].month) for vintage in group)
            reason = f"{months} have the very same accounts, so the loans may be counted twice"
            yield from ((cohort.key, reason) for vintage in group for cohort in vintage)


def _at_odds_between_horizons(
    book: Book, doubted: Collection[CohortKey]
) -> Iterator[tuple[CohortKey, str]]:
    pairs = [p for v in _vintages(book) for p in pairwise(v) if p[0].accounts.sum() >= 1]
    kept: dict[tuple[int, int], list[float]] = defaultdict(list)
    for short, long in pairs:
        share = float(long.accounts.sum() / short.accounts.sum())
        kept[short.horizon_months, long.horizon_months].append(share)
    # Some lenders drop closed accounts from later horizons, month after month.
    usual = {step: median(shares) if len(shares) >= 3 else 1 for step, shares in kept.items()}
    for short, long in pairs:
        attrition = 1 - usual[short.horizon_months, long.horizon_months]
        reason = _disagreement(short, long, min(max(attrition, 0), _MOST_ATTRITION))
        if reason:
            # Either could be the wrong one, unless one is already in doubt.
            both = [short.key, long.key]
            yield from ((key, reason) for key in [k for k in both if k in doubted] or both)


def _disagreement(short: Cohort, long: Cohort, attrition: float) -> str | None:
    early, late = float(short.accounts.sum()), float(long.accounts.sum())
    early_bads, late_bads = float(short.bads.sum()), float(long.bads.sum())
    at = f"at {short.horizon_months} months and", f"at {long.horizon_months}"
    # Loans booked late in a month reach a horizon later than the rest, so fewer are counted there.
    partly_mature = short.from_loans and long.from_loans and late < early
    gone = max(1 - late / early, 0)
    fallen = early_bads * (1 - gone) - late_bads
    if fallen > 3 * math.sqrt(early_bads * gone) + max(0.02 * early_bads, 0.5):
        return (
            f"the month has {early_bads:,.0f} bads {at[0]} {late_bads:,.0f} {at[1]}, but bads "
            "are cumulative and cannot fall"
        )
    apart = max(late - early, early * (1 - attrition) - late)
    if apart > max(_ACCOUNTS_SLACK * early, 5) and not partly_mature:
        return f"the month has {early:,.0f} accounts {at[0]} {late:,.0f} {at[1]}"
    return None
