"""Judge a sample's values, and part it into training and holdout rows."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.policy.book.cohorts import Cohort
from cutline.policy.book.tally import mostly_bad
from cutline.policy.scorecard.bands import Bands
from cutline.stats import ScoreTable, checks, count_table, score_table
from cutline.stats.inference.effects import Effect
from cutline.stats.types import Direction, Floats, Mask, safer_sign, score_text
from cutline.studies.answers import Counts
from cutline.studies.options import SampleOptions
from cutline.studies.samples import FeatureRows, Sample, ScoreCounts, ScoredLoans

Rows = TypeVar("Rows", bound=Sample | FeatureRows)

# A mean weight beyond these is more likely a survey weight or a balance than a count.
_PLAUSIBLE_WEIGHTS = (0.5, 100)


def stored_sample(bands: Bands, cohorts: Iterable[Cohort]) -> ScoreCounts:
    """Pool cohorts of one horizon. A band stands at its riskier edge."""
    pooled = list(cohorts)
    if not pooled:
        raise InputError("no outcomes are stored for these months at this horizon")
    if len({cohort.horizon_months for cohort in pooled}) > 1:
        raise InputError("horizon_months: cohorts of different horizons cannot be pooled")
    return ScoreCounts(
        score=bands.riskier_edges,
        grades=bands.grades,
        goods=np.sum([cohort.goods for cohort in pooled], axis=0),
        bads=np.sum([cohort.bads for cohort in pooled], axis=0),
    )


def check(sample: Sample | FeatureRows) -> None:
    """Checked here, before any row is moved, so that a message names the sender's own row."""
    numbers = sample.features if isinstance(sample, FeatureRows) else {"score": sample.score}
    weights: dict[str, Floats | None]
    if isinstance(sample, ScoreCounts):
        outcomes, weights = None, {"goods": sample.goods, "bads": sample.bads}
    else:
        outcomes, weights = sample.bad, {"weight": sample.weight}
    rest = {"bad": outcomes, **weights, "holdout": sample.holdout}
    for name, values in numbers.items():
        checks.same_length({f"feature {name}" if name in rest else name: values, **rest})
        if len(values) > limits.ROWS:
            raise TooLargeError(f"{name} has {len(values):,} rows; the limit is {limits.ROWS:,}")
        checks.check_numbers(name, values, sample.row_number)
    if outcomes is not None:
        checks.check_outcomes(outcomes, sample.row_number)
    for name, weight in weights.items():
        if weight is not None:
            checks.check_weights(name, weight, sample.row_number)


@contextmanager
def in_holdout() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"holdout: {error}") from None


def part(sample: Rows, holdout: Rows | None, share: float | None) -> tuple[Rows, Rows | None]:
    """The checked training rows, and the holdout if one is given, apart or as marked rows."""
    check(sample)
    marked = sample.holdout
    if holdout is not None and (marked is not None or holdout.holdout is not None):
        raise InputError("holdout: give it apart or as marked rows, not both")
    if share is not None and (holdout is not None or marked is not None):
        raise InputError("holdout_share has no effect when a holdout is given")
    if holdout is not None:
        with in_holdout():
            check(holdout)
    if marked is None:
        return sample, holdout
    if marked.all() or not marked.any():
        raise InputError("holdout: it must mark some rows, but not all")
    return take(sample, ~marked), take(sample, marked)


def take(sample: Rows, keep: Mask) -> Rows:
    columns: dict[str, Any] = {}
    for field in fields(sample):
        value = getattr(sample, field.name)
        if isinstance(value, dict):
            columns[field.name] = {name: values[keep] for name, values in value.items()}
        elif isinstance(value, np.ndarray):
            columns[field.name] = value[keep]
        elif field.name == "grades":
            columns[field.name] = value
    columns["holdout"] = None
    return type(sample)(**columns)


def whole_table(sample: Sample, options: SampleOptions) -> ScoreTable:
    """For a study that has no use for a holdout."""
    if sample.holdout is not None:
        raise InputError("holdout: only a comparison, tiers or a model fit uses one; leave it out")
    check(sample)
    return tabulate(sample, options, options.direction)


def tabulate(sample: Sample, options: SampleOptions, direction: Direction | None) -> ScoreTable:
    if sample.grades and direction == "higher_is_riskier":
        raise InputError("direction: grades are listed safest first, so leave it out")
    settings: dict[str, Any] = {
        "direction": "higher_is_safer" if sample.grades else direction,
        "special_codes": options.special_codes,
        "population_bad_rate": options.population_bad_rate,
    }

    def at(score: Floats) -> ScoreTable:
        if isinstance(sample, ScoredLoans):
            return score_table(score, sample.bad, weight=sample.weight, **settings)
        return count_table(score, goods=sample.goods, bads=sample.bads, **settings)

    table = at(sample.score)
    if sample.band_upper is None or table.direction == "higher_is_safer":
        return table
    # A cutoff is the riskiest score accepted, so a band stands at its riskier edge.
    is_code = np.isin(sample.score, options.special_codes)
    return at(np.where(is_code, sample.score, sample.band_upper))


def counts_of(table: ScoreTable) -> Counts:
    sampled = table.sampled
    return Counts(
        goods=sampled.total_goods,
        bads=sampled.total_bads,
        missing=table.missing,
        special=table.special,
    )


def doubts(sample: Sample | FeatureRows) -> list[str]:
    if isinstance(sample, ScoreCounts):
        bads, loans = sample.bads.sum(), sample.bads.sum() + sample.goods.sum()
    else:
        weight = np.ones(len(sample.bad)) if sample.weight is None else sample.weight
        bads, loans = weight @ sample.bad, weight.sum()
    return [*sample.warnings, *mostly_bad(bads, loans), *_weight_warnings(sample)]


def band_warnings(sample: Sample, effects: Sequence[Effect], direction: Direction) -> list[str]:
    """Where a cutoff would not part the scores as the file's bands do."""
    if sample.band_upper is None:
        return []
    lower, upper, sign = sample.score, sample.band_upper, safer_sign(direction)
    split = [e.cutoff for e in effects if ((lower < e.cutoff) & (e.cutoff < upper)).any()]
    left_out = np.empty(0)
    if sample.closed_end is not None:
        left_out = (lower if sign > 0 else upper)[sample.closed_end == sign]
    on_edge = [effect.cutoff for effect in effects if effect.cutoff in left_out]
    return [
        f"The cutoff {score_text(cutoff)} lies inside a band, all of which was counted as declined."
        for cutoff in split[:1]
    ] + [
        f"A cutoff of {score_text(cutoff)} accepts that very score, but the label includes the "
        "other end of its band, so scores on an edge are counted one band off. To get these "
        f"figures, use the next score {'above' if sign > 0 else 'below'} {score_text(cutoff)}."
        for cutoff in on_edge[:1]
    ]


def _weight_warnings(sample: Sample | FeatureRows) -> list[str]:
    if isinstance(sample, ScoreCounts) or sample.weight is None:
        return []
    rows, total = np.count_nonzero(sample.weight), float(sample.weight.sum())
    if _PLAUSIBLE_WEIGHTS[0] * rows <= total <= _PLAUSIBLE_WEIGHTS[1] * rows:
        return []
    return [
        f"P-values and intervals read weights as counts, so these {rows:,} rows count as "
        f"{total:,.10g} loans. If they are not, scale the weights to average 1."
    ]
