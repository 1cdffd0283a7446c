"""Scorecards and books for the policy tests."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy.special import expit

from benchmarks.worlds import World, default_timing, normal_shares
from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.settings import Scorecard
from tests.shared_data import shared

FIRST = month_of(2015, 1)
START = FIRST + 24
LATER = month_of(2030, 1)
EDGES = tuple(range(500, 801, 20))
CUSTOM = {
    "quarterly": {"every_months": 3, "horizon_months": 3, "fit": {"window_months": 4}},
    "learned": {"every_months": 2, "horizon_months": 6, "conversion": "learned"},
    "paper_fit": {
        "every_months": 5,
        "horizon_months": 12,
        "fit": {"method": "ols", "band_position": "lower"},
    },
}
_THREE_BANDS = st.tuples(*[st.sampled_from([0, 0, 1e-300, 1e-9, 1, 30, 1e6, 1e15])] * 3)
# Goods and bads.
EXTREME_COUNTS = st.tuples(_THREE_BANDS, _THREE_BANDS)


def seeded(examples):
    return settings(derandomize=True, deadline=None, max_examples=examples, database=None)


def card_with(ratio=20, **changes):
    usual = {
        "direction": "higher_is_safer",
        "band_edges": EDGES,
        "start_month": format_month(START),
        "costs": {"lost_profit": 1, "default_loss": ratio},
    }
    return Scorecard(**(usual | changes))


def cohort(goods, bads, month=FIRST, horizon=12, **known):
    unknown = [np.nan] * len(goods)
    columns = goods, bads, known.get("mean_score", unknown), known.get("applications", unknown)
    return Cohort(month, horizon, *(np.array(column, dtype=float) for column in columns))


def world_of(levels, slopes=1.0, power=1.0):
    """Log odds of `level` at a score of 650, rising by `slope` every 70 points.

    At D/L = 20 the cheapest cutoff is 620 for a level of 3.4, and 680 for one of 2.6.
    """
    bands = card_with().bands
    log_odds = np.c_[levels] + np.c_[slopes * np.ones(len(levels))] * (bands.midpoints - 650) / 70
    return World(bands, FIRST, normal_shares(bands, 650, 70), log_odds, default_timing(12, power))


def exact_cohorts(levels, slopes=1.0, power=1.0, accounts=100_000, horizons=range(1, 13)):
    """Cohorts with exactly their expected counts."""
    world = world_of(levels, slopes, power)
    booked = accounts * world.shares
    return [
        cohort(goods := booked * expit(log_odds) ** ((h / 12) ** power), booked - goods, month, h)
        for month, log_odds in enumerate(world.log_odds, start=FIRST)
        for h in horizons
    ]


def book_of(cohorts):
    return Book(card_with().bands, cohorts)


def booked_from(score, cohorts, *, applications=False):
    """The cohorts as a lender with this cutoff would have seen them."""
    seen = card_with().bands.lower >= score
    return [
        replace(
            c,
            goods=c.goods * seen,
            bads=c.bads * seen,
            applications=c.accounts if applications else c.applications,
        )
        for c in cohorts
    ]


def rescaled(card, cohorts, factor, shift=0):
    """The same book on another score scale. A negative factor mirrors it."""
    order = 1 if factor > 0 else -1
    changes = {
        "direction": card.direction if factor > 0 else "higher_is_riskier",
        "band_edges": [edge * factor + shift for edge in card.band_edges[::order]],
        "initial_cutoff": card.initial_cutoff and card.initial_cutoff * factor + shift,
    }
    other = Scorecard(**(card.model_dump() | changes))
    moved = [
        replace(
            c,
            goods=c.goods[::order],
            bads=c.bads[::order],
            mean_score=c.mean_score[::order] * factor + shift,
            applications=c.applications[::order],
        )
        for c in cohorts
    ]
    return other, Book(other.bands, moved)


def prosper_expected():
    return json.loads(shared("reference/prosper_expected.json").read_text())


def prosper_card(ratio):
    expected = prosper_expected()
    return card_with(
        ratio,
        band_edges=expected["settings"]["band_edges"],
        start_month=expected["settings"]["start_month"],
        initial_cutoff=expected["ratios"][str(ratio)]["initial_cutoff"],
    )


@cache
def prosper_book():
    rows, _ = read_outcomes(shared("data/prosper_loans.csv"), ReadOptions())
    bands = prosper_card(20).bands
    return Book(bands, tally(bands, 12, rows).cohorts)
