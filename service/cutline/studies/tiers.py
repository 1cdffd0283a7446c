"""The study of price tiers: where they part, how they differ, and whether that holds up."""

from contextlib import suppress

import numpy as np
from scipy.special import xlogy

from cutline.errors import InputError
from cutline.policy.scorecard.grades import grade_at, score_name
from cutline.stats import ScoreTable
from cutline.stats.comparison import split
from cutline.stats.holdouts.resampling import Urn, generator
from cutline.stats.inference.effects import Effect, effect_of, finite, normal_quantile
from cutline.stats.searches.tiers import Tiering, TiersFinding, best_tiers
from cutline.stats.types import Floats
from cutline.studies import intake
from cutline.studies.answers import Neighbours, OneMoreTier, Tier, TiersAnswer
from cutline.studies.options import TiersOptions
from cutline.studies.pricing import estimated_costs, given_costs
from cutline.studies.samples import Sample

# Bootstrap runs x distinct scores, and runs alone. Either takes about a minute at most.
_WORK, _MOST_RUNS = 100_000_000, 200


def tiers_study(
    sample: Sample, options: TiersOptions, holdout: Sample | None = None
) -> TiersAnswer:
    training, holdout = intake.part(sample, holdout, options.holdout_share)
    whole = table = intake.tabulate(training, options, options.direction)
    judge = None
    if holdout is not None:
        with intake.in_holdout():
            judge = intake.tabulate(holdout, options, table.direction)
    elif options.holdout_share:
        table, judge = split(whole, options.holdout_share, generator(options.seed))
    costs, warnings = given_costs(options), [*whole.warnings, *intake.doubts(sample)]
    try:
        costs = costs or estimated_costs(sample, options)
    except InputError as error:
        warnings.append(f"The tiers were not priced. {error}.")

    found = best_tiers(table, options.count, options.min_share, options.constraints)
    cutoffs, cuts = _cutoffs(table, found.best), found.best.cuts[::-1]
    counts, held = _counts(table, cutoffs), _counts(judge, cutoffs) if judge else None
    effects = _effects(table, cutoffs, options.confidence)
    held_effects = _effects(judge, cutoffs, options.confidence) if judge else None
    intervals = _intervals(table, options, warnings) if options.bootstrap_runs else []
    tiers = []
    for place, (goods, bads) in enumerate(counts.tolist()):
        cutoff = cutoffs[place] if place < len(cutoffs) else None
        profit = costs and goods * costs.lost_profit - bads * costs.default_loss
        tiers.append(
            Tier(
                cutoff=cutoff,
                grade=grade_at(cutoff, sample.grades),
                cutoff_interval=intervals[place] if place < len(intervals) else None,
                scores=(table.score[cuts[place] - 1], table.score[cuts[place + 1]]),
                goods=goods,
                bads=bads,
                share=(goods + bads) / table.total,
                bad_rate=bads / (goods + bads),
                holdout_share=None if held is None else held[place].sum() / held.sum(),
                holdout_bad_rate=None if held is None else _bad_rate(held[place]),
                profit_per_loan=None if profit is None else profit / (goods + bads),
            )
        )
    set_aside = {"missing": whole.missing, "special": whole.special}
    return TiersAnswer(
        direction=table.direction,
        counts=intake.counts_of(table).model_copy(update=set_aside),
        warnings=[
            *warnings,
            *intake.band_warnings(sample, effects, table.direction),
            *_too_alike(
                held_effects or effects, sample, "in the holdout" if judge else "on these loans"
            ),
        ],
        cutoffs=cutoffs,
        tiers=tiers,
        neighbours=[
            _neighbours(effect, held_effects[place] if held_effects else None)
            for place, effect in enumerate(effects)
        ],
        log_likelihood=found.best.log_likelihood,
        one_more_tier=_one_more(table, judge, found),
        score_groups=found.candidates,
        shortfall_bound=found.shortfall_bound,
        costs=costs,
        holdout_counts=intake.counts_of(judge) if judge else None,
        grades=list(sample.grades) if sample.grades else None,
    )


