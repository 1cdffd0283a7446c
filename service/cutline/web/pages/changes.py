"""Changing the live cutoff: proposals, overrides, rollback and the job."""

import re
from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias

from fastapi import Response

from cutline.errors import ConflictError, CutlineError, ForbiddenError, InputError
from cutline.operations import job, tracing
from cutline.operations.live import approvals, overrides
from cutline.operations.live.requests import Adoption, Explained, Override, Rollback, Verdict
from cutline.policy.fields import Record
from cutline.policy.scorecard.grades import ScoreOrGrade
from cutline.store import proposals
from cutline.store.pages import Paging
from cutline.store.proposals import Proposal
from cutline.store.publications import Publication
from cutline.validation import options_from_text
from cutline.web import book_charts
from cutline.web.consequences import once_agreed
from cutline.web.forms import Question
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.settings_form import differences
from cutline.web.standing import last_run
from cutline.web.visit import Fields, View

pages = Pages()

Act: TypeAlias = Callable[[View], Publication | Proposal]
FormPage: TypeAlias = Callable[[View, CutlineError | None, Question | None], Response]

_PAST_PROPOSALS = 20
_MINUTE = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d")


class _ChangesQuery(Record):
    # The page has the words, so that a link cannot put words of its own there.
    done: Literal["published", "proposed", "approved", "rejected", "refit", "saved"] | None = None
    # A move to preview: an override, unless it is to adopt the advice.
    cutoff: ScoreOrGrade | None = None
    adopting: bool = False


def _changes_page(
    view: View, error: CutlineError | None = None, question: Question | None = None
) -> Response:
    asked, preview = _ChangesQuery(), None
    with view.reading() as tx:
        try:
            known = [pair for pair in view.fields if view.method == "GET" or pair[0] == "cutoff"]
            known += [("adopting", "true")] * view.path.endswith("/adopt")
            asked = options_from_text(_ChangesQuery, known)
            if asked.cutoff is not None:
                preview = overrides.preview(tx, asked.cutoff, adopting=asked.adopting)
        except InputError as refusal:
            error = error or refusal
        settings = tx.card.model_dump(mode="json")
        recent = proposals.page(tx.connection, tx.name, Paging(_PAST_PROPOSALS)).items
        return view.page(
            "changes.html",
            error.status if error else 200,
            **heading(tx),
            error=error,
            question=question,
            done=asked.done,
            preview=preview,
            adopting=asked.adopting,
            lifted=overrides.preview_lift(tx),
            last_run=last_run(tx),
            past=[proposal for proposal in recent if proposal.status != "pending"],
            obstacle_to=lambda proposal: approvals.obstacle(tx, proposal),
            changes_in=lambda proposal: differences(
                settings, proposal.settings or {}, tx.card.grades
            ),
        )


def _publication_page(
    view: View, error: CutlineError | None = None, question: Question | None = None
) -> Response:
    with view.reading() as tx:
        trace = tracing.trace(tx, view.record_id)
        cutoff, preview = trace.publication.cutoff, None
        if view.may("admin") and cutoff is not None and tx.card.bands.covers(cutoff):
            preview = overrides.preview(tx, cutoff)
        return view.page(
            "publication.html",
            error.status if error else 200,
            **heading(tx),
            error=error,
            question=question,
            trace=trace,
            currency=tx.card.currency,
            charts=book_charts.evidence(trace),
            preview=preview,
        )


pages.apart("GET", "/scorecards/{name}/changes", "read")(_changes_page)
pages.apart("GET", "/scorecards/{name}/publications/{id}", "read")(_publication_page)


def _action(path: str, form_page: FormPage = _changes_page) -> Callable[[Act], Act]:
    """An admin's form. A refusal is shown on the form's own page, with what was typed."""

    def add(act: Act) -> Act:
        pages.apart("POST", "/scorecards/{name}" + path, "admin")(partial(_act, act, form_page))
        return act

    return add


def _act(act: Act, form_page: FormPage, view: View) -> Response:
    try:
        # A verdict is given with every waiting proposal in sight.
        result = act(view) if act in (approve, reject) else once_agreed(view, act)
    except (InputError, ConflictError, ForbiddenError) as error:
        return form_page(view, error, None)
    if isinstance(result, Question):
        return form_page(view, None, result)
    status = result.status if isinstance(result, Proposal) else "published"
    return _done(view, "proposed" if status == "pending" else status)


def _done(view: View, what: str) -> Response:
    return view.redirect(f"/scorecards/{view.scorecard}/changes", done=what)


def _in_utc(fields: Fields) -> Fields:
    """Completes a browser's time field, which has no seconds or zone, as a time in UTC."""
    return [
        (name, f"{text}:00Z" if name == "expires_at" and _MINUTE.fullmatch(text) else text)
        for name, text in fields
    ]


@_action("/adopt")
def adopt(view: View) -> Publication | Proposal:
    form = view.asks(Adoption)
    return overrides.adopt(view.db, view.scorecard, view.actor, form.cutoff, form.reason)


@_action("/override")
def override(view: View) -> Publication | Proposal:
    form = options_from_text(Override, _in_utc(view.fields))
    return overrides.override(
        view.db, view.scorecard, view.actor, form.cutoff, form.reason, form.expires_at
    )


@_action("/override/lift")
def lift(view: View) -> Publication | Proposal:
    return overrides.lift(view.db, view.scorecard, view.actor, view.asks(Explained).reason)


@_action("/publications/{id}/rollback", _publication_page)
def roll_back(view: View) -> Publication | Proposal:
    fields = [*_in_utc(view.fields), ("publication_id", str(view.record_id))]
    form = options_from_text(Rollback, fields)
    return overrides.roll_back(
        view.db, view.scorecard, view.actor, form.publication_id, form.reason, form.expires_at
    )


@_action("/proposals/{id}/approve")
def approve(view: View) -> Proposal:
    reason = view.asks(Verdict).reason
    return approvals.approve(view.db, view.scorecard, view.record_id, view.actor, reason)


@_action("/proposals/{id}/reject")
def reject(view: View) -> Proposal:
    reason = view.asks(Verdict).reason
    return approvals.reject(view.db, view.scorecard, view.record_id, view.actor, reason)


@pages.apart("POST", "/scorecards/{name}/refit", "admin", slow=True)
@pages.apart("POST", "/scorecards/{name}/review", "admin", slow=True)
def review(view: View) -> Response:
    try:
        if view.path.endswith("/refit"):
            job.refit(view.db, view.scorecard, view.actor)
        else:
            job.review_now(view.db, view.scorecard, view.actor, None, view.asks(Verdict).reason)
    except (InputError, ConflictError) as error:
        return _changes_page(view, error)
    return _done(view, "refit")
