"""Marking the cohorts that look wrong, and clearing those that no longer do."""

from collections.abc import Collection, Mapping, Sequence

from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.checks.rates import Standing
from cutline.policy.checks.restatements import doubtful_restatements, flawless_tail, left_behind
from cutline.policy.checks.suspects import find_suspects, suspect_warnings
from cutline.store import outcome_checks


def check_upload(
    tx: Transaction,
    posted: Collection[CohortKey],
    changed: Sequence[Cohort],
    history: Mapping[CohortKey, Sequence[Cohort | None]],
    *,
    whole_extract: bool,
) -> dict[CohortKey, str]:
    """Checks an upload against the revisions before it, and returns the book's suspects."""
    connection, in_use = tx.connection, {cohort.key: cohort.revision_key for cohort in tx.book}
    doubts = outcome_checks.doubts(connection, tx.name)
    replaced = []
    for cohort in changed:
        past = history.get(cohort.key, [])
        # A revision that was withdrawn, or is in doubt, is nothing to be held to.
        sound = [
            old
            for old, after in zip(past, [*past[1:], cohort], strict=False)
            if old and after and old.revision_key not in doubts
        ]
        replaced += [(old, cohort) for old in sound[-1:]]
    found = [*doubtful_restatements(replaced), *flawless_tail(tx.card.bands, changed)]
    restated = {in_use[key]: why for key, why in found}
    outcome_checks.add(connection, tx.name, "upload", restated)

    covered = {in_use[key] for key in posted} & doubts.keys()
    outcome_checks.drop(connection, tx.name, "left_behind", covered)
    if whole_extract:
        missing = left_behind(in_use, posted, tx.card.horizon_months)
        outcome_checks.add(
            connection, tx.name, "left_behind", {in_use[k]: why for k, why in missing}
        )
    return check_book(tx, known=doubts)


def check_book(
    tx: Transaction, known: Collection[outcome_checks.Revision] | None = None
) -> dict[CohortKey, str]:
    """Checks every cohort, returns the suspects, and records those not already `known`."""
    connection, in_use = tx.connection, {cohort.key: cohort.revision_key for cohort in tx.book}
    known = outcome_checks.doubts(connection, tx.name) if known is None else known
    stored = outcome_checks.every(connection, tx.name)
    checks = {key: stored[revision] for key, revision in in_use.items() if revision in stored}
    confirmed = {key for key, kinds in checks.items() if "confirmed" in kinds}
    doubted = {key for key, kinds in checks.items() if kinds.keys() - {"book"}} - confirmed
    found = find_suspects(tx.book, Standing(confirmed, checks.keys() - confirmed), doubted)

    cleared = checks.keys() - confirmed - found.keys()
    outcome_checks.drop(connection, tx.name, "book", [in_use[key] for key in cleared])
    outcome_checks.add(connection, tx.name, "book", {in_use[k]: why for k, why in found.items()})
    doubts = outcome_checks.doubts(connection, tx.name)
    suspects = {key: doubts[revision] for key, revision in in_use.items() if revision in doubts}
    if new := {key: why for key, why in suspects.items() if in_use[key] not in known}:
        tx.record("outcomes_suspect", count=len(new), reasons=suspect_warnings(new)[:-1])
    return suspects
