"""Stores the appraisal's risk line, which gives each decision its probability of default."""

from cutline.operations.transaction import Transaction
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.live.decision import Calibration
from cutline.store import cache_version, scorecards


def recalibrate(tx: Transaction) -> None:
    outlook = tx.appraisal.outlook
    calibration = Calibration.of(evidence_for(outlook.optimum, outlook)) if outlook else None
    if scorecards.save_calibration(tx.connection, tx.name, calibration):
        cache_version.renew(tx.connection)
