"""The one appraisal. Every page, route and command takes its cutoff and its money from here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from cutline.policy.appraisal import wording
from cutline.policy.appraisal.choice import choose, first_step
from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.results import Advice
from cutline.policy.appraisal.tiers import tier_positions
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.costs.basis import CostBasis, CostsUsed
from cutline.policy.fitting.evidence import break_even_of
from cutline.policy.fitting.tracking import track
from cutline.policy.months import Month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard

# With fewer, the line's own standard errors are not to be trusted.
_FEWEST_BADS = 30
# Measured costs must rest on this share of the loans, booked up to so many months before the last.
_LEAST_COSTED, _OLDEST_COSTS = 1 / 3, 30


def appraise(
    card: Scorecard,
    book: Book,
    month: Month,
    suspects: Mapping[CohortKey, str] = MappingProxyType({}),
    basis: CostBasis | str | None = None,
) -> "Appraisal":
    """Values cutoffs on all that a review in `month` may see, but for the suspect cohorts.

    `book` holds the outcomes and the applicants. `basis` says where the card's costs came from.
    """
    return Appraisal(card, book.trusted(suspects), month, basis or CostBasis.given(card), suspects)


@dataclass(frozen=True, eq=False)
class Appraisal(Figures):
    suspects: Mapping[CohortKey, str]

    @cached_property
    def yearly(self) -> "Appraisal":
        """This appraisal with its expected costs on a year's volume, and not on `population`."""
        volume = self.mix.per_year if self.mix else 1
        return replace(self, card=self.card.model_copy(update={"population": volume}))

    @cached_property
    def costs(self) -> CostsUsed | None:
        if isinstance(self.basis, str):
            return None
        used = self.basis.used
        age = None if used.as_of is None else max(self.month - parse_month(used.as_of), 0)
        return used.model_copy(update={"age_months": age})

    @cached_property
    def lack(self) -> str | None:
        """Why the book cannot advise, if it cannot."""
        tracked = track(self.card, self.book, self.month)
        if tracked is None:
            return f"No loan has yet been followed for the whole {self.card.horizon_months} months."
        if self.bads < _FEWEST_BADS:
            return f"The mature loans hold {self.bads:,.0f} bads, and advice needs {_FEWEST_BADS}."
        if not tracked.fit.usable:
            return f"The outcomes do not show that the score ranks risk: {tracked.fit.problem}."
        if isinstance(self.basis, str):
            or_terms = "" if self.card.pricing else wording.OR_TERMS
            return f"The file gives no costs: {self.basis}.{or_terms}"
        return None

    @cached_property
    def weak_costs(self) -> str | None:
        """Why costs that were measured can support no move, if they cannot."""
        used, months = self.costs, {cohort.month for cohort in self.book}
        if used is None or used.source == "given" or used.as_of is None or not months:
            return None
        loans = sum(float(self.book.vintage(month)[0].accounts.sum()) for month in months)
        age, share = max(months) - parse_month(used.as_of), (used.closed_loans or loans) / loans
        if age <= _OLDEST_COSTS and share >= _LEAST_COSTED:
            return None
        return wording.weak_costs(used, age, share)

    def advice(self, current: Cutoff, candidate: Cutoff | None = None) -> Advice:
        """The recommendation for a lender at `current`, with the worth of any `candidate`."""
        return self.valued(self.yearly._recommendation(current), current, candidate)

    def valued(
        self, said: Mapping[str, Any], current: Cutoff, candidate: Cutoff | None = None
    ) -> Advice:
        """Adds the figures to a recommendation. `said` has its verdict, cutoffs and words."""
        yearly = self.yearly
        to = candidate or said["recommended"].as_cutoff
        gain, best = self.gain(current, to), said.get("cheapest")
        shown = best.as_cutoff if best and not candidate and to == current else to
        whole = self.gain(self.card.bands.decline_all, current)
        return Advice(
            **said,
            current=yearly.position(current),
            candidate=yearly.position(candidate) if candidate else None,
            saving_per_year=gain.amount if gain else 0,
            saving_per_year_interval=gain.interval if gain else None,
            profit_per_year_interval=whole.interval if whole else None,
            currency=self.card.currency,
            yearly_volume=self.mix.per_year if self.mix else None,
            mix=self.mix,
            costs=self.costs,
            tiers=tier_positions(self, self.card.tiers, current) if self.card.tiers else [],
            swap_set=yearly.swap_set(current, shown) if gain else None,
        )

    def _recommendation(self, current: Cutoff) -> dict[str, Any]:
        outlook, doubts = self.outlook, wording.suspects_caution(self.suspects)
        if self.lack or self.weak_costs or outlook is None:
            return {
                "verdict": "too_little_data",
                "headline": "Check the outcomes first" if doubts else wording.TOO_LITTLE,
                "reason": self.lack or self.weak_costs,
                "recommended": self.position(current),
                "cautions": doubts,
            }
        choice = choose(self, outlook, current)
        step = first_step(self, current, choice.recommended)
        forgone = self.gain(choice.cheapest, choice.unlimited) if choice.limited_by else None
        return {
            "verdict": choice.verdict,
            "headline": wording.headline(choice, current),
            "reason": wording.reason(self, choice, current),
            "recommended": self.position(choice.recommended),
            "cheapest": self.position(choice.cheapest),
            "first_step": self.position(step) if step else None,
            "limited_by": choice.limited_by,
            "limits_cost_per_year": forgone.amount if forgone else 0,
            "break_even": break_even_of(outlook),
            "cautions": [
                *doubts,
                *wording.step_caution(self, step),
                *wording.cautions(self, outlook, current, choice.recommended),
            ],
        }