def _cutoffs(table: ScoreTable, tiering: Tiering) -> list[float]:
    return [float(score) + 0.0 for score in table.score[tiering.cuts[-2:0:-1]]]


def _counts(table: ScoreTable, cutoffs: list[float]) -> Floats:
    """[tier, goods or bads], safest first."""
    cuts = [len(table), *table.cuts_at(np.array(cutoffs)), 0]
    return -np.diff([table.goods_declined[cuts], table.bads_declined[cuts]]).T + 0.0


def _bad_rate(counts: Floats) -> float | None:
    return finite(counts[1] / counts.sum()) if counts.any() else None


def _effects(table: ScoreTable, cutoffs: list[float], confidence: float) -> list[Effect]:
    counts, weights = _counts(table, cutoffs), np.tile(table.loan_weights, 2)
    z = normal_quantile(confidence)
    pairs = (np.concatenate([counts[place + 1], counts[place]]) for place in range(len(cutoffs)))
    return [effect_of(c, cells, weights, z) for c, cells in zip(cutoffs, pairs, strict=True)]


def _neighbours(effect: Effect, held: Effect | None) -> Neighbours:
    return Neighbours(
        cutoff=effect.cutoff,
        relative_risk=effect.relative_risk,
        relative_risk_interval=effect.relative_risk_interval,
        phi=effect.phi,
        phi_interval=effect.phi_interval,
        holdout_relative_risk=held.relative_risk if held else None,
        holdout_phi=held.phi if held else None,
    )


def _too_alike(effects: list[Effect], sample: Sample, where: str) -> list[str]:
    return [
        f"The tiers that meet at {score_name(effect.cutoff, sample.grades)} do not clearly differ "
        f"in risk {where}: fewer tiers may serve as well."
        for effect in effects
        if effect.phi != 1 and not (effect.phi_interval and effect.phi_interval.lower > 0)
    ]


def _one_more(
    table: ScoreTable, judge: ScoreTable | None, found: TiersFinding
) -> OneMoreTier | None:
    if found.one_more is None:
        return None

    def on_holdout(tiering: Tiering, held: ScoreTable) -> float:
        cutoffs = _cutoffs(table, tiering)
        # Half a loan each way, so that one bad in a tier that had none is not infinitely unlikely.
        seen = _counts(table, cutoffs) + 0.5
        return float(xlogy(_counts(held, cutoffs), seen / seen.sum(axis=1, keepdims=True)).sum())

    gain = found.one_more.log_likelihood - found.best.log_likelihood
    explained = found.best.log_likelihood - found.one_tier_log_likelihood
    return OneMoreTier(
        cutoffs=_cutoffs(table, found.one_more),
        log_likelihood_gain=gain,
        gain_share=gain / explained if explained > 0 else 0,
        holdout_gain=on_holdout(found.one_more, judge) - on_holdout(found.best, judge)
        if judge
        else None,
    )


def _intervals(
    table: ScoreTable, options: TiersOptions, warnings: list[str]
) -> list[tuple[float, float]]:
    """Percentiles of each cutoff, over tables drawn with replacement."""
    runs, most = options.bootstrap_runs, min(_WORK // len(table), _MOST_RUNS)
    if runs > most:
        raise InputError(f"bootstrap_runs: with {len(table):,} distinct scores, at most {most:,}")
    urns = Urn("goods", table.sampled.goods), Urn("bads", table.sampled.bads)
    rng, found = generator(options.seed), []
    for _ in range(runs):
        drawn = table.resampled(*(urn.draw(rng) for urn in urns))
        with suppress(InputError):
            best = best_tiers(drawn, options.count, options.min_share, options.constraints).best
            found.append(_cutoffs(drawn, best))
    if len(found) < runs:
        warnings.append(
            f"{runs - len(found):,} of {runs:,} bootstrap runs allowed fewer tiers, and the "
            "intervals leave them out."
        )
    if not found:
        return []
    tail = round((1 - options.confidence) / 2, 12)
    low, high = np.quantile(found, [tail, 1 - tail], axis=0, method="inverted_cdf").tolist()
    return list(zip(low, high, strict=True))
