"""Creating a scorecard and changing its settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cutline.errors import ConflictError, InputError
from cutline.operations import live
from cutline.operations.desk import Desk, lock_name
from cutline.policy.evidence import Evidence
from cutline.policy.months import format_month
from cutline.store import outcomes, publications, scorecards, stamp
from cutline.store.database import Database
from cutline.store.proposals import Move, Proposal
from cutline.store.publications import LIVE, OVERRIDE
from cutline.store.scorecards import NamedScorecard
from cutline.validation import validated

_SCALE = {"direction", "band_edges"}
_MOVES_THE_CUTOFF = {"live_strategy", "initial_cutoff", *_SCALE}


def put(
    db: Database, name: str, changes: Mapping[str, Any], actor: str
) -> NamedScorecard | Proposal:
    with db.write(lock=lock_name(name)) as connection:
        old = scorecards.find(connection, name)
        desk = Desk(connection, _merged(name, old, changes), db.now(), actor)
        if old is None:
            _store(desk, old)
            live.follow_advice(desk, asked=True, needs_approval=False)
            return desk.card
        changed = _difference(old, desk.card)
        if not changed:
            return old
        _check_scale(desk, old)

        move = _move_caused(desk, old) if changed.keys() & _MOVES_THE_CUTOFF else None
        swap, reasons = live.weigh(desk, move) if move else (None, [])
        # The old cutoff must never meet a new score scale, so the two wait together.
        rescaled = changed.keys() & {*_SCALE, "model"}
        if old.require_approval:
            reasons.append(live.NEEDS_APPROVAL)
        if old.require_approval or (reasons and rescaled):
            return live.propose(desk, "settings", reasons, move, swap, changed)
        _store(desk, old)
        live.follow_advice(desk, asked=move is not None, needs_approval=False)
        return desk.card


def apply_approved(desk: Desk, proposal: Proposal) -> None:
    old = desk.card
    settings = old.model_dump(mode="json") | (proposal.settings or {})
    desk = replace(desk, card=NamedScorecard(**settings))
    _check_scale(desk, old)
    _store(desk, old)
    source, current, swap = live.advice(desk), desk.current(LIVE), proposal.swap_set
    if source and swap and not (current and current.follows == OVERRIDE):
        # The approval covers the move that the approver saw, and no other.
        seen = (swap.before and swap.before.cutoff, swap.after.cutoff)
        if seen == (current and current.cutoff, source.cutoff):
            live.publish(desk, live.move_to(desk, source))
        elif _difference(old, desk.card).keys() & {*_SCALE, "model"}:
            raise ConflictError("the cutoff has moved since this was proposed: PUT it again")
    live.follow_advice(desk, asked=proposal.move is not None)


def _merged(name: str, old: NamedScorecard | None, changes: Mapping[str, Any]) -> NamedScorecard:
    """Fields left out keep their stored value, inside groups of settings too."""
    if changes.get("name", name) != name:
        raise InputError(f"name: it differs from {name!r} in the path")
    stored = old.model_dump(mode="json") if old else {}
    settings = {**stored, **changes, "name": name}
    for group in changes.keys() & {"costs", "fit", "guardrails", "labels"}:
        settings[group] = _overlay(stored.get(group), changes[group])
    # The names given are the whole list, or no strategy could ever be removed.
    if "custom_strategies" in changes:
        settings["custom_strategies"] = {
            strategy: _overlay(stored.get("custom_strategies", {}).get(strategy), given)
            for strategy, given in changes["custom_strategies"].items()
        }
    return validated(NamedScorecard, settings)


def _overlay(stored: object, given: object) -> object:
    if isinstance(stored, dict) and isinstance(given, dict):
        return stored | {field: _overlay(stored.get(field), given[field]) for field in given}
    return given


def _difference(old: NamedScorecard | None, new: NamedScorecard) -> dict[str, Any]:
    before = old.model_dump(mode="json") if old else {}
    after = new.model_dump(mode="json", exclude={"name"})
    return {field: value for field, value in after.items() if before.get(field, ...) != value}


def _check_scale(desk: Desk, old: NamedScorecard) -> None:
    if desk.card.bands == old.bands:
        return
    fields = " and ".join(sorted(_difference(old, desk.card).keys() & _SCALE))
    if outcomes.any_stored(desk.connection, desk.name):
        raise ConflictError(
            f"{fields} cannot change, because the outcomes stored for {desk.name} were counted "
            "in the old bands: create a new scorecard and post the outcomes to it"
        )
    current = desk.current(LIVE)
    if current and current.follows == OVERRIDE:
        raise ConflictError(f"{fields} cannot change while an override is in force: lift it first")
    if desk.current("static") and desk.card.initial_cutoff is None:
        raise ConflictError(f"{fields} can change only with an initial_cutoff on the new scale")


def _new_initial_cutoff(card: NamedScorecard, old: NamedScorecard | None) -> float | None:
    unchanged = old and (old.initial_cutoff, old.bands) == (card.initial_cutoff, card.bands)
    return None if unchanged else card.initial_cutoff


def _move_caused(desk: Desk, old: NamedScorecard) -> Move | None:
    """What the new settings would ask of the live cutoff, before they are stored."""
    current, source = desk.current(LIVE), live.advice(desk)
    if current and current.follows == OVERRIDE:
        return None
    initial = _new_initial_cutoff(desk.card, old)
    if initial is not None and (source is None or source.strategy == "static"):
        return Move(
            cutoff=initial,
            status="cutoff",
            follows=desk.card.live_strategy,
            source_id=None,
            reason="a new initial_cutoff",
        )
    return live.move_to(desk, source) if source else None


def _store(desk: Desk, old: NamedScorecard | None) -> None:
    card, changed = desk.card, _difference(old, desk.card)
    scorecards.save(desk.connection, card)
    stamp.renew(desk.connection)
    if old is None:
        desk.record("scorecard_created", settings=changed)
    else:
        before = old.model_dump(mode="json", include=set(changed))
        desk.record("scorecard_changed", before=before, after=changed)
    for proposal in live.pending(desk):
        if proposal.kind == "settings" or changed.keys() & _SCALE:
            live.supersede(desk, proposal, "the settings have changed")
    if (initial := _new_initial_cutoff(card, old)) is not None:
        _publish_initial_cutoff(desk, initial)


def _publish_initial_cutoff(desk: Desk, score: float) -> None:
    cutoff, earlier = desk.card.bands.at_score(score), desk.current("static")
    this_month = format_month(desk.month)
    month = max(this_month, earlier.effective_month) if earlier else desk.card.start_month
    publications.add(
        desk.connection,
        cutoff,
        scorecard=desk.name,
        strategy="static",
        effective_month=month,
        reason="the scorecard's initial_cutoff",
        evidence=Evidence(costs=desk.card.costs, population=desk.card.population),
        backfilled=month < this_month,
        published_at=desk.now,
        published_by=desk.actor,
    )
