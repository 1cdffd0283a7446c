"""An upload as a whole, and against what it replaces."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.checks.rates import MORE
from cutline.policy.months import format_month
from cutline.policy.scorecard.bands import Bands

# A restatement seldom loses this share of a cohort's accounts or bads; a broken extract does.
_LOSS = 0.1
# So few bads may well have been cured or written back.
_FEWEST_LOST = 3
_MANY_MONTHS, _SWOLLEN = 6, 1.25
# Even hand-picked exceptions have this share of the safer scores' bad rate, give or take chance.
_TAIL_SHARE, _TAIL_ERRORS = 0.25, 5


def doubtful_restatements(
    replaced: Sequence[tuple[Cohort, Cohort]],
) -> Iterator[tuple[CohortKey, str]]:
    """The reposts that look wrong. Each pair is the last sound revision and the new."""
    # Small cohorts lose too few bads each to show what the whole upload has lost.
    months = {old.month: (old, new) for old, new in sorted(replaced, key=lambda p: p[0].key)}
    before, after = (sum(pair[i].bads.sum() for pair in months.values()) for i in (0, 1))
    all_lost = before - after > max(2 * _LOSS * before, 3 * _FEWEST_LOST)
    all_gained = after > MORE * before + 5 * _FEWEST_LOST
    swollen = _has_swollen(replaced)
    for old, new in replaced:
        had, has = float(old.accounts.sum()), float(new.accounts.sum())
        had_bads, has_bads = float(old.bads.sum()), float(new.bads.sum())
        least = 0.5 if all_lost else max(_LOSS * had_bads, _FEWEST_LOST - 0.5)
        most = had_bads + 0.5 if all_gained else MORE * had_bads + 5 * _FEWEST_LOST
        was = f"revision {old.revision} had"
        if had - has > _LOSS * had:
            whole = "a repost replaces the whole cohort"
            yield new.key, f"{was} {had:,.0f} accounts and now has {has:,.0f}: {whole}"
        elif swollen and has > had:
            yield (
                new.key,
                f"{was} {had:,.0f} accounts and now has {has:,.0f}, and other months have grown "
                "too: the file may hold another product's or segment's loans",
            )
        elif _are_other_loans(old, new):
            yield (
                new.key,
                f"its {has:,.0f} accounts seem to be other loans than the {had:,.0f} that {was}: "
                "a repost replaces the cohort, so send all of a month together",
            )
        elif had_bads - has_bads > least or (has <= MORE * had and has_bads > most):
            yield new.key, f"{was} {had_bads:,.0f} bads and now has {has_bads:,.0f}"


def _has_swollen(replaced: Sequence[tuple[Cohort, Cohort]]) -> bool:
    """Whether many months at one horizon have together gained far more than a correction adds."""
    by_horizon: dict[int, list[tuple[Cohort, Cohort]]] = defaultdict(list)
    for old, new in replaced:
        by_horizon[old.horizon_months].append((old, new))
    return any(
        sum(new.accounts.sum() for _, new in pairs)
        > _SWOLLEN * sum(old.accounts.sum() for old, _ in pairs)
        for pairs in by_horizon.values()
        if len(pairs) >= _MANY_MONTHS
    )


def _are_other_loans(old: Cohort, new: Cohort) -> bool:
    """Whether `new` looks like different loans, and not a correction of `old`.

    A correction adds or removes a few loans, while another sample differs both ways.
    """
    change, both = new.accounts - old.accounts, new.accounts + old.accounts
    used = both > 1e-9
    if min(change[change > 0].sum(), -change[change < 0].sum()) < _FEWEST_LOST:
        return False
    return bool((change[used] ** 2 / both[used]).sum() > 0.15 * np.count_nonzero(used))


def flawless_tail(bands: Bands, posted: Sequence[Cohort]) -> Iterator[tuple[CohortKey, str]]:
    """Flags an upload whose riskiest scores have hardly any bads.

    That is the sign of a join that counts declined applicants as good loans.
    """
    longest = {cohort.month: cohort for cohort in sorted(posted, key=lambda cohort: cohort.key)}
    accounts, bads = np.zeros((2, len(bands)))
    for cohort in longest.values():
        accounts, bads = (
            accounts + cohort.accounts[:: bands.sign],
            bads + cohort.bads[:: bands.sign],
        )
    in_tail, tail_bads = np.cumsum(accounts)[:-1], np.cumsum(bads)[:-1]
    # Were they only as risky as the safer scores, less three standard errors of those few bads.
    safer_bads = np.maximum(np.sqrt(np.maximum(bads.sum() - tail_bads, 0)) - 1.5, 0) ** 2
    expected = in_tail * safer_bads / np.maximum(accounts.sum() - in_tail, 1)
    shortfall = np.where(
        tail_bads < _TAIL_SHARE * expected, np.sqrt(expected) - np.sqrt(tail_bads), 0
    )
    worst = int(shortfall.argmax())
    if 2 * shortfall[worst] > _TAIL_ERRORS:
        reason = (
            f"the upload's {in_tail[worst]:,.0f} accounts riskier than {bands.at_level(worst + 2)} "
            f"have {tail_bads[worst]:,.0f} bads, far fewer than safer scores do: applicants who "
            "were declined may have been counted as good loans"
        )
        yield from ((c.key, reason) for c in posted if c.accounts[:: bands.sign][: worst + 1].any())


def left_behind(
    stored: Collection[CohortKey], extract: Collection[CohortKey], horizon: int
) -> Iterator[tuple[CohortKey, str]]:
    """The stored cohorts that an extract of loans should have covered, and does not."""
    months = {month for month, _ in extract}
    first, last = min(months), max(months)
    # An extract whose newest loans are immature runs up to its own date, so none can be newer.
    open_ended = (last, horizon) not in extract
    in_reach = {m for m, _ in stored if first <= m <= last or (m > last and open_ended)}
    # A file that corrects a few scattered months says nothing of those between.
    is_whole = 2 * len(in_reach & months) >= len(in_reach)
    for month, months_on in stored:
        if (month, months_on) in extract or months_on > horizon:
            continue
        if month in months:
            why = f"does not follow its loans for {months_on} months"
        elif is_whole and month in in_reach:
            why = f"has no loans of {format_month(month)}"
        else:
            continue
        yield (month, months_on), f"a newer extract {why}: withdraw it if it was a mistake"
