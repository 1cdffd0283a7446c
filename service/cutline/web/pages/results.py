"""A file's report or study, at an address of its own, and the scorecard made from a report.

The answer to a POST cannot be gone back to. So it is stored, where any replica can find it.
"""

from typing import Any

from fastapi import Response
from markupsafe import Markup

from cutline.errors import ConflictError, CutlineError, InputError, NotFoundError
from cutline.policy.fields import Name, Record
from cutline.report.creating import Blueprint, create
from cutline.store import kept_pages
from cutline.store.database import Database
from cutline.validation import options_from_text
from cutline.web import settings_form
from cutline.web.consequences import of_requiring_approval, once_first_moves_are_seen
from cutline.web.forms import Question
from cutline.web.routing import Pages
from cutline.web.settings_form import CONTROLS, LIMITS
from cutline.web.visit import Fields, View

pages = Pages()


class _Named(Record):
    name: Name


def keep(view: View, **content: object) -> Response:
    return view.redirect(f"/results/{kept_pages.add(view.db, view.actor, content)}")


def show(
    view: View,
    content: dict[str, Any],
    error: CutlineError | None = None,
    question: Question | None = None,
) -> Response:
    return view.page(
        "result.html",
        error.status if error else 200,
        error=error,
        question=question,
        result=content,
        # Drawn by this service's own templates, which escaped the user's text.
        body=Markup(content["body"]),
        hours=kept_pages.HOURS,
        settings=(*CONTROLS, *LIMITS),
        strategies=settings_form.strategy_choices(),
    )


def before_creating(db: Database, actor: str, fields: Fields) -> tuple[str, list[str]]:
    """The new scorecard's name, and what its maker must first agree to."""
    name = options_from_text(_Named, [pair for pair in fields if pair[0] == "name"]).name
    is_guarded = ("require_approval", "true") in fields
    return name, of_requiring_approval(db, name, actor) if is_guarded else []


@pages.apart("GET", "/results/{page_id}", "read")
def result(view: View) -> Response:
    return show(view, kept_pages.get(view.db, view.actor, view.path_params["page_id"]))


@pages.apart("POST", "/results/{page_id}", "admin", slow=True)
def make_scorecard(view: View) -> Response:
    content = kept_pages.get(view.db, view.actor, view.path_params["page_id"])
    if not content.get("blueprint"):
        raise NotFoundError("no scorecard can be made from this result")
    try:
        name, said = before_creating(view.db, view.actor, view.fields)
        settings = settings_form.changes_in((*CONTROLS, *LIMITS), dict(view.fields))
        blueprint = Blueprint(**content["blueprint"])
        made = once_first_moves_are_seen(
            said,
            view.fields,
            lambda check: create(view.db, name, view.actor, blueprint, settings, check=check),
        )
    except (InputError, ConflictError) as error:
        return show(view, content, error)
    if isinstance(made, Question):
        return show(view, content, question=made)
    return view.redirect(f"/scorecards/{name}", created="true")
