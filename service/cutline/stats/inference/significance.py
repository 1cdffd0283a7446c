"""Tests of a 2x2 table. Every p-value is a natural log, so that none underflows."""

import math

import numpy as np
from scipy.special import betaln, log_ndtr, ndtri_exp

from cutline.stats.types import Floats

MIN_EXPECTED = 5
# With an expected count under 5, the terms of Fisher's sum have died away after this many.
_FISHER_TERMS = 64
# From this count up, even a count of zero is likelier, so there is no lower tail.
_UPPER_TAIL_ONLY = 20


def pearson(goods_out: Floats, bads_out: Floats, goods_in: Floats, bads_in: Floats) -> Floats:
    """Pearson's chi-square, without Yates's correction. Zero where a side is empty."""
    declined, accepted = goods_out + bads_out, goods_in + bads_in
    margins = declined * accepted * (goods_out + goods_in) * (bads_out + bads_in)
    excess = (declined + accepted) * (bads_out * goods_in - goods_out * bads_in) ** 2
    return excess / np.maximum(margins, np.finfo(float).tiny)


def pearson_log_p(statistic: Floats) -> Floats:
    return np.minimum(math.log(2) + log_ndtr(-np.sqrt(statistic)), 0)


def fisher_log_p(goods_out: Floats, bads_out: Floats, goods_in: Floats, bads_in: Floats) -> Floats:
    """Fisher's two-sided test, for tables of whole counts with an expected count under 5."""
    # Turn each table so that `seen` is the cell with the smallest expected count.
    declined, bads = goods_out + bads_out, bads_out + bads_in
    total = declined + goods_in + bads_in
    few_declined, few_bads = 2 * declined <= total, 2 * bads <= total
    seen = np.where(
        few_declined, np.where(few_bads, bads_out, goods_out), np.where(few_bads, bads_in, goods_in)
    )
    side, kind = np.minimum(declined, total - declined), np.minimum(bads, total - bads)
    small, large = np.minimum(side, kind), np.maximum(side, kind)
    rest = total - small - large

    def next_term(count: Floats) -> Floats:
        """P(count + 1) / P(count)."""
        return np.maximum(small - count, 0) * (large - count) / ((count + 1) * (rest + count + 1))

    # Terms are relative to the table that was seen, and built by ratios, which keeps ties exact.
    first = np.where(seen < _UPPER_TAIL_ONLY, 0, seen)
    term = np.ones(len(seen))
    for step in range(min(_UPPER_TAIL_ONLY, int(seen.max(initial=0)))):
        np.divide(term, next_term(first + step), out=term, where=first + step < seen)
    tails = np.zeros(len(seen))
    for step in range(_FISHER_TERMS):
        tails += term * (term <= 1 + 1e-9)
        term *= next_term(first + step)
        if term.max(initial=0) < 1e-17:
            break
    log_seen = (
        _log_choose(large, seen)
        + _log_choose(total - large, small - seen)
        - _log_choose(total, small)
    )
    return np.minimum(log_seen + np.log(np.maximum(tails, 1)), 0)


def _log_choose(n: Floats, k: Floats) -> Floats:
    log_beta: Floats = betaln(np.maximum(n - k, 0) + 1, k + 1)
    return -np.log1p(n) - log_beta


def miller_siegmund(log_p: float, trim: float) -> float:
    """Adjust a p-value for having been the smallest over all cutoffs within the trim."""
    z = -float(ndtri_exp(log_p - math.log(2)))
    if z < 1 or trim == 0:
        return 0.0
    log_density = -z * z / 2 - math.log(2 * math.pi) / 2
    span = 2 * (math.log1p(-trim) - math.log(trim))
    return min(max(log_density + math.log((z - 1 / z) * span + 4 / z), log_p), 0.0)
