"""The one recommendation: keep the cutoff or move it, and what that is worth a year."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from cutline.policy.book.cohorts import CohortKey, cohort_name
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.misfit import misfit_warning
from cutline.policy.live.guardrails import swap_set
from cutline.policy.scorecard.bands import Cutoff
from cutline.report.results import Advice, Position, Verdict
from cutline.report.valuation import Adviser, Case, adviser_for
from cutline.stats.types import score_text

# Where less than this share of the loans missed the cutoff, they were probably picked by hand.
_EXCEPTIONS = 0.15
_WORTH_SAYING = 0.05


def advise(adviser: Adviser | str, current: Cutoff) -> Advice:
    if isinstance(adviser, str):
        return Advice(
            verdict="too_little_data",
            headline=_headline("too_little_data", current, current),
            reason=adviser,
            current=Position.of(current),
            recommended=Position.of(current),
        )
    verdict, cheapest = adviser.judge()
    recommended, yearly = cheapest if verdict == "move" else current, adviser.yearly
    headline, reason = _headline(verdict, current, recommended), _reason(adviser, verdict, cheapest)
    cautions = []
    if suspects := adviser.case.suspects:
        trusted = _without_suspects(adviser.case)
        cautions.append(_suspects_caution(suspects, trusted, recommended))
        if verdict == "move" and adviser.way_to(trusted) != adviser.way_to(recommended):
            headline = "Check the outcomes first"
            reason = f"They favour {recommended}, but only because of months that look wrong."
            verdict, recommended = "too_little_data", current
    saving, error = adviser.saving(recommended)
    return Advice(
        verdict=verdict,
        headline=headline,
        reason=reason,
        current=adviser.position(current),
        recommended=adviser.position(recommended),
        cheapest=adviser.position(cheapest),
        saving_per_year=saving,
        saving_per_year_interval=(saving - Z_95 * error, saving + Z_95 * error),
        yearly_volume=yearly.population,
        mix=yearly.mix,
        swap_set=swap_set(
            adviser.case.card.model_copy(update={"population": yearly.population}),
            current,
            cheapest,
            yearly,
            yearly.mix,
        ),
        break_even=evidence_for(cheapest, yearly).break_even,
        cautions=[*cautions, *_cautions(adviser, recommended)],
    )


def _without_suspects(case: Case) -> Cutoff:
    adviser = adviser_for(replace(case, book=case.book.without(case.suspects)))
    verdict, cheapest = ("keep", case.current) if isinstance(adviser, str) else adviser.judge()
    return cheapest if verdict == "move" else case.current


def _suspects_caution(suspects: Mapping[CohortKey, str], trusted: Cutoff, advised: Cutoff) -> str:
    months, newest = len({month for month, _ in suspects}), max(suspects)
    count = "One month looks" if months == 1 else f"{months} months look"
    return (
        f"{count} wrong. In {cohort_name(newest)}, {suspects[newest]}. "
        f"Without {'it' if months == 1 else 'them'} the advice would be "
        f"{'the same' if trusted == advised else trusted}."
    )


def _headline(verdict: Verdict, current: Cutoff, recommended: Cutoff) -> str:
    if verdict == "too_little_data":
        return "Too little data to say"
    if recommended.score is None:
        return "No cutoff makes money on these costs"
    if verdict == "keep":
        return f"Keep the cutoff at {current}"
    return f"Move the cutoff from {current} to {recommended}"


def _reason(adviser: Adviser, verdict: Verdict, cheapest: Cutoff) -> str:
    current, bands = adviser.current, adviser.outlook.bands
    if verdict == "move":
        if cheapest.score is None:
            return "At any cutoff, bad loans lose more than good ones earn. Check the costs first."
        ends = sorted(
            bands.edges[-1 if bands.sign > 0 else 0] if c.score is None else c.score
            for c in (current, cheapest)
        )
        scores = f"Loans scored between {score_text(ends[0])} and {score_text(ends[1])}"
        if adviser.way_to(cheapest) < 0:
            return f"{scores} are expected to lose more on defaults than they earn."
        return f"{scores} are expected to earn more than they lose on defaults."
    if cheapest == current:
        if verdict == "keep":
            return "No other cutoff is expected to make more money on the scores that are known."
        return f"No cutoff looks better than {current}, but the loans are too few to rule one out."
    other = "Declining everyone" if cheapest.score is None else f"A cutoff of {cheapest}"
    if verdict == "keep":
        return f"{other} looks better, but the gain is too small or too unsure to act on."
    return f"{other} looks better, but chance could explain that. Keep {current} for now."


def _cautions(adviser: Adviser, recommended: Cutoff) -> Iterator[str]:
    outlook, current, choices = adviser.outlook, adviser.current, adviser.choices()
    bands, mix, known = outlook.bands, outlook.mix, outlook.shares > 0
    if not (mix and choices):
        return
    is_booked = mix.source == "accounts"
    if is_booked and (outlook.profit[known] >= 0).all():
        yield (
            f"Every band that you book is expected to make money, down to {choices[0]}. A looser "
            "cutoff may pay too, but there are no such loans to judge it by: a small test share "
            "would find out."
        )
    pays = (outlook.profit >= 0)[:: bands.sign]
    losing = (bands.accepted(recommended) * outlook.shares)[:: bands.sign] * ~pays
    if (share := float(losing[np.cumsum(pays & known[:: bands.sign]) > 0].sum())) >= _WORTH_SAYING:
        yield (
            f"Some safer bands, with {share:.0%} of the volume, are expected to lose money while "
            "riskier ones make it. No cutoff can mend that: look at their price and loan size."
        )
    unused = bands.accepted(current) * (1 - bands.accepted(choices[0]))
    if is_booked and unused.any():
        yield (
            f"No loan riskier than {choices[0]} was booked in {mix.first_month} to "
            f"{mix.last_month}, although the cutoff is {current}. Those scores are not valued here"
            + (
                ", but some would lose money if they came."
                if unused[outlook.profit < 0].any()
                else "."
            )
        )
    beyond = 1 - outlook.expect(current).acceptance_rate
    if is_booked and adviser.way_to(recommended) > 0 and beyond < _EXCEPTIONS:
        yield (
            f"The gain is for the loans that you booked on the declined side of {current}. If they "
            "were exceptions, they may be safer than others with their score, and far fewer."
        )
    if recommended != current and outlook.fit.extrapolates(recommended):
        yield f"No recent outcome is known at {recommended}, so the risk there is extrapolated."
    if misfit := misfit_warning(outlook):
        yield f"{misfit[:1].upper()}{misfit[1:]}."
