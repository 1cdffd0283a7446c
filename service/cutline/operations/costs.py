"""Replacing a scorecard's costs, but for any that a person has set.

The stored basis is always the last that was measured. A cost that differs from it was set by hand.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Self

from cutline.operations.transaction import Transaction
from cutline.policy.costs.basis import CostBasis
from cutline.policy.scorecard.settings import Costs
from cutline.store import scorecards
from cutline.store.scorecards import NamedScorecard

PAIR = ("lost_profit", "default_loss")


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


def note_change(tx: Transaction, old: NamedScorecard) -> None:
    """Turning renewal on releases every cost. While it is on, a cost that is set is held."""
    is_stored = scorecards.measured_basis(tx.connection, tx.name) is not None
    if tx.card.pricing and not old.pricing and set_by_hand(tx):
        scorecards.save_cost_basis(tx.connection, tx.name, CostBasis.given(tx.card))
    elif tx.card.pricing and old.pricing and not is_stored and tx.card.costs != old.costs:
        before = scorecards.cost_basis(tx.connection, old)
        scorecards.save_cost_basis(tx.connection, tx.name, before)


def _with(costs: Costs, held: Mapping[str, float]) -> Costs:
    pair = [held.get(name, getattr(costs, name)) for name in PAIR]
    return costs if pair == [costs.lost_profit, costs.default_loss] else costs.scaled_to(*pair)
