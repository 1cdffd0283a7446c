"""A new scorecard from a file, with the bands, costs and limits that its report would have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import sqlalchemy as sa
from pydantic import Field

from cutline.errors import ConflictError, InputError
from cutline.files.options import to_keep
from cutline.files.remembering import Seen
from cutline.operations import job
from cutline.operations.analysis import advice_of
from cutline.operations.job import Refit
from cutline.operations.live.settings import put
from cutline.operations.outcomes import recording
from cutline.operations.outcomes.revisions import Revision
from cutline.operations.transaction import Transaction, changing, lock_name, reading
from cutline.policy.book.cohorts import Cohort
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.fields import Name, Record
from cutline.policy.fitting.outlook import CutoffFields
from cutline.policy.months import Month, month_of
from cutline.report.options import REPORT_ONLY
from cutline.report.segment_tapes import scorecard_names, segment_tapes
from cutline.report.segments import Segmented, segmented
from cutline.report.tapes import Pairs, Tape, read_tape
from cutline.store import applied, proposals, scorecards
from cutline.store.database import Database
from cutline.store.scorecards import NamedScorecard
from cutline.validation import options_from_text, validated

_FIRST_REVIEW = "the first review of a scorecard made from a file"
# Sees the new scorecards after their first review. If it raises, none of them is stored.
Check: TypeAlias = Callable[[sa.Connection, Sequence[str]], None]


class Controls(Record):
    """The settings of a new scorecard that play no part in a report."""

    live_strategy: Name = Field("static", description="What the live cutoff follows.")
    require_approval: bool = Field(False, description="Every change needs a second admin key.")


@dataclass(frozen=True)
class Blueprint:
    """All that a new scorecard takes from its file: settings and counts by band, but no loan.

    It is plain JSON, so that the dashboard can keep it beside a report.
    """

    settings: dict[str, Any]
    cohorts: list[dict[str, Any]]
    is_whole_extract: bool
    # None where the costs were given.
    cost_basis: dict[str, Any] | None
    # Each month with applications, and their counts.
    applied: list[tuple[Month, list[float]]] = field(default_factory=list)
    seen: dict[str, Any] = field(default_factory=dict)


def blueprint_of(tape: Tape, this_month: Month) -> Blueprint:
    if not tape.is_dated:
        raise InputError("month_column: a scorecard needs the month in which each loan was scored")
    if isinstance(basis := tape.draft.basis, NoCosts):
        raise InputError(f"the file gives no costs: {basis.reason}")
    recording.refuse_future(tape.rows, this_month)
    return Blueprint(
        tape.draft.card.model_dump(mode="json") | {"reading": to_keep(tape.read_options)},
        [
            {name: np.asarray(value).tolist() for name, value in asdict(cohort).items()}
            for cohort in tape.draft.counted.cohorts
        ],
        recording.is_whole_extract(tape.rows),
        None if basis.used.source == "given" else basis.model_dump(mode="json"),
        [(month, counts.tolist()) for month, counts in tape.draft.book.applied.items()],
        Seen().with_those_of(tape.reading).model_dump(),
    )


class Created(Refit):
    cautions: list[str] = Field([], description="Doubts about the file, as in its report.")


class SegmentScorecard(Refit):
    name: str
    segment: str
    advised_by_report: CutoffFields
    advised_by_scorecard: CutoffFields = Field(description="From the segment's own loans alone.")


class SegmentScorecards(Record):
    column: str
    scorecards: list[SegmentScorecard]
    notes: list[str]


def create_from_file(
    db: Database,
    name: str,
    actor: str,
    path: Path,
    pairs: Pairs,
    applications: Path | None = None,
    *,
    may_wait: bool = True,
    check: Check | None = None,
) -> Created | SegmentScorecards:
    """Creates one scorecard, or with the option `by` one for each segment."""
    if "challenger_column" in dict(pairs):
        raise InputError("challenger_column: it is only for a report. Give it as score_column")
    if unused := [name for name, _ in pairs if name in REPORT_ONLY and name != "title"]:
        raise InputError(f"{unused[0]}: it is only for a report, and a scorecard never keeps it")
    this_month = month_of(db.now().year, db.now().month)
    controls = options_from_text(Controls, [p for p in pairs if p[0] in Controls.model_fields])
    pairs = [pair for pair in pairs if pair[0] not in Controls.model_fields]
    tape = read_tape(path, pairs, this_month, applications)
    whole = blueprint_of(tape, this_month)
    if (by := segmented(tape)) is None:
        first = create(db, name, actor, whole, dict(controls), may_wait=may_wait, check=check)
        return Created(**dict(first), cautions=tape.cautions)
    blueprints = [blueprint_of(own, this_month) for own in segment_tapes(tape, by)]
    made = _create_each(db, name, actor, by, blueprints, dict(controls), check)
    notes = [*tape.cautions, *made.notes]
    if tape.read_options.where:
        notes.append(
            "Give each a file of its own loans: it remembers only the where that you gave."
        )
    return made.model_copy(update={"notes": notes})


def _create_each(
    db: Database,
    prefix: str,
    actor: str,
    by: Segmented,
    blueprints: list[Blueprint],
    settings: Mapping[str, Any],
    check: Check | None,
) -> SegmentScorecards:
    """Creates a scorecard for each segment, all in one transaction."""
    names, made = scorecard_names(prefix, [each.name for each in by.segments]), []
    named = zip(names, blueprints, strict=True)
    stores = {name: _founding(db, name, actor, blueprint, settings) for name, blueprint in named}
    reviews = _store_and_review(db, actor, stores, check)
    for name, segment, first in zip(names, by.segments, reviews, strict=True):
        with reading(db, name) as tx:
            own = advice_of(tx).recommended
        made.append(
            SegmentScorecard(
                **dict(first),
                name=name,
                segment=segment.name,
                advised_by_report=CutoffFields.of(segment.recommended.as_cutoff),
                advised_by_scorecard=CutoffFields.of(own.as_cutoff),
            )
        )
    notes = []
    if not by.split.is_advised:
        notes.append(f"The report does not advise separate cutoffs. {by.split.reason}")
    if any(each.advised_by_report != each.advised_by_scorecard for each in made):
        notes.append(
            "Some scorecards' advice differs from the report's. A scorecard reads risk from its "
            "own loans alone, while the report borrows from the whole and weighs all segments."
        )
    limits = blueprints[0].settings["guardrails"]
    if limits.get("min_acceptance_rate") or limits.get("max_bad_rate") is not None:
        notes.append("Each keeps its own share of the limits on approvals and the bad rate.")
    return SegmentScorecards(column=by.split.column, scorecards=made, notes=notes)


def create(
    db: Database,
    name: str,
    actor: str,
    blueprint: Blueprint,
    settings: Mapping[str, Any],
    *,
    may_wait: bool = False,
    check: Check | None = None,
) -> Refit:
    """Stores a scorecard in one transaction, and reviews it. `settings` replace the blueprint's.

    A first cutoff that breaks a guardrail is refused, unless it `may_wait` as a proposal.
    """
    store = _founding(db, name, actor, blueprint, settings, may_wait=may_wait)
    return _store_and_review(db, actor, {name: store}, check)[0]


def _store_and_review(
    db: Database, actor: str, stores: Mapping[str, Callable[[Database], None]], check: Check | None
) -> list[Refit]:
    def reviews(on: Database) -> list[Refit]:
        return [job.review_now(on, name, actor, None, _FIRST_REVIEW) for name in stores]

    with db.all_or_nothing(*map(lock_name, sorted(stores))) as whole:
        for store in stores.values():
            store(whole)
        if check:
            reviewed = reviews(whole)
            with whole.read() as connection:
                check(connection, list(stores))
            return reviewed
    return reviews(db)


def _founding(
    db: Database,
    name: str,
    actor: str,
    blueprint: Blueprint,
    settings: Mapping[str, Any],
    *,
    may_wait: bool = False,
) -> Callable[[Database], None]:
    """Checks the outcomes with no lock held, and returns what stores the scorecard."""
    own = {"name": name, "start_month": f"{db.now():%Y-%m}"}
    card = validated(NamedScorecard, {**blueprint.settings, **settings, **own})
    cohorts = [_cohort(counts) for counts in blueprint.cohorts]
    with db.read() as connection:
        _refuse_taken_name(new := Transaction(connection, card, db.now()))
        revision = Revision.of_upload(new, cohorts, whole_extract=blueprint.is_whole_extract)

    def store(whole: Database) -> None:
        with whole.read() as connection:
            _refuse_taken_name(Transaction(connection, card, db.now()))
        put(whole, name, card.model_dump(mode="json"), actor)
        with changing(whole, name, actor) as tx:
            if not may_wait:
                _refuse_held_cutoff(tx)
            recording.store_outcomes(tx, revision)
            applied.save(tx.connection, card, dict(blueprint.applied))
            scorecards.save_seen(tx.connection, name, blueprint.seen)
            if blueprint.cost_basis:
                scorecards.save_cost_basis(tx.connection, name, CostBasis(**blueprint.cost_basis))

    return store


def _refuse_taken_name(tx: Transaction) -> None:
    if scorecards.find(tx.connection, tx.name):
        raise ConflictError(f"name: there is already a scorecard named {tx.name!r}: choose another")


def _cohort(counts: Mapping[str, Any]) -> Cohort:
    arrays = {name: np.array(value) for name, value in counts.items() if isinstance(value, list)}
    return Cohort(**{**counts, **arrays})


def _refuse_held_cutoff(tx: Transaction) -> None:
    """Refuses a first cutoff that must wait: the scorecard could decide nothing."""
    for proposal in proposals.pending(tx.connection, tx.name):
        limit, why = next(iter(proposal.objections.items()))
        raise InputError(f"{limit}: today's cutoff could not go live, because {why}")
