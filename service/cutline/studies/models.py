"""The model study: fit a logistic regression, and scale it for a scorecard."""

import numpy as np
from pydantic import TypeAdapter, ValidationError

from cutline import limits, stats
from cutline.errors import InputError, TooLargeError
from cutline.policy.fields import ShortText
from cutline.policy.scorecard.score_model import Points, ScoreModel
from cutline.stats.holdouts.resampling import deal, generator
from cutline.stats.inference.regression import Regression
from cutline.stats.types import Mask
from cutline.studies import intake
from cutline.studies.answers import Counts, ModelAnswer
from cutline.studies.options import ModelOptions
from cutline.studies.samples import FeatureRows

# Rows x (features + 20), where 20 stands for the work on a row that no feature adds to:
# in one fit, and over all the fits that backward selection may need.
FIT_WORK = 50_000_000
SELECTION_WORK = 500_000_000
_ROW_WORK = 20
# Peduzzi et al. (1996).
_LOANS_PER_FEATURE = 10

_NAME: TypeAdapter[str] = TypeAdapter(ShortText)


def model_study(
    rows: FeatureRows, options: ModelOptions, holdout: FeatureRows | None = None
) -> ModelAnswer:
    _check_features(rows, holdout)
    training, holdout = intake.part(rows, holdout, options.holdout_share)
    if options.holdout_share is not None:
        held = _hold_out(training, options.holdout_share, options.seed)
        training, holdout = intake.take(training, ~held), intake.take(training, held)
    selects = options.selection == "backward"
    _check_work(len(training.bad), len(training.features), selects)
    fit = stats.fit_logistic(
        training.features,
        training.bad,
        weight=training.weight,
        stay_p_value=options.stay_p_value if selects else None,
        population_bad_rate=options.population_bad_rate,
        confidence=options.confidence,
    )
    model = _score_model(fit, options)

    warnings = intake.doubts(rows)
    if fit.missing:
        warnings.append(f"{fit.missing:,.10g} loans were set aside for a missing feature.")
    if min(fit.goods, fit.bads) < _LOANS_PER_FEATURE * len(fit.terms):
        rarer = "bads" if fit.bads < fit.goods else "goods"
        warnings.append(
            f"There are fewer than {_LOANS_PER_FEATURE} {rarer} for each feature, "
            "so the estimates are uncertain."
        )
    if selects and fit.terms[0].p_value > options.stay_p_value:
        warnings.append(f"No feature meets stay_p_value. {fit.terms[0].name} is kept as the last.")
    judged = None
    if holdout is not None:
        with intake.in_holdout():
            judged = stats.score_table(
                fit.log_odds(holdout.features),
                holdout.bad,
                weight=holdout.weight,
                direction="higher_is_riskier",
            )
    return ModelAnswer(
        direction=model.direction,
        counts=Counts(goods=fit.goods, bads=fit.bads, missing=fit.missing, special=0),
        warnings=warnings,
        model=model,
        estimates=[fit.intercept, *fit.terms],
        removed=fit.removed,
        log_likelihood=fit.log_likelihood,
        c_statistic=fit.c_statistic,
        holdout_c_statistic=None if judged is None else judged.auc,
        holdout_counts=None if judged is None else intake.counts_of(judged),
    )


def _check_features(rows: FeatureRows, holdout: FeatureRows | None) -> None:
    if not 1 <= len(rows.features) <= limits.FEATURES:
        raise InputError(
            f"features: there must be from 1 to {limits.FEATURES}, not {len(rows.features):,}"
        )
    for name in rows.features:
        try:
            _NAME.validate_python(name)
        except ValidationError:
            raise InputError(
                f"features: the name {name[:40]!r} must be one line of 1 to 200 characters"
            ) from None
    if holdout is not None and (odd := set(rows.features) ^ set(holdout.features)):
        raise InputError(f"holdout: its features and the training set's differ in {sorted(odd)}")


def _check_work(rows: int, features: int, selects: bool) -> None:
    most = FIT_WORK // (features + _ROW_WORK)
    if selects:
        most = min(most, SELECTION_WORK // ((features + _ROW_WORK) * features))
    if rows > most:
        raise TooLargeError(
            f"a fit of {features} features{' with backward selection' if selects else ''} takes "
            f"at most {most:,} rows, not {rows:,}. Sample the goods, and set population_bad_rate"
        )


def _hold_out(rows: FeatureRows, share: float, seed: int) -> Mask:
    """A share of the good rows and of the bad rows. A row's weight goes with it."""
    rng = generator(seed)
    counted = np.ones(len(rows.bad)) if rows.weight is None else np.sign(rows.weight)
    goods, bads = (deal(counted * (rows.bad == outcome), share, rng) for outcome in (0, 1))
    if not (goods.any() and bads.any()):
        raise InputError("holdout_share: a split needs at least two good rows and two bad rows")
    return goods + bads > 0


def _score_model(fit: Regression, options: ModelOptions) -> ScoreModel:
    for term in (fit.intercept, *fit.terms):
        if abs(term.estimate) > limits.MAGNITUDE:
            raise InputError(f"column {term.name}: its values are too small; multiply them up")
    points = None
    if options.base is not None and options.base_odds and options.pdo:
        points = Points(base=options.base, base_odds=options.base_odds, pdo=options.pdo)
    return ScoreModel(
        intercept=fit.intercept.estimate,
        coefficients={term.name: term.estimate for term in fit.terms},
        reference_values=fit.means,
        points=points,
    )
