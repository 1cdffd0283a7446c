"""The report on a stored scorecard. It is apart so that a file's report loads no database code."""

import hashlib

from cutline.operations.analysis import cutoff_in_use
from cutline.operations.transaction import reading
from cutline.report.findings import findings
from cutline.report.results import Report
from cutline.store.database import Database


def report_on_scorecard(db: Database, name: str) -> Report:
    with reading(db, name) as tx:
        appraisal, book, current = tx.appraisal, tx.book, cutoff_in_use(tx)
    counts = hashlib.sha256()
    for cohort in book:
        counts.update(repr((cohort.key, cohort.goods.tolist(), cohort.bads.tolist())).encode())
    found = findings(appraisal, book, current, appraisal.history)
    return Report(**dict(found), title=name, scorecard=name, outcomes_sha256=counts.hexdigest())
