"""A scorecard's health: has the book drifted, and is the evidence still fresh?"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from cutline import limits
from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.book.applicants import Population
from cutline.policy.book.book import Book
from cutline.policy.checks.suspects import suspect_warnings
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.fitting.misfit import misfit_warning
from cutline.policy.fitting.outlook import CutoffFields
from cutline.policy.health import monitors
from cutline.policy.health.findings import (
    EvidenceAge,
    Finding,
    Health,
    LiveCost,
    Overdue,
    Stability,
    Suspect,
)
from cutline.policy.health.tiers import tier_gaps, tier_warnings
from cutline.policy.money import money
from cutline.policy.months import LAST_MONTH, Month, format_month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.definitions import strategies_of

_BASELINE_MONTHS = 12
_LARGE_EXCESS = 0.02
# Months beyond the age at which evidence first becomes usable.
_STALE_MONTHS = 24


def assess_health(
    appraisal: Appraisal, book: Book, *, live: Cutoff | None, evidence: Mapping[str, Evidence]
) -> Health:
    """Measures drift and freshness, and words the warnings.

    `book` has the suspect cohorts too. `evidence` is that of each series' current cutoff.
    """
    card, now, suspects = appraisal.card, appraisal.month, appraisal.suspects
    full = card.horizon_months
    newest = now - full - card.reporting_lag_months
    cohorts = [monitors.cohort_health(card, appraisal.book, c) for c in book.mature(card, now)]
    horizons = sorted({strategy.horizon_months for strategy in strategies_of(card).values()})
    rates = (monitors.constant_rate(card, book, h, newest) for h in horizons if h < full)

    baseline, stability = _stability(card, book, now)
    decided = sorted((m, counts) for m, counts in book.decided.items() if counts.applicants.any())
    health = Health(
        month=format_month(now),
        warnings=[],
        warning_kinds=[],
        suspects=[
            Suspect(month=format_month(month), horizon_months=horizon, reason=reason)
            for (month, horizon), reason in suspects.items()
        ],
        approvals=[monitors.approvals_of(*pair) for pair in decided],
        mix=appraisal.mix,
        stability_baseline=baseline,
        stability=stability,
        cohorts=cohorts,
        slope_trend=monitors.slope_trend(cohorts, card.bands.sign),
        calibration=monitors.calibration_of(cohorts),
        constant_rate=[rate for rate in rates if rate],
        overdue=[late for h in horizons if (late := _overdue(card, book, h, now))],
        evidence_ages=[_age(series, held, now) for series, held in evidence.items()],
        live_cost=_live_cost(appraisal, live) if live else None,
        tiers=list(tier_gaps(card, appraisal.book.mature(card, now), live)),
    )
    found = [
        *(("suspect", warning) for warning in suspect_warnings(suspects)),
        *_feed_warnings(card, health),
        *_drift_warnings(card, health),
        *(("tiers_alike", warning) for warning in tier_warnings(health.tiers)),
        *_evidence_warnings(card, health, evidence),
    ]
    findings = [Finding(kind=kind, tone=_tone(card, kind), text=text) for kind, text in found]
    findings.sort(key=lambda finding: finding.tone == "info")
    kinds, texts = [each.kind for each in findings], [each.text for each in findings]
    return health.model_copy(
        update={"findings": findings, "warnings": texts, "warning_kinds": kinds}
    )


def _tone(card: Scorecard, kind: str) -> Literal["bad", "warn", "info"]:
    """What bears only on a strategy or a cutoff that is not in use needs no attention."""
    live = strategies_of(card)[card.live_strategy]
    assumes_it = live.horizon_months < card.horizon_months and live.conversion == "constant_rate"
    if kind in ("misfit", "extrapolated_optimum") or (kind == "default_timing" and not assumes_it):
        return "info"
    return "bad" if kind == "suspect" else "warn"


def drift_gauges(health: Health) -> dict[str, float]:
    """The newest value of each headline measure. One that is unknown is left out."""
    cohort = health.cohorts[-1] if health.cohorts else None
    ages = {age.series: age.age_months for age in health.evidence_ages}
    gauges = {
        "population_stability_index": max(
            (s.psi for s in newest_of_each(health.stability)), default=None
        ),
        "gini": cohort.gini if cohort else None,
        "ks": cohort.ks if cohort else None,
        "slope": cohort.slope if cohort else None,
        "actual_to_predicted_bads": health.calibration.ratio if health.calibration else None,
        "overdue_cohorts": max((late.cohorts for late in health.overdue), default=0),
        "live_evidence_age_months": ages.get("live"),
        "live_excess_cost_ratio": health.live_cost.excess_share if health.live_cost else None,
        "suspect_cohorts": len(health.suspects),
        "health_warnings": len(health.warnings),
    }
    return {name: float(value) for name, value in gauges.items() if value is not None}


def newest_of_each(stability: Sequence[Stability]) -> list[Stability]:
    """The newest month against each baseline: that of the loans, and that of the applicants.

    A baseline whose months stopped a year ago no longer says anything of today.
    """
    newest = {row.source == "accounts": row for row in stability}.values()
    last = max((parse_month(row.month) for row in newest), default=0)
    return [row for row in newest if parse_month(row.month) >= last - _BASELINE_MONTHS]


def _stability(
    card: Scorecard, book: Book, now: Month
) -> tuple[tuple[str, str] | None, list[Stability]]:
    """Each month's stability index, and the months of the newest baseline.

    Applicants and booked accounts each have their own baseline.
    """
    months = sorted({cohort.month for cohort in book} | book.decided.keys())
    groups: dict[bool, dict[Month, Population]] = {}
    for month in months:
        population = book.population(month, LAST_MONTH + limits.HORIZON_MONTHS)
        if population and month <= now and population.is_solid:
            groups.setdefault(population.source == "accounts", {})[month] = population
    span, found = None, []
    for group in sorted(groups.values(), key=max):
        before_start = [month for month in group if month < parse_month(card.start_month)]
        base = before_start[:_BASELINE_MONTHS] or list(group)[:1]
        baseline = np.sum([group[month].counts for month in base], axis=0)
        # A month would only be set against itself.
        if judged := {month: scores for month, scores in group.items() if base != [month]}:
            span, sign = (format_month(base[0]), format_month(base[-1])), card.bands.sign
            found += [monitors.stability_of(*pair, baseline, span, sign) for pair in judged.items()]
    return span, sorted(found, key=lambda stability: stability.month)


def _overdue(card: Scorecard, book: Book, horizon: int, now: Month) -> Overdue | None:
    delay = horizon + card.reporting_lag_months
    if newest := book.newest_month(horizon, now - horizon):
        first = newest + 1
    elif horizon == card.horizon_months:
        first = parse_month(card.start_month) - delay
    else:
        # A lender need not post short horizons at all.
        return None
    # The cohort that falls due this month has until the month's end to arrive.
    late = range(first, now - delay)
    if not late:
        return None
    return Overdue(
        horizon_months=horizon,
        first_month=format_month(late[0]),
        last_month=format_month(late[-1]),
        cohorts=len(late),
    )


def _age(series: str, evidence: Evidence, now: Month) -> EvidenceAge:
    month = evidence.fit.month if evidence.fit else None
    age = now - parse_month(month) if month else None
    return EvidenceAge(series=series, cohort_month=month, age_months=age)


def _live_cost(appraisal: Appraisal, live: Cutoff) -> LiveCost | None:
    if (outlook := appraisal.outlook) is None:
        return None
    optimum, advice = outlook.optimum, appraisal.advice(live)
    cost, least = outlook.cost(live), outlook.cost(optimum)
    excess = max(cost - least, 0)
    return LiveCost(
        basis="tracked_line",
        cohort_month=format_month(outlook.fit.cohorts[-1].month),
        live=CutoffFields.of(live),
        optimum=CutoffFields.of(optimum),
        live_cost=cost,
        optimum_cost=least,
        excess_cost=excess,
        excess_share=excess / cost if cost > 0 else 0,
        outside_observed_range=outlook.fit.extrapolates(live) or outlook.fit.extrapolates(optimum),
        misfit=misfit_warning(outlook),
        recommended=CutoffFields.of(advice.recommended.as_cutoff),
        saving_per_year=advice.saving_per_year,
    )


def _drift_warnings(card: Scorecard, health: Health) -> Iterator[tuple[str, str]]:
    for last in newest_of_each(health.stability):
        if last.shift == "large":
            yield (
                "population_shift",
                f"the population has shifted to {last.towards} scores: the stability index of the "
                f"{last.counted} is {last.psi:.2f} in {last.month}, and above "
                f"{monitors.LARGE_PSI} is a large change",
            )
    if (trend := health.slope_trend) and trend.ageing:
        yield (
            "ageing",
            f"the scorecard is ageing: its slope has flattened to {trend.slope:.3g}, by "
            f"{abs(trend.change_per_year):.2g} a year over {trend.cohorts} cohorts. "
            "A new cutoff cannot restore its power to rank",
        )
    if (recent := health.calibration) and recent.off:
        yield (
            "calibration",
            f"the newest {recent.cohorts} mature cohorts had {recent.bads:,.0f} bads where "
            f"{recent.predicted_bads:,.0f} were predicted",
        )
    for rate in health.constant_rate:
        if not rate.holds:
            way = "over" if rate.learned and rate.learned < rate.assumed else "under"
            yield (
                "default_timing",
                f"the default rate is not constant: {rate.early_share:.0%} of the bads at "
                f"{card.horizon_months} months show by month {rate.horizon_months}, not about "
                f"{1 / rate.assumed:.0%}. Strategies that assume a constant rate {way}state the "
                "risk: use adaptive, or a learned conversion",
            )
    if cost := health.live_cost:
        if cost.misfit:
            yield "misfit", cost.misfit
        if cost.saving_per_year > 0:
            yield (
                "costly_cutoff",
                f"moving the live cutoff to {cost.recommended.as_cutoff} should gain "
                f"{money(cost.saving_per_year, card.currency)} a year",
            )
        elif cost.recommended.cutoff != cost.live.cutoff:
            to = cost.recommended.as_cutoff
            yield "outside_limits", f"the live cutoff breaks a limit, so it should move to {to}"
        if cost.outside_observed_range and cost.live != cost.optimum:
            yield (
                "extrapolated_optimum",
                "the live cutoff and the line's break-even differ on scores with no known "
                "outcomes: the risk there is extrapolated, and counts only for known applicants",
            )


def _feed_warnings(card: Scorecard, health: Health) -> Iterator[tuple[str, str]]:
    if not health.cohorts:
        yield "no_outcomes", f"no mature outcomes at {card.horizon_months} months have been posted"
    for late in health.overdue:
        months = " to ".join(dict.fromkeys([late.first_month, late.last_month]))
        yield "overdue", f"outcomes at {late.horizon_months} months are overdue for {months}"


def _evidence_warnings(
    card: Scorecard, health: Health, evidence: Mapping[str, Evidence]
) -> Iterator[tuple[str, str]]:
    oldest = card.horizon_months + card.reporting_lag_months + _STALE_MONTHS
    # An old cutoff that is still about the cheapest needs no attention.
    confirmed = health.live_cost and health.live_cost.excess_share <= _LARGE_EXCESS
    live_age = next((age.age_months for age in health.evidence_ages if age.series == "live"), None)
    if live_age and live_age > oldest and (health.overdue or not confirmed):
        yield "old_evidence", f"the live cutoff rests on a cohort that is {live_age} months old"
    if "live" in evidence and evidence["live"].outside_observed_range:
        yield (
            "extrapolated_cutoff",
            "the live cutoff was set outside the scores with known outcomes, by extrapolation",
        )
