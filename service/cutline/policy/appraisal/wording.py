"""The recommendation in words: its headline, its reason and its cautions."""

from collections.abc import Iterator, Mapping

import numpy as np

from cutline.policy.appraisal.choice import Choice
from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.limits import broken_limits, limits_text
from cutline.policy.appraisal.results import Verdict
from cutline.policy.appraisal.valuation import risk_change
from cutline.policy.book.applicants import Mix
from cutline.policy.book.cohorts import CohortKey, cohort_name
from cutline.policy.costs.basis import CostsUsed, NoCosts
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.money import money
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.grades import flipped

TOO_LITTLE = "Too little data to say"
CONFLICT = "No cutoff meets all the limits"
OR_TERMS = " Or give funding_rate, to value each loan from its amount, rate and term."
# Where less than this share of the loans missed the cutoff, they were probably picked by hand.
_EXCEPTIONS = 0.15
_WORTH_SAYING = 0.05
_LARGE_CHANGE = 1.2
_OVERDUE_MONTHS, _FEW_DECISIONS = 3, 1000


def headline(verdict: Verdict, to: Cutoff, current: Cutoff) -> str:
    if verdict == "too_little_data":
        return TOO_LITTLE
    if to.score is None:
        return "No cutoff makes money on these costs"
    if verdict == "keep":
        return f"Keep the cutoff at {current}"
    return f"Move the cutoff from {current} to {to}"


def reason(figures: Figures, verdict: Verdict, choice: Choice, current: Cutoff) -> str:
    card = figures.card
    limits = limits_text(card, choice.limited_by)
    if choice.keep_range is None:
        both = " together" if len(choice.limited_by) > 1 else ""
        return f"No cutoff meets {limits}{both}. {current} stays until a limit is changed."
    why = _why_move(figures, current, choice.recommended) if verdict == "move" else None
    why = why or _why_stay(figures, verdict, choice, current)
    if limits and (forgone := figures.gain(choice.cheapest, choice.unlimited)):
        why += (
            f" It is held back by {limits}: with no limits, "
            f"{_within_a_sentence(_named(choice.unlimited))} "
            f"would make {money(forgone.amount, card.currency)} a year more than {choice.cheapest}."
        )
    return why


def _why_move(figures: Figures, current: Cutoff, to: Cutoff) -> str:
    card, bands = figures.card, figures.card.bands
    if broken := broken_limits(card, figures.position(current)):
        return f"The cutoff of {current} breaks {limits_text(card, broken)}."
    if to.score is None:
        return "At any cutoff, bad loans lose more than good ones earn. Check the costs first."
    loosens = bands.strictness(to) < bands.strictness(current)
    does = "earn more than they lose on defaults" if loosens else "lose more than they earn"
    return f"Loans {flipped(bands.between(current, to), bands.grades)} are expected to {does}."


def _why_stay(figures: Figures, verdict: Verdict, choice: Choice, current: Cutoff) -> str:
    card, gain = figures.card, figures.gain(current, choice.cheapest)
    if gain is None or gain.amount <= 0:
        if verdict == "keep":
            inside = "safely inside the limits" if choice.limited_by else "among the known scores"
            return f"No other cutoff {inside} is expected to make more money."
        return f"No cutoff looks better than {current}, but the loans are too few to rule one out."
    better = f"{_named(choice.cheapest)} looks better by {money(gain.amount, card.currency)} a year"
    if card.change_cost is not None and gain.amount <= card.change_cost:
        return f"{better}, but a change costs {money(card.change_cost, card.currency)}."
    if verdict == "keep":
        return f"{better}, but the gain is too small or too unsure to act on."
    return f"{better}, but chance could explain that. Keep {current} for now."


def weak_costs(used: CostsUsed, age: int, share: float) -> str:
    if used.source == "terms":
        return (
            f"The costs are those of loans booked up to {used.as_of}, {age} months before the "
            "newest. Upload loans with their amount, rate and term to renew them."
        )
    return (
        f"The costs come from the {used.closed_loans:,.0f} loans booked up to {used.as_of}, which "
        f"are {share:.0%} of the book and at least {age} months older than its newest. Prices and "
        "risk may have changed since, so they support no move. With columns for each loan's "
        "amount, rate, term, closed_date and loss, and a funding_rate, today's loans can be valued."
    )


def suspects_caution(suspects: Mapping[CohortKey, str]) -> list[str]:
    if not suspects:
        return []
    months, newest = len({month for month, _ in suspects}), max(suspects)
    count = "One month looks" if months == 1 else f"{months} months look"
    return [
        f"{count} wrong, and {'is' if months == 1 else 'are'} left out of these figures. "
        f"In {cohort_name(newest)}, {suspects[newest]}."
    ]


def step_caution(figures: Figures, step: Cutoff | None) -> Iterator[str]:
    if step and (broken := broken_limits(figures.card, figures.position(step))):
        limits = limits_text(figures.card, broken)
        yield f"The first step, to {step}, still breaks {limits}, so it needs approval."


def _named(cutoff: Cutoff) -> str:
    return "Declining everyone" if cutoff.score is None else f"A cutoff of {cutoff}"


def _within_a_sentence(words: str) -> str:
    return words[:1].lower() + words[1:]


