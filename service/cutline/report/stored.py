"""The report on a stored scorecard. It is apart so that a file's report loads no database code."""

import hashlib

from cutline.operations.analysis import cutoff_in_use, health_of
from cutline.operations.moves import live_changes, moves_of
from cutline.operations.transaction import reading
from cutline.policy.costs.scenario import EXPECTED, Scenario
from cutline.policy.hindsight.ledger import ledger_of
from cutline.policy.hindsight.track_record import track_record
from cutline.report.findings import findings
from cutline.report.results import Report
from cutline.store.database import Database


def report_on_scorecard(db: Database, name: str, scenario: Scenario = EXPECTED) -> Report:
    with reading(db, name) as tx:
        appraisal, book, current = tx.appraisal, tx.book, cutoff_in_use(tx)
        supposed, changes, moves = appraisal.under(scenario), live_changes(tx), moves_of(tx)
        health = health_of(tx)
    counts = hashlib.sha256()
    for cohort in book:
        counts.update(repr((cohort.key, cohort.goods.tolist(), cohort.bads.tolist())).encode())
    return Report(
        **dict(findings(supposed, book, current, appraisal.history, health)),
        title=name,
        scorecard=name,
        track_record=track_record(appraisal, ledger_of(appraisal), current, changes),
        moves=moves.root,
        outcomes_sha256=counts.hexdigest(),
    )
