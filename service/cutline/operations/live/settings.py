"""Creating a scorecard and changing its settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from cutline.errors import ConflictError, InputError
from cutline.files.options import ReadOptions, kept_options, to_keep
from cutline.operations import costs
from cutline.operations.applicants import start_again
from cutline.operations.live import steps
from cutline.operations.live.calibration import recalibrate
from cutline.operations.live.facts import StoredFacts, state_of
from cutline.operations.transaction import Changes, Transaction, Write
from cutline.policy.control.reconcile import SCALE, SCORES, reconcile
from cutline.policy.control.state import UNSAVED, Advice, Change, Verdict
from cutline.policy.fields import Record
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.fitting.misfit import model_mismatch
from cutline.policy.live.decision import Terms
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.grades import grade_at
from cutline.policy.scorecard.settings import with_cutoffs
from cutline.store import cache_version, outcomes, publications, scorecards
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, OVERRIDE
from cutline.store.scorecards import NamedScorecard
from cutline.validation import validated

_RISK_MODEL = {"horizon_months", "score_scale", "fit", "reporting_lag_months"}


class _Reading(Record):
    reading: ReadOptions


def put(
    db: Database, name: str, changes: Mapping[str, Any], actor: str
) -> NamedScorecard | Proposal:
    def stored_or_new(connection: sa.Connection, name: str) -> NamedScorecard:
        return scorecards.find(connection, name) or _merged(name, None, changes)

    def planned(tx: Transaction) -> Write[NamedScorecard | Proposal]:
        old = scorecards.find(tx.connection, name)
        card = _merged(name, old, costs.with_releases(tx, changes) if old else changes)
        write = plan(tx, old, card)

        def answer(locked: Transaction) -> NamedScorecard | Proposal:
            asked = (p for p in write(locked) if isinstance(p, Proposal) and p.kind == "settings")
            waiting = next((proposal for proposal in asked if proposal.status == "pending"), None)
            return waiting or scorecards.get(locked.connection, name)

        return answer

    return Changes(db, name, actor).make(planned, card=stored_or_new)


def plan(
    in_force: Transaction,
    old: NamedScorecard | None,
    card: NamedScorecard,
    approval: Verdict | None = None,
) -> Write[steps.Made]:
    """Plans the change from the `old` settings to `card`, whether it is asked for or approved."""
    tx, changed = replace(in_force, card=card), _difference(old, card)
    if not (changed or approval):
        return steps.writer(tx, [])
    new_costs = None
    if old is not None:
        _check_scale(tx, in_force)
        new_costs = costs.under_new_settings(tx, old)
    if new_costs:
        card = new_costs.card
        tx = replace(tx, card=card).supposing(basis=new_costs.in_use)
    state, facts = state_of(tx), StoredFacts(tx, in_force)
    if (cutoff := _new_initial_cutoff(card, old)) is not None:
        initial = Advice(UNSAVED, "static", cutoff, None, _initial_month(tx), tx.actor)
        state = replace(state, advice={**state.advice, UNSAVED: initial})
    needs_approval, live = old is not None and old.require_approval, tx.current(LIVE)
    change = Change(
        frozenset(changed),
        needs_approval,
        shapes_decisions=live is not None and live.terms != Terms.of(card),
        notes=facts.test_share() if needs_approval and "test_share" in changed else {},
        approval=approval,
    )
    if old and changed.keys() & _RISK_MODEL:
        tx.fit()

    def save(locked: Transaction) -> None:
        _store(replace(locked, card=card).with_figures_of(tx), old, new_costs)

    return steps.writer(tx, reconcile(state, facts, change), changed, save)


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
    if isinstance(changes.get("reading"), dict):
        kept = kept_options(stored.get("reading")).model_dump()
        settings["reading"] = _reading(kept | changes["reading"])
    card = validated(NamedScorecard, settings)
    if old and card.costs != old.costs and card.costs.by_band == old.costs.by_band:
        # Or the bands' old costs would go on deciding, and the new pair would do nothing.
        scaled = old.costs.scaled_to(card.costs.lost_profit, card.costs.default_loss)
        return validated(NamedScorecard, settings | {"costs": scaled.model_dump(mode="json")})
    return card


def _reading(given: dict[str, Any]) -> dict[str, Any] | None:
    if given.get("as_of"):
        raise InputError("reading.as_of: it changes with each file, so give it with the upload")
    return to_keep(validated(_Reading, {"reading": given}).reading)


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


def _check_scale(tx: Transaction, in_force: Transaction) -> None:
    """Refuses new scores that a cutoff set on the old ones would go on judging."""
    card, old, current = tx.card, in_force.card, tx.current(LIVE)
    rebanded, remodelled = card.bands != old.bands, card.model not in (None, old.model)
    if not (rebanded or remodelled):
        return
    fields = " and ".join(sorted(_difference(old, card).keys() & (SCALE if rebanded else SCORES)))
    if rebanded and outcomes.any_stored(tx.connection, tx.name):
        raise ConflictError(
            f"{fields} cannot change, because the outcomes stored for {tx.name} were counted "
            "in the old bands: create a new scorecard and post the outcomes to it"
        )
    if current and current.follows == OVERRIDE:
        raise ConflictError(f"{fields} cannot change while an override is in force: lift it first")
    if remodelled and (why := _new_meaning(tx, in_force)):
        raise ConflictError(
            f"model: {why}, and the outcomes stored for {tx.name} describe the old scores: "
            "create a new scorecard for it"
        )
    if rebanded and (current or tx.current("static")) and card.initial_cutoff is None:
        raise ConflictError(f"{fields} can change only with an initial_cutoff on the new scale")
    strategy = card.live_strategy
    advises = strategy != "static" and (tx.current(strategy) or StoredFacts(tx, in_force).behind)
    if _new_initial_cutoff(card, old) is not None and current and advises:
        raise ConflictError(
            f"the new model would meet {card.live_strategy}'s cutoff, not the new initial_cutoff: "
            "set live_strategy to static as well, or create a new scorecard"
        )


def _new_meaning(tx: Transaction, in_force: Transaction) -> str | None:
    """How a new model's scores differ in meaning from those of the stored outcomes, if they do."""
    model, old = tx.card.model, in_force.card
    if model is None or not outcomes.any_stored(tx.connection, tx.name):
        return None
    if old.model:
        return "its points are scaled differently" if model.points != old.model.points else None
    outlook = in_force.appraisal.outlook
    return model_mismatch(model, outlook) if outlook else None