def cautions(figures: Figures, outlook: Outlook, current: Cutoff, to: Cutoff) -> Iterator[str]:
    bands, mix, known = outlook.bands, figures.mix, outlook.shares > 0
    if not (mix and figures.known_cutoffs):
        return
    yield from _against_closed_loans(figures, outlook, current, to)
    yield from _about_terms(figures)
    yield from _about_freshness(figures, mix)
    for name in () if isinstance(figures.basis, NoCosts) else figures.basis.used.set_by_hand:
        what = "makes (L)" if name == "lost_profit" else "loses (D)"
        yield f"What a loan {what} was set by hand. All else about the costs is as it was measured."
    if (profit := outlook.profit_per_year(to)) < 0:
        yield (
            f"At {to}, a year's loans are expected to lose {money(-profit, figures.card.currency)} "
            "in all: look at their prices and at the limits."
        )
    is_booked, loosest = mix.source == "accounts", figures.known_cutoffs[0]
    if is_booked and (outlook.profit[known] >= 0).all():
        yield (
            f"Every band that you book is expected to make money, down to {loosest}. A looser "
            "cutoff may pay too, but there are no such loans to judge it by: a small test share "
            "would find out."
        )
    pays = (outlook.profit >= 0)[:: bands.sign]
    losing = (bands.accepted(to) * outlook.shares)[:: bands.sign] * ~pays
    if (share := float(losing[np.cumsum(pays & known[:: bands.sign]) > 0].sum())) >= _WORTH_SAYING:
        yield (
            f"Some safer bands, with {share:.0%} of the volume, are expected to lose money while "
            "riskier ones make it. No cutoff can mend that: look at their price and loan size."
        )
    unused = bands.accepted(current) * (1 - bands.accepted(loosest))
    if is_booked and unused.any():
        would_lose = ", but some would lose money if they came" * any(unused[outlook.profit < 0])
        yield (
            f"No loan riskier than {loosest} was booked in {mix.first_month} to {mix.last_month}, "
            f"although the cutoff is {current}. Those scores are not valued here{would_lose}."
        )
    beyond = 1 - outlook.shares @ bands.accepted(current)
    if (
        is_booked
        and bands.strictness(to) < bands.strictness(current)
        and 1e-9 < beyond < _EXCEPTIONS
    ):
        yield (
            f"The gain is for the loans that you booked on the declined side of {current}. If they "
            "were exceptions, they may be safer than others with their score, and far fewer."
        )
    if to != current and outlook.fit.extrapolates(to):
        yield f"No recent outcome is known at {to}, so the risk there is extrapolated."


def _about_freshness(figures: Figures, mix: Mix) -> Iterator[str]:
    card, cohorts = figures.card, list(figures.book)
    newest = max(cohort.month + cohort.horizon_months for cohort in cohorts)
    if figures.month - card.reporting_lag_months - newest > _OVERDUE_MONTHS:
        yield f"The outcomes end in {format_month(newest)}, so any later change in risk is unseen."
    newest_loans = max(cohort.month for cohort in cohorts)
    if mix.loan_mix and parse_month(mix.last_month) < newest_loans - _OVERDUE_MONTHS:
        yield f"The applications end in {mix.last_month}, so approval rates are those of then."
    if mix.source != "decisions":
        return
    if parse_month(mix.last_month) < newest_loans:
        yield (
            f"Loans are still being booked, but the decision log has few or none of them after "
            f"{mix.last_month}. Approvals and volume are those of the log until then."
        )
    if sum(mix.counts) < _FEW_DECISIONS:
        yield f"Approvals and money rest on {mix}, which are few. Check that they were real."


def _about_terms(figures: Figures) -> Iterator[str]:
    if isinstance(figures.basis, NoCosts) or (used := figures.basis.used).source != "terms":
        return
    yield from figures.history.cautions if figures.history else ()
    if used.as_of and parse_month(used.as_of) < max(cohort.month for cohort in figures.book):
        yield (
            f"The uploads of loans booked after {used.as_of} did not renew the costs. Their "
            "receipts say why."
        )
    if (used.months_seen or 0) + 1 < (used.longest_term or 0):
        yield (
            f"Loans run for up to {used.longest_term} months, but few have been followed beyond "
            f"{used.months_seen}. Later defaults and repayments are carried on from that age, "
            "which widens the interval."
        )
    if not used.early_repayment:
        yield (
            "The file does not say when any loan was repaid, so none is taken to repay early. That "
            "overstates the interest earned: name a closed_date_column."
        )


def _against_closed_loans(
    figures: Figures, outlook: Outlook, current: Cutoff, to: Cutoff
) -> Iterator[str]:
    """Cautions where today's risk differs from that of the loans behind the costs."""
    if isinstance(basis := figures.basis, NoCosts):
        return
    bands = outlook.bands
    loans, each = basis.closed_by_band(bands)
    gained = bands.accepted(to) - bands.accepted(current)
    if gained @ (loans * each) < 0:
        did = "made" if gained.sum() < 0 else "lost"
        yield (
            f"The {np.abs(gained) @ loans:,.0f} closed loans with these scores {did} money "
            "overall. The advice differs because it rests on today's risk and mix of scores."
        )
    change = risk_change(outlook, basis)
    if not 1 / _LARGE_CHANGE < change < _LARGE_CHANGE:
        higher, less, stricter = (
            ("higher", "less", "stricter") if change > 1 else ("lower", "more", "looser")
        )
        yield (
            f"Risk at a given score is now {abs(change - 1):.0%} {higher} than it was for the "
            "closed loans that gave the costs. If defaults after the horizon have moved likewise, "
            f"a good loan earns {less} than is taken here, which favours a {stricter} cutoff."
        )
