"""Loans for the tests of searches and models."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)

# Rows of score, bad and weight, with both classes and at least two scores.
small_books = st.lists(
    st.tuples(st.integers(-12, 12), st.integers(0, 1), st.integers(0, 9)), max_size=40
).map(lambda rows: np.array([(-3, 1, 2), (4, 0, 3), *rows], dtype=float).T)


def read(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def bureau_loans(rows, seed=0, bad_rate=0.2):
    """Continuous scores, with the bads one standard deviation lower."""
    rng = np.random.default_rng(seed)
    bad = rng.random(rows) < bad_rate
    return rng.normal(680, 50, rows) - 50 * bad, bad.astype(float)


def planted_loans(seed, below, above):
    """The bad rate steps from `below` to `above` at a score of 620."""
    rng = np.random.default_rng(seed)
    score = rng.integers(500, 800, 4000).astype(float)
    return score, (rng.random(4000) < np.where(score < 620, below, above)).astype(float)


def two_by_two(score, bad, weight, cutoff):
    """[[bads, goods] declined, [bads, goods] accepted], where higher is safer."""
    sides = (score < cutoff, score >= cutoff)
    return np.array([[weight[side & (bad == y)].sum() for y in (1, 0)] for side in sides])
