"""Changing the live cutoff: proposals, overrides, rollback and the job."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Literal

from fastapi import Response

from cutline.display.chart import Chart
from cutline.errors import ConflictError, CutlineError, ForbiddenError, InputError
from cutline.operations import job, tracing
from cutline.operations.live import advice, approvals, overrides
from cutline.operations.live.requests import Explained, Override, Rollback, Verdict
from cutline.operations.tracing import Trace
from cutline.policy.fields import Number, Record
from cutline.store import proposals
from cutline.store.pages import Paging
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication
from cutline.validation import options_from_text
from cutline.web import book_charts
from cutline.web.pages.scorecards import heading, last_run
from cutline.web.routing import Answerer, Pages, threaded
from cutline.web.visit import Fields, Visit

pages = Pages()

_PAST_PROPOSALS = 20
_MINUTE = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d")


class _ChangesQuery(Record):
    # The page has the words, so that a link cannot put words of its own there.
    done: Literal["published", "proposed", "approved", "rejected", "refit"] | None = None
    # An override to preview.
    cutoff: Number | None = None


def _changes_page(visit: Visit, error: CutlineError | None = None) -> Response:
    asked, preview = _ChangesQuery(), None
    with visit.reading() as tx:
        try:
            known = [pair for pair in visit.fields if not error or pair[0] == "cutoff"]
            asked = options_from_text(_ChangesQuery, known)
            preview = None if asked.cutoff is None else overrides.preview(tx, asked.cutoff)
        except InputError as refusal:
            error = error or refusal
        settings = dict(_leaves(tx.card.model_dump(mode="json", exclude={"name"})))
        recent = proposals.page(tx.connection, tx.name, Paging(_PAST_PROPOSALS)).items
        return visit.page(
            "changes.html",
            error.status if error else 200,
            **heading(tx),
            error=error and str(error),
            done=asked.done,
            preview=preview,
            live=tx.current(LIVE),
            advice=advice.current(tx),
            last_run=last_run(tx),
            past=[proposal for proposal in recent if proposal.status != "pending"],
            settings=settings,
            changes_in=lambda proposal: _changed_settings(settings, proposal),
        )


def _leaves(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in settings.items():
        if isinstance(value, dict) and value:
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, None if value == {} else value


def _changed_settings(
    now: Mapping[str, object], proposal: Proposal
) -> list[tuple[str, object, object]]:
    """Each setting that would differ, with its value now and as proposed."""
    groups = proposal.settings or {}
    proposed = dict(_leaves(groups))
    names = [*(name for name in now if name.partition(".")[0] in groups), *proposed]
    rows = [(name, now.get(name), proposed.get(name)) for name in dict.fromkeys(names)]
    return [row for row in rows if row[1] != row[2]]


def _publication_page(visit: Visit, error: CutlineError | None = None) -> Response:
    with visit.reading() as tx:
        trace, current = tracing.trace(tx, visit.record_id), tx.current(LIVE)
        cutoff, preview = trace.publication.cutoff, None
        if visit.may("admin") and cutoff is not None and tx.card.bands.covers(cutoff):
            preview = overrides.preview(tx, cutoff)
        return visit.page(
            "publication.html",
            error.status if error else 200,
            **heading(tx),
            error=error and str(error),
            trace=trace,
            chart=trace_chart(trace),
            live=current,
            preview=preview,
        )


def trace_chart(trace: Trace) -> Chart | None:
    fit = trace.publication.evidence.fit
    return book_charts.log_odds(fit, trace.counts, trace.publication.cutoff) if fit else None


pages.get("/scorecards/{name}/changes", "read")(threaded(_changes_page))
pages.get("/scorecards/{name}/publications/{id}", "read")(threaded(_publication_page))


def _action(
    path: str, form_page: Callable[[Visit, CutlineError], Response] = _changes_page
) -> Callable[[Callable[[Visit], Publication | Proposal]], None]:
    """An admin's form. A refusal is shown on the form's own page, with what was typed."""

    def answerer(act: Callable[[Visit], Publication | Proposal]) -> Answerer:
        def answer(visit: Visit) -> Response:
            try:
                result = act(visit)
            except (InputError, ConflictError, ForbiddenError) as error:
                return form_page(visit, error)
            status = result.status if isinstance(result, Proposal) else "published"
            return _done(visit, "proposed" if status == "pending" else status)

        return threaded(answer)

    return lambda act: pages.post("/scorecards/{name}" + path, "admin")(answerer(act))


def _done(visit: Visit, what: str) -> Response:
    return visit.redirect(f"/scorecards/{visit.scorecard}/changes", done=what)


def _in_utc(fields: Fields) -> Fields:
    """A browser's time field has no seconds and no zone. Its label says UTC."""
    return [
        (name, f"{text}:00Z" if name == "expires_at" and _MINUTE.fullmatch(text) else text)
        for name, text in fields
    ]


@_action("/override")
def override(visit: Visit) -> Publication | Proposal:
    form = options_from_text(Override, _in_utc(visit.fields))
    return overrides.override(
        visit.db, visit.scorecard, visit.actor, form.cutoff, form.reason, form.expires_at
    )


@_action("/override/lift")
def lift(visit: Visit) -> Publication | Proposal:
    return overrides.lift(visit.db, visit.scorecard, visit.actor, visit.asks(Explained).reason)


@_action("/publications/{id}/rollback", _publication_page)
def roll_back(visit: Visit) -> Publication | Proposal:
    fields = [*_in_utc(visit.fields), ("publication_id", str(visit.record_id))]
    form = options_from_text(Rollback, fields)
    return overrides.roll_back(
        visit.db, visit.scorecard, visit.actor, form.publication_id, form.reason, form.expires_at
    )


@_action("/proposals/{id}/approve")
def approve(visit: Visit) -> Proposal:
    reason = visit.asks(Verdict).reason
    return approvals.approve(visit.db, visit.scorecard, visit.record_id, visit.actor, reason)


@_action("/proposals/{id}/reject")
def reject(visit: Visit) -> Proposal:
    reason = visit.asks(Verdict).reason
    return approvals.reject(visit.db, visit.scorecard, visit.record_id, visit.actor, reason)


@pages.post("/scorecards/{name}/refit", "admin")
async def refit(visit: Visit) -> Response:
    await visit.worker.tasks.queue(job.refit, visit.scorecard, visit.actor)
    return _done(visit, "refit")
