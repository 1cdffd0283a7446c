"""Stores the risk model's curve, which gives each decision its probability of default."""

from cutline.operations.transaction import Transaction
from cutline.policy.live.decision import Calibration
from cutline.store import cache_version, scorecards


def recalibrate(tx: Transaction) -> None:
    risk, calibration = tx.appraisal.risk, None
    if risk and risk.fit.usable:
        line = risk.line
        bends = [each.tolist() for each in line.bends or ()]
        calibration = Calibration(
            line.intercept, line.slope, 1, line.scale, risk.horizon_months, bends
        )
    if scorecards.save_calibration(tx.connection, tx.name, calibration):
        cache_version.renew(tx.connection)
