"""The line that gives a decision its probability of default, where its cutoff has none."""

from cutline.operations.transaction import Transaction
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.live.decision import Calibration
from cutline.policy.strategies.definitions import latest_outlook
from cutline.store import cache_version, scorecards


def recalibrate(tx: Transaction) -> None:
    outlook = latest_outlook(tx.card, tx.trusted_book, tx.month)
    calibration = Calibration.of(evidence_for(outlook.optimum, outlook)) if outlook else None
    if scorecards.save_calibration(tx.connection, tx.name, calibration):
        cache_version.renew(tx.connection)
