"""Which cohorts are suspect, once an upload has been judged as a whole."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias, TypeVar

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort, CohortKey, cohort_name
from cutline.policy.checks.rates import Standing
from cutline.policy.checks.restatements import doubtful_restatements, flawless_tail, left_behind
from cutline.policy.checks.suspects import find_suspects

# A revision's doubts by their kind, and under `confirmed` an admin's reason for believing it.
# `book` is worked out afresh whenever the book changes, `left_behind` and `same_upload` whenever
# the cohort is posted, and `upload` once.
Checks: TypeAlias = dict[str, str]
# A cohort's revisions from the first on, each with its checks. None is a withdrawal.
History: TypeAlias = Sequence[tuple[Cohort | None, Checks]]

Key = TypeVar("Key")


def doubts_in(checks: Mapping[Key, Checks]) -> dict[Key, str]:
    """Why each that has not been confirmed looks wrong."""
    return {
        key: "; ".join(kinds[kind] for kind in sorted(kinds, reverse=True))
        for key, kinds in checks.items()
        if _is_doubted(kinds)
    }


def judge_book(book: Book, checks: Mapping[CohortKey, Checks]) -> dict[CohortKey, Checks]:
    """Every cohort's checks, with those against the rest of the book made afresh."""
    known = {cohort.key: checks.get(cohort.key, {}) for cohort in book}
    confirmed = {key for key, kinds in known.items() if "confirmed" in kinds}
    doubted = {key for key, kinds in known.items() if kinds.keys() - {"book"}} - confirmed
    found = find_suspects(book, Standing(confirmed, doubts_in(known).keys()), doubted)
    for key in known.keys() - confirmed:
        known[key] = _without(known[key], "book") | ({"book": found[key]} if key in found else {})
    return known


def judge_upload(
    book: Book,
    checks: Mapping[CohortKey, Checks],
    posted: Collection[CohortKey],
    changed: Sequence[Cohort],
    history: Mapping[CohortKey, History],
    whole_to: int | None,
) -> dict[CohortKey, Checks]:
    """Every cohort's checks, for a `book` that already holds the upload's `changed` cohorts.

    An extract of loans speaks for every horizon of its months, up to `whole_to`.
    """
    known = {cohort.key: dict(checks.get(cohort.key, {})) for cohort in book}
    for key in posted:
        known[key] = _without(known[key], "left_behind", *["same_upload"] * bool(changed))
    replaced, unseen = [], []
    for new in changed:
        past = history.get(new.key, [])
        # A revision that was withdrawn, or is in doubt, is nothing to be held to.
        sound = [
            (old, kinds)
            for (old, kinds), (after, _) in zip(past, [*past[1:], (new, {})], strict=False)
            if old and after and not _is_doubted(kinds)
        ]
        # Figures that were believed before are believed again, with any confirmation.
        same = [kinds for old, kinds in sound if old.same_counts(new)]
        known[new.key] = dict(same[-1]) if same else {}
        if not same:
            unseen.append(new)
            replaced += [(old, new) for old, _ in sound[-1:]]
    for key, why in [*doubtful_restatements(replaced), *flawless_tail(book.bands, unseen)]:
        known[key]["upload"] = why
    for key, why in left_behind(known, posted, whole_to) if whole_to else ():
        known[key]["left_behind"] = why

    known = judge_book(book, known)
    restated = {new.key for _, new in replaced}
    doubted = (key for key in posted if _is_doubted(known[key]))
    if wrong := [key for key in doubted if key in restated or "upload" in known[key]]:
        why = f"it came in one upload with {cohort_name(max(wrong))}, which looks wrong"
        held = {key for key in posted if "same_upload" in checks.get(key, {})}
        held -= {cohort.key for cohort in changed}
        for key in held.union(cohort.key for cohort in unseen).difference(wrong):
            known[key]["same_upload"] = why
    return known


def _is_doubted(kinds: Checks) -> bool:
    return bool(kinds) and "confirmed" not in kinds


def _without(kinds: Checks, *dropped: str) -> Checks:
    return {kind: why for kind, why in kinds.items() if kind not in dropped}
