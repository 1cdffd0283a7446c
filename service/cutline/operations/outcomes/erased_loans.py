"""Keeping an erased applicant's loan in the counts, once no upload can be matched to it."""

from dataclasses import replace

import numpy as np

from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.months import Month
from cutline.stats.types import Floats
from cutline.store import applications, erasures


def with_erased_loans(tx: Transaction, cohorts: list[Cohort]) -> list[Cohort]:
    """Puts erased applicants' loans back in an upload that is matched by id.

    Loans that a band has lost are put back, if no more than were erased from that month and band.
    A new horizon counts them as they were last reported, since bads that fell would look wrong.
    """
    stand_ins, bands = erasures.stand_ins(tx.connection, tx.name), tx.card.bands
    if not stand_ins:
        return cohorts
    months, scores, _ = applications.bookings(tx.connection, tx.name, stand_ins)
    in_range = bands.in_range(scores)
    stored, restored = {cohort.key: cohort for cohort in tx.book}, []
    # By band: the loans to put back, the bads among them, and the mean score with them in.
    lost: dict[Month, tuple[Floats, Floats, Floats]] = {}
    for new in sorted(cohorts, key=lambda cohort: cohort.key):
        if old := stored.get(new.key):
            erased = bands.index_of(scores[in_range & (months == new.month)])
            fewer = old.accounts - new.accounts
            fewer[(fewer < 0) | (fewer > np.bincount(erased, minlength=len(bands)))] = 0
            lost[new.month] = fewer, np.clip(old.bads - new.bads, 0, fewer), old.mean_score
        if new.month in lost:
            loans, bads, mean_score = lost[new.month]
            mean_score = np.where(loans > 0, mean_score, new.mean_score)
            goods, bads = new.goods + (loans - bads), new.bads + bads
            new = replace(new, goods=goods, bads=bads, mean_score=mean_score)
        restored.append(new)
    return restored
