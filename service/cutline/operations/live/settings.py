"""Creating a scorecard and changing its settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cutline.errors import ConflictError, InputError
from cutline.operations import following, live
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
_SCORES = {*_SCALE, "model"}


def put(
    db: Database, name: str, changes: Mapping[str, Any], actor: str
) -> NamedScorecard | Proposal:
    with db.write(lock=lock_name(name)) as connection:
        old = scorecards.find(connection, name)
        desk = Desk(connection, _merged(name, old, changes), db.now(), actor)
        changed = _difference(old, desk.card)
        if not changed:
            return desk.card
        if old is not None:
            _check_scale(desk, old)
        move = _move_caused(desk, old)
        swap, reasons = live.weigh(desk, move) if move else (None, [])
        if old is not None and old.require_approval:
            reasons.append(live.NEEDS_APPROVAL)
        # The old cutoff must never meet new scores, so the two wait together.
        if old is not None and reasons and (old.require_approval or changed.keys() & _SCORES):
            return live.propose(desk, "settings", reasons, move, swap, settings=changed)
        _store(desk, old)
        if move and not reasons and (source := following.advice(desk)):
            following.adopt(desk, source)
        following.follow_advice(desk, asked=move is not None)
        return desk.card


def apply_approved(desk: Desk, proposal: Proposal) -> None:
    old, changes, swap = desk.card, proposal.settings or {}, proposal.swap_set
    desk = replace(desk, card=NamedScorecard(**old.model_dump(mode="json") | changes))
    _check_scale(desk, old)
    _store(desk, old)
    source, current = following.advice(desk), desk.current(LIVE)
    if swap and not (current and current.follows == OVERRIDE):
        # The approval covers the move that the approver saw, and no other.
        seen = (swap.before and swap.before.cutoff, swap.after.cutoff)
        if source and seen == (current and current.cutoff, source.cutoff):
            following.adopt(desk, source)
        elif changes.keys() & _SCORES:
            raise ConflictError("the cutoff has moved since this was proposed: PUT it again")
    following.follow_advice(desk, asked=swap is not None)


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
    """Refuses new scores that a cutoff set on the old ones would go on judging."""
    card, current = desk.card, desk.current(LIVE)
    rebanded, remodelled = card.bands != old.bands, card.model not in (None, old.model)
    if not (rebanded or remodelled):
        return
    fields = " and ".join(sorted(_difference(old, card).keys() & (_SCALE if rebanded else _SCORES)))
    if rebanded and outcomes.any_stored(desk.connection, desk.name):
        raise ConflictError(
            f"{fields} cannot change, because the outcomes stored for {desk.name} were counted "
            "in the old bands: create a new scorecard and post the outcomes to it"
        )
    if current and current.follows == OVERRIDE:
        raise ConflictError(f"{fields} cannot change while an override is in force: lift it first")
    if rebanded and desk.current("static") and card.initial_cutoff is None:
        raise ConflictError(f"{fields} can change only with an initial_cutoff on the new scale")
    if _new_initial_cutoff(card, old) is not None and not following.takes_initial_cutoff(desk):
        raise ConflictError(
            f"the new model would meet {card.live_strategy}'s cutoff, not the new initial_cutoff: "
            "set live_strategy to static as well, or create a new scorecard"
        )


def _new_initial_cutoff(card: NamedScorecard, old: NamedScorecard | None) -> float | None:
    unchanged = old and (old.initial_cutoff, old.bands) == (card.initial_cutoff, card.bands)
    return None if unchanged else card.initial_cutoff


def _move_caused(desk: Desk, old: NamedScorecard | None) -> Move | None:
    """What the new settings would ask of the live cutoff, before they are stored."""
    current, changed = desk.current(LIVE), _difference(old, desk.card)
    if current and current.follows == OVERRIDE:
        return None
    takes_initial = following.takes_initial_cutoff(desk)
    if takes_initial and (initial := _new_initial_cutoff(desk.card, old)) is not None:
        return Move(
            cutoff=initial,
            status="cutoff",
            follows=desk.card.live_strategy,
            source_id=None,
            reason="a new initial_cutoff",
        )
    # An initial_cutoff that still waits may have been meant for this model.
    if "live_strategy" in changed or (takes_initial and "model" in changed):
        source = following.advice(desk)
        return following.move_to(desk, source) if source else None
    return None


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
    if "guardrails" in changed:
        live.weigh_again(desk)


def _publish_initial_cutoff(desk: Desk, score: float) -> None:
    cutoff, earlier = desk.card.bands.at_score(score), desk.current("static")
    this_month = format_month(desk.month)
    month = min(this_month, desk.card.start_month)
    if earlier:
        month = max(this_month, earlier.effective_month)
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
