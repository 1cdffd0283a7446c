"""The risk model's term for a segment: a change of level and of slope, with the rest held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from cutline.policy.risk.at_risk import AtRisk
from cutline.policy.risk.columns import Term, priors_of
from cutline.policy.risk.hazard import Hazard
from cutline.policy.risk.model import RiskModel
from cutline.policy.risk.regression import Design, regress
from cutline.stats.types import Floats


@dataclass(frozen=True, eq=False)
class PartModel:
    model: RiskModel
    # [source, band]: the error of what the part adds to the log hazard of default.
    errors: Floats
    # Of its defaults being like the other parts'.
    p_value: float


def part_models(whole: RiskModel, parts: Sequence[AtRisk], *, picked: bool) -> list[PartModel]:
    """The model for each part of the book. Unless they were `picked`, small ones are shrunk."""
    defaults = np.array([_summed(whole.default, p, p.loans, p.defaults) for p in parts])
    added, errors = _departures(whole.default, defaults, picked)
    added = added + whole.default.departure
    models = [replace(whole, default=replace(whole.default, departure=own)) for own in added]
    if hazard := whole.prepayment:
        repaid = np.array([_summed(hazard, p, p.could_prepay, p.prepayments) for p in parts])
        models = [
            replace(model, prepayment=replace(hazard, departure=own))
            for model, own in zip(models, _departures(hazard, repaid, picked)[0], strict=True)
        ]
    return [*map(PartModel, models, errors, _p_values(defaults, whole.default.columns.score))]


def _summed(hazard: Hazard, rows: AtRisk, at_risk: Floats, events: Floats) -> Floats:
    """By band: the loans at risk, their events, and those that the whole's hazard expects."""
    expected = -at_risk * np.expm1(-hazard.fitted(rows))
    return np.array([at_risk.sum(axis=0), events.sum(axis=0), expected.sum(axis=0)])


def _departures(hazard: Hazard, sums: Floats, picked: bool) -> tuple[Floats, Floats]:
    """[part, band]: what each adds to the log hazard. Also its errors, as [part, source, band]."""
    (at_risk, events, expected), score = sums.transpose(1, 0, 2), hazard.columns.score
    usual = np.clip(expected / np.maximum(at_risk, 1e-300), 1e-15, 1 - 1e-9)
    count, each, none = len(sums), np.eye(len(sums)), np.zeros((len(score), 0))
    span, offset = np.zeros(count, np.int64), np.log(-np.log1p(-usual))
    design = Design(none[:1], each, each, none, score, np.ones((1, 1)), span, offset)
    names = ("picked", "picked_score") if picked else ("segment", "segment_score")
    priors = priors_of([Term(name, np.ones(count)) for name in names])
    found = regress(design, at_risk, events, priors)
    # [part, coefficient, band].
    columns = np.hstack([each[:, :, None] * np.ones(len(score)), each[:, :, None] * score])
    return found.coefficients @ columns, found.errors @ columns


def _p_values(sums: Floats, score: Floats) -> list[float]:
    """By the likelihood ratio of each part's defaults, in the riskier and in the safer bands."""
    _, seen, expected = sums.transpose(1, 0, 2)
    shares = expected / np.maximum(expected.sum(axis=0), 1e-300)
    expected = shares * np.maximum(seen.sum(axis=0), 0)
    is_safer = score > np.average(score, weights=expected.sum(axis=0) + 1e-300)
    # The other parts hold the rest of a band's defaults, so a large part can stray less.
    seen, expected, chance = (
        np.maximum(each @ np.c_[is_safer, ~is_safer], 1e-9)
        for each in (seen, expected, expected * (1 - shares))
    )
    halved_deviance = (xlogy(seen, seen / expected) - seen + expected) * expected / chance
    p_values: list[float] = np.exp(-(halved_deviance * (chance > 1e-6)).sum(axis=1)).tolist()
    return p_values
