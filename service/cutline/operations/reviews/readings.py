"""What a review reads, and the digests by which the same figures are known again."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.months import Month
from cutline.policy.strategies.definitions import Strategy


def read_by(
    tx: Transaction, strategy: Strategy, month: Month, on_request: bool, keys: Iterable[CohortKey]
) -> list[CohortKey]:
    """Those of these cohorts that the review reads."""
    seen, horizon = month - tx.card.reporting_lag_months, strategy.horizon_months
    visible = sorted(key for key in keys if sum(key) <= seen)
    if strategy.tracks:
        return [key for key in visible if key[1] <= horizon]
    if strategy.conversion == "learned":
        return [key for key in visible if key[1] in (horizon, tx.card.horizon_months)]
    newest = (tx.book.newest_month(horizon, seen - horizon) or 0) if on_request else seen - horizon
    return [(m, h) for m, h in visible if h == horizon and m > newest - strategy.fit.window_months]


def outcomes_digest(tx: Transaction, strategy: Strategy, month: Month, on_request: bool) -> str:
    counts = tx.book.kept("counts as bytes", lambda: {c.key: _as_bytes(c) for c in tx.book})
    read = b"".join(counts[key] for key in read_by(tx, strategy, month, on_request, counts))
    return blake2b(tx.card.bands.scale.encode() + read, digest_size=8).hexdigest()


def _as_bytes(cohort: Cohort) -> bytes:
    # Single precision, since the same rows in another order sum to a different last digit.
    counts = np.array([cohort.goods, cohort.bads, cohort.mean_score, cohort.applications], "f4")
    return str(cohort).encode() + np.where(np.isnan(counts), -1, counts).tobytes()
