"""Weighted logistic regression of bad on features, with the tables that SAS prints."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.inference.effects import Interval, normal_quantile, ratio_interval
from cutline.stats.inference.significance import pearson_log_p
from cutline.stats.logistic import Estimate, solve_logistic
from cutline.stats.tables.tabulate import score_table
from cutline.stats.types import Floats, Mask

# A column is collinear when the earlier ones leave less than this share of its variance.
_COLLINEAR = 1e-10
# A standardised coefficient whose variance, per loan of the rarer class, is above this has run
# off to infinity, and the solver stopped only because rounding hid the rest of the way.
_RUNAWAY = 1e12


@dataclass(frozen=True, kw_only=True)
class Term:
    """A row of the table of estimates. The odds ratio is of bad, per unit of the feature."""

    name: str
    estimate: float
    standard_error: float
    wald_chi_square: float
    p_value: float
    log10_p: float
    odds_ratio: float | None
    odds_ratio_interval: Interval | None


@dataclass(frozen=True, kw_only=True)
class Regression:
    """ln(odds of bad) = intercept + the sum of each term's estimate times its feature."""

    intercept: Term
    terms: list[Term]
    # By backward selection, in order, each as it stood when it was dropped.
    removed: list[Term]
    # Weighted means of the features that were kept.
    means: dict[str, float]
    log_likelihood: float
    c_statistic: float
    goods: float
    bads: float
    # The weight of the rows that were set aside for a missing feature.
    missing: float

    def log_odds(self, features: Mapping[str, ArrayLike]) -> Floats:
        """The log odds of bad. NaN where a feature is missing."""
        if absent := [term.name for term in self.terms if term.name not in features]:
            raise InputError(f"features: missing {', '.join(absent)}")
        columns = {term.name: checks.column(term.name, features[term.name]) for term in self.terms}
        checks.same_length(columns)
        return _log_odds(self.intercept, self.terms, columns)


def fit_logistic(
    features: Mapping[str, ArrayLike],
    bad: ArrayLike,
    *,
    weight: ArrayLike | None = None,
    stay_p_value: float | None = None,
    population_bad_rate: float | None = None,
    confidence: float = 0.95,
) -> Regression:
    """Fit by maximum likelihood. Rows with a missing feature are set aside and counted.

    With `stay_p_value`, the weakest feature is dropped until every p-value is at most that, or
    one feature is left. `population_bad_rate` corrects the intercept and the means.
    """
    z = normal_quantile(confidence)
    if stay_p_value is not None:
        checks.check_between("stay_p_value", stay_p_value, 0, 1)
    names = list(features)
    matrix, is_bad, weights, missing = _rows(features, bad, weight)
    bads, goods = weights * is_bad, weights * ~is_bad
    total_goods, total_bads = float(goods.sum()), float(bads.sum())
    checks.check_classes(total_goods, total_bads)
    _check_columns(names, matrix, is_bad, weights)

    removed = []
    while True:
        estimate = _solve(names, matrix, bads, goods)
        errors = np.sqrt(np.diag(estimate.covariance))
        terms = [
            _term(*row, z) for row in zip(names, estimate.coefficients[1:], errors[1:], strict=True)
        ]
        weakest = min(range(len(terms)), key=lambda i: terms[i].wald_chi_square)
        if stay_p_value is None or terms[weakest].p_value <= stay_p_value or len(terms) == 1:
            break
        removed.append(terms[weakest])
        del names[weakest]
        matrix = np.delete(matrix, weakest, axis=1)

    intercept = _term("intercept", estimate.coefficients[0], errors[0], None)
    log_odds = _log_odds(intercept, terms, dict(zip(names, matrix.T, strict=True)))
    if population_bad_rate is not None:
        checks.check_between("population_bad_rate", population_bad_rate, 0, 1)
        # Sampling on the outcome biases the intercept alone (King and Zeng, 2001).
        oversampling = total_bads / total_goods * (1 - population_bad_rate) / population_bad_rate
        intercept = _term("intercept", intercept.estimate - math.log(oversampling), errors[0], None)
        weights = goods + bads / oversampling
    return Regression(
        intercept=intercept,
        terms=terms,
        removed=removed,
        means=dict(zip(names, (weights @ matrix / weights.sum()).tolist(), strict=True)),
        log_likelihood=-float(
            bads @ np.logaddexp(0, -log_odds) + goods @ np.logaddexp(0, log_odds)
        ),
        c_statistic=score_table(
            log_odds, is_bad, weight=goods + bads, direction="higher_is_riskier"
        ).auc,
        goods=total_goods,
        bads=total_bads,
        missing=missing,
    )


def _log_odds(intercept: Term, terms: list[Term], columns: Mapping[str, Floats]) -> Floats:
    # Column by column, so that equal rows get equal scores to the last digit.
    total = np.full(len(columns[terms[0].name]), intercept.estimate)
    for term in terms:
        total += term.estimate * columns[term.name].astype(np.float64, copy=False)
    return total


