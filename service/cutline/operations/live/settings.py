"""Creating a scorecard and changing its settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cutline.errors import ConflictError, InputError
from cutline.operations.applicants import start_again
from cutline.operations.live import advice, moves, waiting
from cutline.operations.live.calibration import recalibrate
from cutline.operations.transaction import Transaction, lock_name
from cutline.policy.appraisal.results import SwapSet
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.fitting.misfit import model_mismatch
from cutline.policy.live.guardrails import Objections, reversal
from cutline.policy.months import format_month
from cutline.policy.scorecard.grades import grade_at
from cutline.policy.scorecard.settings import Guardrails, with_cutoffs
from cutline.store import applicants, cache_version, outcomes, publications, scorecards
from cutline.store.database import Database
from cutline.store.proposals import Move, Proposal
from cutline.store.publications import LIVE, OVERRIDE
from cutline.store.scorecards import NamedScorecard
from cutline.validation import validated

_SCALE = {"direction", "band_edges", "grades"}
_SCORES = {*_SCALE, "model"}


def put(
    db: Database, name: str, changes: Mapping[str, Any], actor: str
) -> NamedScorecard | Proposal:
    with db.write(lock=lock_name(name)) as connection:
        old = scorecards.find(connection, name)
        tx = Transaction(connection, _merged(name, old, changes), db.now(), actor)
        changed = _difference(old, tx.card)
        if not changed:
            return tx.card
        if old is not None:
            _check_scale(tx, old)
        move = _move_caused(tx, old)
        swap, reasons = moves.weigh(tx, move) if move else (None, {})
        if old is not None and old.direction != tx.card.direction:
            swap, reasons = _weigh_reversal(tx, old, move, swap, reasons)
        if old is not None and old.require_approval:
            reasons |= moves.NEEDS_APPROVAL
            reasons |= waiting.test_share_cost(tx) if "test_share" in changed else {}
        # The old cutoff must never meet new scores, so the two wait together.
        if old is not None and reasons and (old.require_approval or changed.keys() & _SCORES):
            return moves.propose(tx, "settings", reasons, move, swap, settings=changed)
        _store(tx, old)
        if move and not reasons and (source := advice.current(tx)):
            advice.publish(tx, source)
        advice.follow(tx, asked=move is not None)
        return tx.card


def apply_approved(tx: Transaction, proposal: Proposal) -> None:
    old, changes, swap = tx.card, proposal.settings or {}, proposal.swap_set
    tx = waiting.as_proposed(tx, proposal)
    _check_scale(tx, old)
    _store(tx, old)
    source, current = advice.current(tx), tx.current(LIVE)
    if swap and not (current and current.follows == OVERRIDE):
        # The approval covers the move that the approver saw, and no other.
        seen = (swap.before and swap.before.cutoff, swap.after.cutoff)
        if source and seen == (current and current.cutoff, source.cutoff):
            advice.publish(tx, source)
        elif changes.keys() & _SCORES:
            raise ConflictError("the cutoff has moved since this was proposed: PUT it again")
    advice.follow(tx, asked=swap is not None)


def with_tiers_restored(tx: Transaction, move: Move) -> Transaction:
    """Makes the tiers that a rollback brings back the scorecard's setting."""
    earlier = publications.find(tx.connection, tx.name, move.source_id or 0)
    if not (move.restores_tiers and earlier and earlier.terms):
        return tx
    tiers = earlier.terms.model_dump(mode="json").get("tiers")
    restored = replace(tx, card=_merged(tx.name, tx.card, {"tiers": tiers}))
    if restored.card.tiers != tx.card.tiers:
        _store(restored, tx.card)
    return restored


def _weigh_reversal(
    tx: Transaction,
    old: NamedScorecard,
    move: Move | None,
    swap: SwapSet | None,
    reasons: Objections,
) -> tuple[SwapSet | None, Objections]:
    """Weighs a change of direction, which no guardrail on the cutoff's number can see."""
    live = tx.current(LIVE)
    if live is None or move is None:
        return swap, reasons
    mix = replace(tx, card=old).appraisal.mix
    swap = reversal(old, tx.card, live.as_cutoff, moves.cutoff_of(tx, move), mix)
    # A slip in setting a scorecard up can be mended at once.
    in_use = applicants.next_decision(tx.connection, tx.name, live.published_at.replace(year=1970))
    if in_use or mix or old.guardrails != Guardrails() or old.require_approval:
        reasons["reversal"] = "it reverses the direction, and so who is accepted and who declined"
    return swap, reasons


def _merged(name: str, old: NamedScorecard | None, changes: Mapping[str, Any]) -> NamedScorecard:
    """The stored settings with these changes. A field left out keeps its value, even in a group."""
    if changes.get("name", name) != name:
        raise InputError(f"name: it differs from {name!r} in the path")
    stored = old.model_dump(mode="json") if old else {}
    if old and old.score_scale == old.natural_scale:
        del stored["score_scale"]
    if old and changes.get("grades") and tuple(changes["grades"]) != old.grades:
        # Each stored cutoff keeps its grade, whose number may change.
        stored = with_cutoffs(stored, lambda score, _: grade_at(score, old.grades) or score)
        del stored["direction"], stored["band_edges"]
    settings = {**stored, **changes, "name": name}
    for group in changes.keys() & {"costs", "fit", "guardrails", "labels", "test_share", "pricing"}:
        settings[group] = _overlay(stored.get(group), changes[group])
    # The names given are the whole list, or no strategy could ever be removed.
    if "custom_strategies" in changes:
        settings["custom_strategies"] = {
            strategy: _overlay(stored.get("custom_strategies", {}).get(strategy), given)
            for strategy, given in changes["custom_strategies"].items()
        }
    card = validated(NamedScorecard, settings)
    if old and card.costs != old.costs and card.costs.by_band == old.costs.by_band:
        # Or the bands' old costs would go on deciding, and the new pair would do nothing.
        costs = old.costs.scaled_to(card.costs.lost_profit, card.costs.default_loss)
        return validated(NamedScorecard, settings | {"costs": costs.model_dump(mode="json")})
    return card