def _new_initial_cutoff(card: NamedScorecard, old: NamedScorecard | None) -> float | None:
    unchanged = old and (old.initial_cutoff, old.bands) == (card.initial_cutoff, card.bands)
    return None if unchanged else card.initial_cutoff


def _initial_month(tx: Transaction) -> int:
    """The first initial cutoff holds from start_month, and a later one from now."""
    if earlier := tx.current("static"):
        return max(tx.month, parse_month(earlier.effective_month))
    return min(tx.month, parse_month(tx.card.start_month))


def _store(tx: Transaction, old: NamedScorecard | None, new_costs: costs.NewCosts | None) -> None:
    card, changed = tx.card, _difference(old, tx.card)
    if new_costs:
        new_costs.write(tx)
    elif old is not None:
        costs.note_change(tx, old)
    scorecards.save(tx.connection, card)
    cache_version.renew(tx.connection)
    if old is None:
        tx.record("scorecard_created", settings=changed)
    else:
        before = dict.fromkeys(changed) | old.model_dump(mode="json", include=set(changed))
        tx.record("scorecard_changed", before=before, after=changed)
    if (initial := _new_initial_cutoff(card, old)) is not None:
        month = _initial_month(tx)
        publications.add(
            tx.connection,
            card.bands.at_score(initial),
            scorecard=tx.name,
            strategy="static",
            effective_month=format_month(month),
            reason="the scorecard's fixed cutoff",
            evidence=Evidence(costs=card.costs, population=card.population),
            backfilled=month < tx.month,
            published_at=tx.now,
            published_by=tx.actor,
        )
    if old and changed.keys() & SCALE:
        start_again(tx, old)
    if old and changed.keys() & _RISK_MODEL:
        recalibrate(tx)
