"""The cutpoint studies: a sample and its options in, an answer out."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cutline import stats
from cutline.errors import InputError
from cutline.policy.scorecard.grades import grade_at
from cutline.stats.comparison import HOLDOUT_SHARE
from cutline.stats.learners.learning import MAX_GROUPS
from cutline.stats.searches.finding import Finding
from cutline.studies import intake
from cutline.studies.answers import (
    ChiSquareAnswer,
    CompareAnswer,
    CostAnswer,
    EvaluateAnswer,
    KsAnswer,
    TreeAnswer,
)
from cutline.studies.options import (
    ChiSquareOptions,
    CompareOptions,
    CostOptions,
    EvaluateOptions,
    KsOptions,
    SearchOptions,
    TreeOptions,
)
from cutline.studies.pricing import against_realised, estimated_costs, given_costs
from cutline.studies.samples import Sample

# Bootstrap runs x distinct scores. Each keeps the slowest request of its kind to about a minute.
SCAN_WORK = 200_000_000
TEST_WORK = 100_000_000
# Bootstrap runs x the scores or groups that a learner sees.
LEARNER_WORK = 400_000


def ks_study(sample: Sample, options: KsOptions) -> KsAnswer:
    return KsAnswer(**_search(stats.ks, sample, options))


def chi_square_study(sample: Sample, options: ChiSquareOptions) -> ChiSquareAnswer:
    method = partial(
        stats.chi_square, trim=options.trim, round_to=options.round_to, fisher=options.fisher
    )
    return ChiSquareAnswer(**_search(method, sample, options))


def tree_study(sample: Sample, options: TreeOptions) -> TreeAnswer:
    method = partial(
        stats.tree,
        algorithm=options.algorithm,
        class_weight=options.class_weight,
        seed=options.seed,
    )
    return TreeAnswer(**_search(method, sample, options))


def cost_study(sample: Sample, options: CostOptions) -> CostAnswer:
    intake.check(sample)
    costs = given_costs(options) or estimated_costs(sample, options)
    if costs is None:
        raise InputError("lost_profit and default_loss are required, or a file's profit_column")
    method = partial(
        stats.least_cost, lost_profit=costs.lost_profit, default_loss=costs.default_loss
    )
    return CostAnswer(costs=costs, **_search(method, sample, options))


def evaluate_study(sample: Sample, options: EvaluateOptions) -> EvaluateAnswer:
    table = intake.whole_table(sample, options)
    results = stats.evaluate(table, cutoffs=options.cutoffs, confidence=options.confidence)
    return EvaluateAnswer(
        direction=table.direction,
        counts=intake.counts_of(table),
        warnings=[
            *table.warnings,
            *intake.doubts(sample),
            *intake.band_warnings(sample, results, table.direction),
        ],
        results=results,
    )


def compare_study(
    sample: Sample, options: CompareOptions, holdout: Sample | None = None
) -> CompareAnswer:
    training, holdout = intake.part(sample, holdout, options.holdout_share)
    table = intake.tabulate(training, options, options.direction)
    judge: stats.ScoreTable | float = options.holdout_share or HOLDOUT_SHARE
    if holdout is not None:
        with intake.in_holdout():
            judge = intake.tabulate(holdout, options, table.direction)
    costs, doubts = given_costs(options), intake.doubts(sample)
    try:
        costs = costs or estimated_costs(sample, options)
    except InputError as error:
        if options.rank_by == "cost" or "cost" in (options.methods or ()):
            raise
        doubts.append(f"The candidates were not priced. {error}.")
    found = stats.compare(
        table,
        holdout=judge,
        methods=options.methods,
        cutoffs=options.cutoffs,
        trim=options.trim,
        round_to=options.round_to,
        fisher=options.fisher,
        class_weight=options.class_weight,
        lost_profit=costs.lost_profit if costs else None,
        default_loss=costs.default_loss if costs else None,
        rank_by=options.rank_by,
        constraints=options.constraints,
        runs=options.bootstrap_runs,
        seed=options.seed,
        confidence=options.confidence,
    )
    doubts += against_realised(sample, options, costs, found)
    set_aside = {"missing": table.missing, "special": table.special}
    return CompareAnswer(
        cutoff=found.cutoff,
        status=found.status,
        grade=grade_at(found.cutoff, sample.grades),
        direction=found.direction,
        warnings=[
            *found.warnings,
            *doubts,
            *intake.band_warnings(sample, found.candidates, found.direction),
        ],
        candidates=found.candidates,
        costs=costs,
        cheapest_cutoff=found.cheapest_cutoff,
        cheapest_status=found.cheapest_status,
        methods=found.methods,
        score_groups=found.score_groups,
        counts=intake.counts_of(found.training).model_copy(update=set_aside),
        holdout_counts=intake.counts_of(found.holdout),
    )


def _search(
    method: Callable[..., Finding], sample: Sample, options: SearchOptions
) -> dict[str, Any]:
    """The fields of a search's answer."""
    table = intake.whole_table(sample, options)
    _check_work(len(table), options)
    search = partial(method, constraints=options.constraints)
    found = search(table)
    warnings = [*found.warnings, *intake.doubts(sample)]
    effect = spread = None
    if found.cutoff is not None:
        [effect] = stats.evaluate(table, cutoffs=[found.cutoff], confidence=options.confidence)
        warnings += intake.band_warnings(sample, [effect], table.direction)
    if runs := options.bootstrap_runs:
        spread = stats.bootstrap(
            search, table, runs=runs, seed=options.seed, confidence=options.confidence
        )
        if spread.runs_without_rule:
            warnings.append(
                f"{spread.runs_without_rule:,} of {runs:,} bootstrap runs found no cutoff, "
                "and the interval leaves them out."
            )
    answer = dict(vars(found))
    answer.update(warnings=warnings, effect=effect, bootstrap=spread)
    if curve := answer.get("curve"):
        points = zip(*(column.tolist() for column in curve.values()), strict=True)
        answer["curve"] = [dict(zip(curve, point, strict=True)) for point in points]
    return answer | {
        "counts": intake.counts_of(table),
        "grade": grade_at(found.cutoff, sample.grades),
    }


def _check_work(scores: int, options: SearchOptions) -> None:
    most = (SCAN_WORK if isinstance(options, KsOptions | CostOptions) else TEST_WORK) // scores
    if isinstance(options, TreeOptions):
        most = min(most, LEARNER_WORK // min(max(scores, 400), MAX_GROUPS))
    if options.bootstrap_runs > most:
        raise InputError(
            f"bootstrap_runs: with {scores:,} distinct scores this method allows at most "
            f"{most:,}. Ask for fewer runs, or round the scores"
        )
