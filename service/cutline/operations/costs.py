"""Replacing a scorecard's costs, but for any that a person has set.

The stored basis is always the last that was measured. A cost that differs from it was set by hand.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Self

from cutline.errors import ConflictError
from cutline.operations.transaction import Transaction
from cutline.policy.costs.basis import PAIR, CostBasis, NoCosts
from cutline.policy.costs.terms import repriced
from cutline.policy.scorecard.settings import Costs
from cutline.store import scorecards
from cutline.store.scorecards import NamedScorecard


@dataclass(frozen=True)
class NewCosts:
    card: NamedScorecard
    basis: CostBasis
    # The costs that it replaces were wrong, so the advice that used them is made again.
    corrects: bool

    @classmethod
    def on(cls, tx: Transaction, basis: CostBasis, *, corrects: bool) -> Self:
        held = {name: getattr(tx.card.costs, name) for name in set_by_hand(tx)}
        costs = tx.card.costs if len(held) == len(PAIR) else _with(basis.costs, held)
        return cls(tx.card.model_copy(update={"costs": costs}), basis, corrects)

    @property
    def in_use(self) -> CostBasis:
        """The basis of the card's costs, of which a person may hold one or both."""
        return self.basis.behind(self.card) or CostBasis.given(self.card)

    def write(self, tx: Transaction) -> None:
        scorecards.save_cost_basis(tx.connection, tx.name, self.basis)
        scorecards.save(tx.connection, self.card)
        wrong = scorecards.wrong_costs(tx.connection, tx.name)
        wrong |= {digest(tx.card.costs)} if self.corrects else set()
        scorecards.save_wrong_costs(tx.connection, tx.name, wrong - {digest(self.card.costs)})


def digest(costs: Costs) -> str:
    return blake2b(costs.model_dump_json().encode(), digest_size=8).hexdigest()


def measured(tx: Transaction) -> CostBasis:
    return scorecards.measured_basis(tx.connection, tx.name) or tx.basis


def set_by_hand(tx: Transaction) -> list[str]:
    """The costs that a person has set. Setting the bands' own figures sets both."""
    costs, basis = tx.card.costs, measured(tx)
    if (costs.by_band or basis.costs.by_band) and basis.behind(tx.card) is None:
        return list(PAIR)
    return [name for name in PAIR if getattr(costs, name) != getattr(basis.costs, name)]


def with_releases(tx: Transaction, changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """A change of settings in which each cost that is null is again the measured one."""
    given = changes.get("costs") or {}
    if not any(given.get(name, 0) is None for name in PAIR):
        return changes
    kept = {name: given.get(name, getattr(tx.card.costs, name)) for name in PAIR}
    costs = _with(measured(tx).costs, {name: cost for name, cost in kept.items() if cost})
    return {**changes, "costs": {"by_band": None} | costs.model_dump(mode="json")}


def under_new_settings(tx: Transaction, old: NamedScorecard) -> NewCosts | None:
    """The measured costs at a new pricing or horizon. Refuses one that they cannot follow."""
    card = tx.card
    changed = [n for n in ("pricing", "horizon_months") if getattr(card, n) != getattr(old, n)]
    basis = scorecards.measured_basis(tx.connection, tx.name) if changed else None
    if basis is None or basis.used.source == "given":
        return None
    by_hand, found = set_by_hand(tx), None
    if card.pricing and not old.pricing and by_hand:
        return None
    if basis.history and card.pricing:
        found = repriced(basis, card, tx.book.trusted(tx.suspects))
        if isinstance(found, CostBasis):
            return NewCosts.on(tx, found, corrects=False)
    if not (card.pricing and (old.pricing or found) and basis.used.source == "terms"):
        # Turning renewal on or off asks nothing of the costs that there are.
        changed = [name for name in changed if name != "pricing"]
    if not changed or len(by_hand) == len(PAIR):
        return None
    why = found.reason if isinstance(found, NoCosts) else "no stored tape is being priced"
    raise ConflictError(
        f"{' and '.join(changed)} cannot change, because the costs would have to be measured "
        f"again and {why}: post a loan tape with terms under pricing first, or give both costs too"
    )


def restored_costs(tx: Transaction, basis: CostBasis, after: Transaction) -> NewCosts:
    """An earlier basis at today's pricing and horizon, on the outcomes as they are `after`."""
    found = repriced(basis, tx.card, after.book.trusted(after.suspects))
    return NewCosts.on(tx, basis if isinstance(found, NoCosts) else found, corrects=True)


def note_change(tx: Transaction, old: NamedScorecard) -> None:
    """Turning renewal on releases every cost. While it is on, a cost that is set is held."""
    if tx.card.pricing and not old.pricing and set_by_hand(tx):
        scorecards.save_cost_basis(tx.connection, tx.name, CostBasis.given(tx.card))
    elif (
        tx.card.pricing
        and old.pricing
        and tx.card.costs != old.costs
        and scorecards.measured_basis(tx.connection, tx.name) is None
    ):
        before = scorecards.cost_basis(tx.connection, old)
        scorecards.save_cost_basis(tx.connection, tx.name, before)


def _with(costs: Costs, held: Mapping[str, float]) -> Costs:
    pair = [held.get(name, getattr(costs, name)) for name in PAIR]
    return costs if pair == [costs.lost_profit, costs.default_loss] else costs.scaled_to(*pair)
