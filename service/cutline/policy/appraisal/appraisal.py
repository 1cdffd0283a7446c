"""The one appraisal. Every page, route and command takes its cutoff and its money from here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from cutline.policy.appraisal import wording
from cutline.policy.appraisal.choice import Choice, choose, first_step
from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.results import Advice, Verdict
from cutline.policy.appraisal.tiers import tier_positions
from cutline.policy.appraisal.valuation import Valuation, value
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.costs.basis import CostBasis, CostsUsed, NoCosts
from cutline.policy.costs.scenario import EXPECTED, Scenario
from cutline.policy.fitting.evidence import break_even_of
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.tracking import tracked_outlook, with_forecast
from cutline.policy.months import Month, parse_month
from cutline.policy.risk.model import forecast_of
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard

# With fewer, the model's own standard errors are not to be trusted.
_FEWEST_BADS = 30
# A book with this many bads is not short of data: its doubt comes from risk itself moving.
_AMPLE_BADS = 500
# A smaller book vouches for a cutoff only if no other is likely to save this share of cost.
_SAFE_REGRET = 0.05
# Measured costs must rest on this share of the loans, booked up to so many months before the last.
_LEAST_COSTED, _OLDEST_COSTS = 1 / 3, 30


def appraise(
    card: Scorecard,
    book: Book,
    month: Month,
    suspects: Mapping[CohortKey, str] = MappingProxyType({}),
    basis: CostBasis | NoCosts | None = None,
) -> "Appraisal":
    """Values cutoffs on all that a review in `month` may see, but for the suspect cohorts.

    `book` holds the outcomes and the applicants. `basis` says where the card's costs came from.
    """
    book, basis = book.trusted(suspects), basis or CostBasis.given(card)
    risk = tracked_outlook(card, book, month, None if isinstance(basis, NoCosts) else basis.history)
    unvalued = Appraisal(card, book, month, basis, book.mix(card, month), None, risk, suspects)
    return unvalued.under(EXPECTED)


@dataclass(frozen=True, eq=False)
class Appraisal(Figures):
    # The risk model's outlook, which a book without costs has too.
    risk: Outlook | None
    suspects: Mapping[CohortKey, str]
    scenario: Scenario = EXPECTED

    def under(self, scenario: Scenario) -> "Appraisal":
        """The same book, valued under this scenario in place of any other."""
        if self.valuation and scenario == self.scenario:
            return self
        risk, basis = self.risk, self.stored_basis
        if not (risk and isinstance(basis, CostBasis)):
            return replace(self, scenario=scenario)
        if scenario.default_multiple != 1 and (usual := risk.forecast):
            model = usual.model.with_defaults_times(scenario.default_multiple)
            risk = with_forecast(risk, forecast_of(model, usual.offer, self.card.horizon_months))
        found = value(self.card, risk, basis, self.month, scenario)
        if isinstance(found, NoCosts):
            return replace(self, stored_basis=found, scenario=scenario)
        return replace(self, valuation=found, scenario=scenario)

    def as_it_stood(self, month: Month, basis: CostBasis | NoCosts | None = None) -> "Appraisal":
        """The appraisal of a past month, which is given no outcome that came later."""
        book, through = self.book, month - self.card.reporting_lag_months
        known = (cohort for cohort in book if sum(cohort.key) <= through)
        decided = {each: counts for each, counts in book.decided.items() if each < month}
        applied = {each: counts for each, counts in book.applied.items() if each < month}
        unknown = [key[0] for key in self.suspects if sum(key) <= through]
        book = Book(book.bands, known, decided, unknown=unknown, applied=applied)
        return appraise(self.card, book, month, basis=basis or self.stored_basis)

    @cached_property
    def yearly(self) -> "Appraisal":
        """This appraisal with its expected costs on a year's volume, and not on `population`."""
        volume, valuation = self.mix.loans_if_accepted.sum() if self.mix else 1, self.valuation
        if valuation:
            valuation = replace(valuation, outlook=replace(valuation.outlook, population=volume))
        card = self.card.model_copy(update={"population": float(volume)})
        return replace(self, card=card, valuation=valuation)

    @cached_property
    def costs(self) -> CostsUsed | None:
        if isinstance(self.basis, NoCosts):
            return None
        used = self.basis.used
        age = None if used.as_of is None else max(self.month - parse_month(used.as_of), 0)
        return used.model_copy(update={"age_months": age})

    @cached_property
    def mature_bads(self) -> float | None:
        """The bads of the vintages that have reached the horizon. None if none has."""
        if not (self.risk and self.risk.forecast):
            mature = [c for c in self.book.mature(self.card, self.month) if c.accounts.any()]
            return sum(float(cohort.bads.sum()) for cohort in mature) if mature else None
        return self.risk.forecast.mature_bads

    @cached_property
    def lack(self) -> str | None:
        """Why the book cannot advise, if it cannot."""
        bads, least = self.mature_bads, max(_FEWEST_BADS, self.card.fit.min_bads)
        if bads is None:
            return f"No loan has yet been followed for the whole {self.card.horizon_months} months."
        if bads < least or self.risk is None:
            return f"The mature loans hold {bads:,.0f} bads, and advice needs {least:g}."
        if not self.risk.fit.usable:
            return f"The outcomes do not show that the score ranks risk: {self.risk.fit.problem}."
        if isinstance(self.stored_basis, NoCosts):
            or_terms = "" if self.card.pricing else wording.OR_TERMS
            return f"The file gives no costs: {self.stored_basis.reason}.{or_terms}"
        return None

    @cached_property
    def weak_costs(self) -> str | None:
        """Why costs that were measured can support no move, if they cannot."""
        basis, months = self.stored_basis, self.book.vintages
        if isinstance(basis, NoCosts) or not months:
            return None
        if (used := basis.used).source == "given" or used.as_of is None:
            return None
        loans = sum(float(self.book.vintage(month)[0].accounts.sum()) for month in months)
        age, share = months[-1] - parse_month(used.as_of), (used.closed_loans or loans) / loans
        if age <= _OLDEST_COSTS and share >= _LEAST_COSTED:
            return None
        return wording.weak_costs(used, age, share)

    def choice(self, current: Cutoff | None) -> Choice | None:
        """What the rule says to a lender at `current`. None where the book cannot advise."""
        if self.lack or self.weak_costs or self.valuation is None:
            return None
        return choose(self, self.valuation, current)

    def verdict(self, choice: Choice | None, current: Cutoff) -> Verdict:
        if choice is None or self.valuation is None:
            return "too_little_data"
        if choice.recommended != current:
            return "move"
        is_known = choice.keep_range is None or (self.mature_bads or 0) >= _AMPLE_BADS
        return "keep" if is_known or self._is_safe(self.valuation, current) else "too_little_data"

    def _is_safe(self, valuation: Valuation, current: Cutoff) -> bool:
        """Whether no other cutoff comes within a standard error of a large saving."""
        kept = self.loans(current)
        gains = (valuation.gain(self.loans(cutoff) - kept) for cutoff in self.known_cutoffs)
        regret = max((gain.amount + gain.error for gain in gains), default=0)
        return regret <= _SAFE_REGRET * abs(valuation.outlook.cost_per_year(current))

    def advice(self, current: Cutoff, candidate: Cutoff | None = None) -> Advice:
        """The recommendation for a lender at `current`, with the worth of any `candidate`."""
        return self.valued(self.yearly._recommendation(current), current, candidate)

    def valued(
        self, advised: Mapping[str, Any], current: Cutoff, candidate: Cutoff | None = None
    ) -> Advice:
        """Adds the figures to a recommendation. `advised` has its verdict, cutoffs and words."""
        yearly, mix = self.yearly, self.mix
        to = candidate or advised["recommended"].as_cutoff
        gain, best = self.gain(current, to), advised.get("cheapest")
        shown = best.as_cutoff if best and not candidate and to == current else to
        whole = self.gain(self.card.bands.decline_all, current)
        return Advice(
            **advised,
            scenario=None if self.scenario == EXPECTED else str(self.scenario),
            current=yearly.position(current),
            candidate=yearly.position(candidate) if candidate else None,
            saving_per_year=gain.amount if gain else 0,
            saving_per_year_interval=gain.interval if gain else None,
            profit_per_year_interval=whole.interval if whole else None,
            currency=self.card.currency,
            yearly_volume=mix.per_year if mix else None,
            applicants_per_year=mix.per_year if mix and mix.source != "accounts" else None,
            loans_per_year=self.loans(current).sum() if mix else None,
            mix=mix,
            costs=self.costs,
            tiers=tier_positions(self, self.card.tiers, current) if self.card.tiers else [],
            swap_set=yearly.swap_set(current, shown) if gain else None,
        )

    def _recommendation(self, current: Cutoff) -> dict[str, Any]:
        choice, doubts = self.choice(current), wording.suspects_caution(self.suspects)
        if choice is None or self.outlook is None:
            return {
                "verdict": "too_little_data",
                "headline": "Check the outcomes first" if doubts else wording.TOO_LITTLE,
                "reason": self.lack or self.weak_costs,
                "recommended": self.position(current),
                "cautions": doubts,
            }
        verdict, step = self.verdict(choice, current), first_step(self, current, choice.recommended)
        forgone = self.gain(choice.cheapest, choice.unlimited) if choice.limited_by else None
        return {
            "verdict": verdict,
            "headline": wording.headline(verdict, choice.recommended, current)
            if choice.keep_range
            else wording.CONFLICT,
            "reason": wording.reason(self, verdict, choice, current),
            "recommended": self.position(choice.recommended),
            "cheapest": self.position(choice.cheapest),
            "keep_range": choice.keep_range and [cutoff.score for cutoff in choice.keep_range],
            "first_step": self.position(step) if step else None,
            "limited_by": choice.limited_by,
            "limits_cost_per_year": forgone.amount if forgone else 0,
            "break_even": break_even_of(self.outlook),
            "cautions": [
                *doubts,
                *wording.step_caution(self, step),
                *wording.cautions(self, self.outlook, current, choice.recommended),
            ],
        }
