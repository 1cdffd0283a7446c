"""A large card book that drifts as the time-varying paper's case study does."""

import numpy as np

from benchmarks.worlds import World, default_timing, normal_shares
from cutline.operations import job
from cutline.operations.live import settings
from cutline.operations.outcomes.revisions import Revision
from cutline.operations.transaction import changing
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.settings import Costs, Scorecard
from cutline.store.audit import COMMAND_LINE

SCORECARD = "simulated-cards"
# The case study's (intercept, slope) at six-month steps. The third slope is printed as 0.0238,
# which contradicts the paper's own costs for that period.
_CASE_STUDY = np.array(
    [(-1.4715, 0.02609), (1.0973, 0.0168), (2.1602, 0.0138), (2.8014, 0.011), (3.1424, 0.0103)]
)
_MONTHS = 62
# Moves the case study's scores to a range that looks like bureau points.
_SCORE_OFFSET = 400


def portfolio(through):
    """Five years of the book, as known in month `through`."""
    card = Scorecard(
        direction="higher_is_safer",
        band_edges=tuple(float(edge) for edge in range(450, 851, 10)),
        start_month=format_month(through - 48),
        costs=Costs(lost_profit=5, default_loss=1000),
        initial_cutoff=660,
    )
    steps = np.linspace(0, len(_CASE_STUDY) - 1, _MONTHS)
    intercept, slope = (np.interp(steps, range(len(_CASE_STUDY)), c) for c in _CASE_STUDY.T)
    intercept += np.random.default_rng(1).normal(0, 0.04, _MONTHS)
    world = World(
        bands=card.bands,
        first_month=through - _MONTHS,
        shares=normal_shares(card.bands, 655, 70),
        log_odds=intercept[:, None] + slope[:, None] * (card.bands.midpoints - _SCORE_OFFSET),
        timing=default_timing(card.horizon_months),
    )
    newest = through - card.reporting_lag_months
    return card, [c for c in world.draw(100_000, seed=2) if c.month + c.horizon_months <= newest]


def load_portfolio(db):
    card, cohorts = portfolio(month_of(db.now().year, db.now().month))
    settings.put(db, SCORECARD, card.model_dump(mode="json"), COMMAND_LINE)
    with changing(db, SCORECARD, COMMAND_LINE) as tx:
        Revision.of_upload(tx, cohorts, whole_extract=False).write(tx)
    job.refit(db, SCORECARD, COMMAND_LINE)
