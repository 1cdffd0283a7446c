"""The adaptive strategy: each month, take the appraisal's advice."""

from cutline.policy.appraisal import wording
from cutline.policy.appraisal.appraisal import Appraisal, appraise
from cutline.policy.book.book import Book
from cutline.policy.costs.basis import CostBasis
from cutline.policy.money import save_or_cost
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.schedule import Review


def review_adaptive(
    card: Scorecard,
    book: Book,
    basis: CostBasis | None,
    on_request: bool,
    month: Month,
    in_force: Cutoff | None,
) -> Review:
    """One month's review. It keeps no state, so the job can resume in any month."""
    full, last = card.horizon_months, month - card.reporting_lag_months
    has_news = any(book.cohort(last - h, h) for h in book.horizons if h <= full)
    appraisal = appraise(card, book, month, basis=basis) if has_news or on_request else None
    if appraisal is None or appraisal.mature_bads is None:
        cohort = f"cohort {format_month(last - full)} at {full} months"
        if book.cohort(last - full, full):
            return Review(month, "held", f"{cohort} has no accounts")
        return Review(month, "waiting", f"{cohort} has not been posted")

    choice, outlook = appraisal.choice(in_force), appraisal.outlook
    if choice is None or (in_force is None and choice.keep_range is None):
        return Review(month, "held", appraisal.lack or appraisal.weak_costs or wording.CONFLICT)
    if in_force is None:
        reason = "the risk model's best guess inside the limits"
        return Review(month, "published", reason, choice.recommended, outlook)
    to, gain = choice.recommended, appraisal.gain(in_force, choice.recommended)
    reason = wording.reason(appraisal, "keep" if to == in_force else "move", choice, in_force)
    if to == in_force or gain is None:
        reason = f"keeping {in_force}. {reason}{_unknown_applicants(appraisal, in_force)}"
        return Review(month, "held", reason, outlook=outlook)
    worth = save_or_cost(gain.amount, card.currency)
    reason = f"moving from {in_force} to {to} is expected to {worth} a year. {reason}"
    return Review(month, "published", reason, to, outlook, in_force)


def _unknown_applicants(appraisal: Appraisal, in_force: Cutoff) -> str:
    """Says so if looser scores should pay, but nobody is known to have them."""
    strictness, outlook = appraisal.card.bands.strictness, appraisal.outlook
    loosest = min([in_force, *appraisal.known_cutoffs], key=strictness)
    if outlook is None or loosest != in_force or strictness(outlook.optimum) >= strictness(loosest):
        return ""
    return (
        f" Scores down to {outlook.optimum} may pay, but nobody is known to have them: post "
        "applications for those bands, or send applicants to /decision"
    )
