"""One valuation, one mix and one volume, and from them what any cutoff or move is worth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutline.policy.appraisal.results import SwapSet
from cutline.policy.appraisal.valuation import Gain, Valuation
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.fitting.evidence import summarise_fit
from cutline.policy.fitting.outlook import Outlook, Position
from cutline.policy.months import Month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats


@dataclass(frozen=True, eq=False)
class Figures:
    card: Scorecard
    book: Book
    month: Month
    # As it was given or stored. With `NoCosts`, the card's costs are only placeholders.
    stored_basis: CostBasis | NoCosts
    mix: Mix | None
    # None without costs, or until there are defaults enough for the risk model.
    valuation: Valuation | None

    @property
    def outlook(self) -> Outlook | None:
        return self.valuation.outlook if self.valuation else None

    @property
    def basis(self) -> CostBasis | NoCosts:
        """The costs behind these figures."""
        return self.valuation.basis() if self.valuation else self.stored_basis

    @property
    def history(self) -> LoanHistory | None:
        """The tape that the loans are valued from, if they are."""
        return None if isinstance(self.stored_basis, NoCosts) else self.stored_basis.history

    @cached_property
    def known_cutoffs(self) -> list[Cutoff]:
        """The riskier edge of each band that has applicants, from the loosest to the strictest."""
        bands = self.card.bands
        known = np.flatnonzero(self.mix.counts[:: bands.sign]).tolist() if self.mix else []
        return [bands.every_level[index] for index in known]

    def loans(self, cutoff: Cutoff) -> Floats:
        """The loans of each band that a year brings at this cutoff."""
        volume = self.mix.loans_if_accepted if self.mix else 0
        return volume * self.card.bands.accepted(cutoff)

    def position(self, cutoff: Cutoff) -> Position:
        if self.outlook:
            return self.outlook.position(cutoff).model_copy(update=self._plan(cutoff))
        rate = self.mix and min(float(self.mix.shares @ self.card.bands.accepted(cutoff)), 1)
        return Position.of(cutoff, acceptance_rate=rate)

    def _plan(self, cutoff: Cutoff) -> dict[str, float | None]:
        """The sums that make up a year's profit, where the loans' terms are known."""
        if not (self.valuation and self.valuation.loans):
            return {}
        lent, costs, losses = (self.valuation.loans.sums @ self.loans(cutoff)).tolist()
        profit = self.valuation.outlook.profit_per_year(cutoff)
        return {
            "lent_per_year": lent,
            # By difference, so that the sums add up after L and D are rounded or scaled.
            "income_per_year": profit + costs + losses,
            "costs_per_year": costs,
            "losses_per_year": losses,
            "profit_per_100": 100 * profit / lent if lent else None,
        }

    def gain(self, old: Cutoff, new: Cutoff) -> Gain | None:
        """What moving from `old` to `new` adds to a year's profit. None without a valuation."""
        return self.valuation.gain(self.loans(new) - self.loans(old)) if self.valuation else None

    def swap_set(self, old: Cutoff | None, new: Cutoff) -> SwapSet:
        bands, outlook = self.card.bands, self.outlook
        gain, scores, share = old and self.gain(old, new), None, None
        bad_rate = interval = loans = None
        if old and old.score != new.score:
            scores = bands.between(old, new)
            if self.mix:
                flipped = abs(bands.accepted(new) - bands.accepted(old))
                share, loans = float(self.mix.shares @ flipped), self.mix.loan_shares * flipped
                bad_rate, interval = outlook.bad_rate(loans) if outlook else (None, None)
        loosens = old and bands.strictness(new) < bands.strictness(old)
        return SwapSet(
            flips_to=("accept" if loosens else "decline") if scores else None,
            scores=scores,
            share=share,
            applicants=None if loans is None else float(loans.sum()) * self.card.population,
            bad_rate=bad_rate,
            bad_rate_interval=interval,
            before=self.position(old) if old else None,
            after=self.position(new),
            based_on=summarise_fit(outlook.fit).basis if outlook else None,
            mix=self.mix,
            saving_per_year=gain.amount if gain else None,
            saving_per_year_interval=gain.interval if gain else None,
        )