def _rows(
    features: Mapping[str, ArrayLike], bad: ArrayLike, weight: ArrayLike | None
) -> tuple[Floats, Mask, Floats, float]:
    """The rows that count, and the weight of those with a missing feature."""
    columns = {name: checks.column(name, features[name]) for name in list(features)}
    if not columns:
        raise InputError("features: there must be at least one")
    outcomes = checks.column("bad", bad)
    weights = np.ones(len(outcomes)) if weight is None else checks.column("weight", weight)
    checks.same_length({"bad": outcomes, "weight": weights})
    is_bad, weights = checks.check_outcomes(outcomes), checks.check_weights("weight", weights)
    complete = np.ones(len(outcomes), dtype=bool)
    for name, values in columns.items():
        checks.same_length({"bad": outcomes, f"feature {name}": values})
        checks.check_numbers(name, values)
        if np.isnan(values).all():
            raise InputError(f"column {name}: every value is missing")
        complete &= ~np.isnan(values)
    keep = complete & (weights > 0)
    matrix = np.array([values[keep] for values in columns.values()], dtype=np.float64).T
    return matrix, is_bad[keep], weights[keep], float(weights[~complete].sum())


def _standardise(matrix: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The centred columns, and their standard deviations."""
    shares = weights / weights.sum()
    centred = matrix - shares @ matrix
    return centred, np.sqrt(np.einsum("i,ij,ij->j", shares, centred, centred))


def _check_columns(names: list[str], matrix: Floats, is_bad: Mask, weights: Floats) -> None:
    centred, spread = _standardise(matrix, weights)
    for name, values, deviation in zip(names, matrix.T, spread, strict=True):
        if values.min() == values.max() or deviation < 1e-100:
            raise InputError(f"column {name} is constant, and so collinear with the intercept")
    centred *= np.sqrt(weights / weights.sum())[:, None]
    correlation = centred.T @ centred / np.outer(spread, spread)
    for i in range(1, len(names)):
        shares = np.linalg.lstsq(correlation[:i, :i], correlation[:i, i])[0]
        if 1 - shares @ correlation[:i, i] < _COLLINEAR:
            others = ", ".join(names[j] for j in np.flatnonzero(np.abs(shares) > 1e-4))
            raise InputError(f"column {names[i]} is collinear with {others}: leave one out")
    for name, values in zip(names, matrix.T, strict=True):
        of_bads, of_goods = values[is_bad], values[~is_bad]
        for side, low, high in (("above", of_goods, of_bads), ("below", of_bads, of_goods)):
            if low.max() <= high.min():
                raise InputError(
                    f"column {name} separates goods from bads: every bad is at or {side} every "
                    "good. With such separation its coefficient is infinite, so leave it out"
                )


def _solve(names: list[str], matrix: Floats, bads: Floats, goods: Floats) -> Estimate:
    weights = bads + goods
    spread = _standardise(matrix, weights)[1]
    with np.errstate(all="ignore"):
        estimate = solve_logistic(matrix, bads, goods)
        if estimate is not None and np.all(np.diag(estimate.covariance) > 0):
            variances = np.diag(estimate.covariance)[1:] * spread**2
            if variances.max() * min(bads.sum(), goods.sum()) < _RUNAWAY:
                return estimate
        # Blurring each outcome makes the fit finite. As the blur fades, the coefficients that
        # separate keep growing and the others settle.
        blurred, sharper = (
            solve_logistic(matrix, bads + blur * goods, goods + blur * bads)
            for blur in (1e-4, 1e-6)
        )
    if blurred is None or sharper is None:
        raise InputError(
            f"the fit does not converge: columns {', '.join(names)} are nearly collinear, "
            "or nearly separate goods from bads"
        )
    growth = np.abs(sharper.coefficients - blurred.coefficients)[1:] * spread
    culprits = ", ".join(names[i] for i in np.flatnonzero(growth >= 0.2 * growth.max()))
    raise InputError(
        f"columns {culprits} together separate goods from bads. With such separation their "
        "coefficients are infinite, so leave one out"
    )


def _term(name: str, estimate: float, error: float, z: float | None) -> Term:
    """Without `z`, there is no odds ratio."""
    wald = float(estimate / error) ** 2
    log_p = float(pearson_log_p(np.array(wald)))
    interval = None if z is None else ratio_interval(estimate, z * error)
    return Term(
        name=name,
        estimate=float(estimate),
        standard_error=float(error),
        wald_chi_square=wald,
        p_value=math.exp(log_p),
        log10_p=log_p / math.log(10),
        odds_ratio=math.exp(estimate) if interval else None,
        odds_ratio_interval=interval,
    )