def _overlay(stored: object, given: object) -> object:
    if isinstance(stored, dict) and isinstance(given, dict):
        return stored | {field: _overlay(stored.get(field), given[field]) for field in given}
    return given


def _difference(old: NamedScorecard | None, new: NamedScorecard) -> dict[str, Any]:
    before = old.model_dump(mode="json") if old else {}
    after = new.model_dump(mode="json", exclude={"name"})
    # A setting that is left out of the JSON while null has changed if it has gone.
    after |= dict.fromkeys(before.keys() - after.keys() - {"name"})
    return {field: value for field, value in after.items() if before.get(field, ...) != value}


def _check_scale(tx: Transaction, old: NamedScorecard) -> None:
    """Refuses new scores that a cutoff set on the old ones would go on judging."""
    card, current = tx.card, tx.current(LIVE)
    rebanded, remodelled = card.bands != old.bands, card.model not in (None, old.model)
    if not (rebanded or remodelled):
        return
    fields = " and ".join(sorted(_difference(old, card).keys() & (_SCALE if rebanded else _SCORES)))
    if rebanded and outcomes.any_stored(tx.connection, tx.name):
        raise ConflictError(
            f"{fields} cannot change, because the outcomes stored for {tx.name} were counted "
            "in the old bands: create a new scorecard and post the outcomes to it"
        )
    if current and current.follows == OVERRIDE:
        raise ConflictError(f"{fields} cannot change while an override is in force: lift it first")
    if remodelled and (why := _new_meaning(tx, old)):
        raise ConflictError(
            f"model: {why}, and the outcomes stored for {tx.name} describe the old scores: "
            "create a new scorecard for it"
        )
    if rebanded and tx.current("static") and card.initial_cutoff is None:
        raise ConflictError(f"{fields} can change only with an initial_cutoff on the new scale")
    if _new_initial_cutoff(card, old) is not None and not advice.takes_initial_cutoff(tx):
        raise ConflictError(
            f"the new model would meet {card.live_strategy}'s cutoff, not the new initial_cutoff: "
            "set live_strategy to static as well, or create a new scorecard"
        )


def _new_meaning(tx: Transaction, old: NamedScorecard) -> str | None:
    """How a new model's scores differ in meaning from those of the stored outcomes, if they do."""
    model = tx.card.model
    if model is None or not outcomes.any_stored(tx.connection, tx.name):
        return None
    if old.model:
        return "its points are scaled differently" if model.points != old.model.points else None
    outlook = replace(tx, card=old).appraisal.outlook
    return model_mismatch(model, outlook) if outlook else None


def _new_initial_cutoff(card: NamedScorecard, old: NamedScorecard | None) -> float | None:
    unchanged = old and (old.initial_cutoff, old.bands) == (card.initial_cutoff, card.bands)
    return None if unchanged else card.initial_cutoff


def _move_caused(tx: Transaction, old: NamedScorecard | None) -> Move | None:
    """What the new settings would ask of the live cutoff, before they are stored."""
    current, changed = tx.current(LIVE), _difference(old, tx.card)
    if current and current.follows == OVERRIDE:
        return None
    takes_initial = advice.takes_initial_cutoff(tx)
    if takes_initial and (initial := _new_initial_cutoff(tx.card, old)) is not None:
        return Move(
            cutoff=initial,
            status="cutoff",
            follows=tx.card.live_strategy,
            source_id=None,
            reason="a new initial_cutoff",
        )
    # An initial_cutoff that still waits may have been meant for this model.
    if "live_strategy" in changed or (takes_initial and "model" in changed):
        source = advice.current(tx)
        return advice.move_to(tx, source) if source else None
    return None


def _store(tx: Transaction, old: NamedScorecard | None) -> None:
    card, changed = tx.card, _difference(old, tx.card)
    scorecards.save(tx.connection, card)
    cache_version.renew(tx.connection)
    if old is None:
        tx.record("scorecard_created", settings=changed)
    else:
        before = dict.fromkeys(changed) | old.model_dump(mode="json", include=set(changed))
        tx.record("scorecard_changed", before=before, after=changed)
    for proposal in moves.pending(tx):
        if proposal.kind == "settings" or changed.keys() & _SCALE:
            moves.supersede(tx, proposal, "the settings have changed")
    if (initial := _new_initial_cutoff(card, old)) is not None:
        _publish_initial_cutoff(tx, initial)
    if old and changed.keys() & _SCALE:
        start_again(tx, old)
    if old and changed.keys() & {"horizon_months", "score_scale", "fit", "reporting_lag_months"}:
        recalibrate(tx)
    if "guardrails" in changed:
        waiting.weigh_again(tx)


def _publish_initial_cutoff(tx: Transaction, score: float) -> None:
    cutoff, earlier = tx.card.bands.at_score(score), tx.current("static")
    this_month = format_month(tx.month)
    month = min(this_month, tx.card.start_month)
    if earlier:
        month = max(this_month, earlier.effective_month)
    publications.add(
        tx.connection,
        cutoff,
        scorecard=tx.name,
        strategy="static",
        effective_month=month,
        reason="the scorecard's initial_cutoff",
        evidence=Evidence(costs=tx.card.costs, population=tx.card.population),
        backfilled=month < this_month,
        published_at=tx.now,
        published_by=tx.actor,
    )
