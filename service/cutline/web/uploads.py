"""Forms that carry a file. As in the API, it goes to disk and a task process reads it."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from fastapi import Response
from pydantic import BaseModel

from cutline.errors import CutlineError
from cutline.files.options import ReadOptions, StatusError
from cutline.files.wording import offered_options
from cutline.store import kept_pages
from cutline.store.database import Database
from cutline.transport.bodies import received
from cutline.web import cookies
from cutline.web.fields import Field, as_options, fields_of
from cutline.web.visit import Fields, View, Visit, filled_in
from cutline.worker.uploads import Upload, unpack

Result = TypeVar("Result")

# The reader's options that a file of outcomes, or a search, has no use for.
NOT_OF_OUTCOMES = ("holdout_column", "holdout_value")
NOT_OF_A_SEARCH = ("mean_score_column", "applications_column")

_LONGEST_ECHO = 2000
_MOST_TICKED = 60
# The end of a refusal, which the table of statuses replaces.
_LISTING = re.compile(r"(: give bad_value|\. (Write it as|It holds|The column holds)).*", re.DOTALL)
_TICK = re.compile(r"status_\d+")


async def work_on_file(
    visit: Visit,
    work: Callable[[Database, Upload, str], Result],
    *,
    with_applications: bool = False,
) -> Result | CutlineError:
    """`work` is also given the user's name. Its refusal is returned, to show beside the form."""
    async with received(visit.worker, visit.request) as upload:
        visit.fields, result = await visit.worker.tasks.run(
            _attempt, work, upload, visit.token, visit.actor, with_applications
        )
    return result


def file_options(*models: type[BaseModel], unused: Collection[str] = ()) -> list[Field]:
    """Every option of these models and of the file reader, as a form's fields."""
    every = [field for model in models for field in fields_of(model)] + list(fields_of(ReadOptions))
    return [field for field in every if field.name not in unused]


def file_form(view: View, template: str, error: CutlineError | None, **context: object) -> Response:
    """A file's form, with its refusal if there is one, and the statuses that it lists."""
    statuses, said = error.statuses if isinstance(error, StatusError) else [], error and str(error)
    if said and 0 < len(statuses) <= _MOST_TICKED:
        said = _LISTING.sub(". Tick each status below", said)
    shown = {"error": said, "statuses": statuses, "MOST_TICKED": _MOST_TICKED, "results": []}
    return view.page(template, error.status if error else 200, **shown | context)


def refilled_form(view: View, form: Callable[..., Response]) -> Response:
    """A form above the user's results: empty, or as it was filled in for one of them."""
    earlier = {}
    if page_id := dict(view.fields).get("result"):
        earlier = kept_pages.get(view.db, view.actor, page_id)
        view.fields = [(name, text) for name, text in earlier.get("fields", [])]
    results = kept_pages.listed(view.db, view.actor)
    return form(view, statuses=earlier.get("statuses", []), results=results)


def _with_ticks(fields: Fields) -> Fields:
    """The statuses ticked as bad, good or left out become the options that say so."""
    options, ticked = [], defaultdict(list)
    for name, text in fields:
        if _TICK.fullmatch(name):
            option, _, status = text.partition(":")
            ticked[option].append(status)
        else:
            options.append((name, text))
    return options + [(option, "|".join(statuses)) for option, statuses in ticked.items()]


def _attempt(
    db: Database,
    work: Callable[[Database, Upload, str], Result],
    upload: Upload,
    token: str,
    actor: str,
    with_applications: bool,
) -> tuple[Fields, Result | CutlineError]:
    upload = unpack(upload, with_applications=with_applications)
    cookies.check_token(token, upload.options)
    fields = _with_ticks(filled_in(upload.options))
    echoed = [(name[:_LONGEST_ECHO], text[:_LONGEST_ECHO]) for name, text in fields]
    try:
        return echoed, work(db, replace(upload, options=as_options(fields)), actor)
    except CutlineError as error:
        # The likeliest columns are filled in, for the user to check and send.
        guesses = offered_options(str(error).partition("Likeliest:")[2])
        return [*(pair for pair in echoed if pair[0] not in guesses), *guesses.items()], error
