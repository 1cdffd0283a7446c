"""The report on a stored scorecard."""

import hashlib

from cutline.errors import ConflictError
from cutline.operations.transaction import Transaction, reading
from cutline.report.findings import findings
from cutline.report.results import Report
from cutline.report.valuation import Case
from cutline.store.database import Database
from cutline.store.publications import LIVE


def report_on_scorecard(db: Database, name: str) -> Report:
    with reading(db, name) as tx:
        case = case_of(tx)
    if case is None:
        raise ConflictError(f"{name} has no live cutoff to report on: give it an initial_cutoff")
    counts = hashlib.sha256()
    for cohort in case.book:
        counts.update(repr((cohort.key, cohort.goods.tolist(), cohort.bads.tolist())).encode())
    found = findings(case)
    return Report(**dict(found), title=name, scorecard=name, outcomes_sha256=counts.hexdigest())


def case_of(tx: Transaction) -> Case | None:
    """None while there is no live cutoff to judge."""
    live = tx.current(LIVE)
    return Case(tx.card, tx.book, tx.month, live.as_cutoff, suspects=tx.suspects) if live else None
