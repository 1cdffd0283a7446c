"""Whether the risk line fits the counts near the cutoff, and whether a model fits the line."""

import math

import numpy as np
from scipy.special import expit

from cutline.policy.fitting.line import maximum_likelihood
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.scorecard.scale import CERTAINTY, to_axis
from cutline.policy.scorecard.score_model import ScoreModel

# In log odds: the standard deviation of the bell that weights the bands around break-even.
_NEAR = 0.3
_CLEAR_ERRORS = 3
# A large book makes any bend significant, so it must also cost this share of the expected cost.
_COSTLY = 0.002
# Drift seldom moves the risk at a score by this factor. A different scale does.
_OTHER_MEANING = 3


def misfit_warning(outlook: Outlook) -> str | None:
    """Warns if a score test finds the counts near break-even far off a straight line."""
    outlook = outlook.shifted(0)
    fit, bands = outlook.fit, outlook.bands
    used = fit.goods + fit.bads > 0
    axis, bads = to_axis(bands.scale, fit.positions[used]), fit.bads[used]
    accounts = fit.goods[used] + bads
    # Fitted afresh, since a tracked line may rightly lie above or below all of these counts.
    straight = maximum_likelihood(axis, fit.goods[used], bads)
    if straight is None or used.sum() < 3:
        return None
    p_bad = expit(-straight.log_odds(axis))
    away = ((outlook.line.log_odds(fit.positions[used]) - outlook.break_even_log_odds) / _NEAR) ** 2
    near = np.exp((away.min() - away) / 2)

    weights = accounts * p_bad * (1 - p_bad)
    design = np.sqrt(weights)[:, None] * np.c_[np.ones(len(axis)), axis - axis.mean()]
    bell = np.sqrt(weights) * near
    unexplained = bell - design @ np.linalg.lstsq(design, bell)[0]
    seen, expected = float(near @ bads), float(near @ (accounts * p_bad))
    total = float(near @ accounts)
    if abs(seen - expected) <= _CLEAR_ERRORS * math.hypot(*unexplained) + 0.5 or expected >= total:
        return None

    shift = math.log(
        (total - seen + 0.5) / (seen + 0.5) * (expected + 0.5) / (total - expected + 0.5)
    )
    local = outlook.shifted(shift)
    cost, least = (local.cost(each.optimum) for each in (outlook, local))
    if cost - least <= _COSTLY * abs(cost):
        return None
    better = "declining everyone" if local.optimum.score is None else f"about {local.optimum}"
    warning = (
        f"the line does not fit near its cutoff: the bad rate there was {seen / total:.2%}, where "
        f"a straight line gives {expected / total:.2%}. That would move the cheapest cutoff from "
        f"{outlook.optimum} to {better}"
    )
    could_be_probability = bands.edges[0] >= 0 and bands.edges[-1] <= max(CERTAINTY.values())
    if bands.scale == "points" and bands.sign < 0 and could_be_probability:
        warning += ". If the score is a probability, set score_scale"
    return warning


def model_mismatch(model: ScoreModel, outlook: Outlook) -> str | None:
    """Says so if the model puts quite another risk on the book's scores than its outcomes do."""
    fit = outlook.fit
    passed = np.cumsum(fit.goods + fit.bads)
    for score in fit.positions[np.searchsorted(passed, passed[-1] * np.array([0.5, 0.2, 0.8]))]:
        claimed, seen = model.probability_at(score), float(outlook.p_bad_at(np.array([score]))[0])
        if not seen / _OTHER_MEANING < claimed < seen * _OTHER_MEANING:
            return f"it puts the risk at {score:.4g} at {claimed:.2%}, where loans had {seen:.2%}"
    return None
