"""Forms that carry a file. As in the API, it goes to disk and a task process reads it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, get_args

from cutline.errors import CutlineError
from cutline.files.options import ReadOptions
from cutline.files.wording import offered_options
from cutline.store.database import Database
from cutline.transport.bodies import received
from cutline.web import cookies
from cutline.web.visit import Fields, Visit, filled_in
from cutline.worker.uploads import Upload, unpack

Result = TypeVar("Result")

_LONGEST_ECHO = 2000
_STATUSES = ("bad_value", "good_value", "exclude_value")
_OF_THE_FILE = ("where", "header", "separator", "encoding", "decimal_mark", "date_order", "sheet")


async def work_on_file(
    visit: Visit, work: Callable[[Database, Upload, str], Result]
) -> Result | CutlineError:
    """`work` is also given the user's name. Its refusal is returned, to show beside the form."""
    async with received(visit.worker, visit.request) as upload:
        visit.fields, result = await visit.worker.tasks.run(
            _attempt, work, upload, visit.token, visit.actor
        )
    return result


def reading_fields(*, of_outcomes: bool) -> list[dict[str, Any]]:
    """The file reader's options, as a form shows them."""
    unused = {"holdout_column"} if of_outcomes else {"mean_score_column", "applications_column"}
    # Statuses are what most files need said.
    options = sorted(ReadOptions.model_fields.items(), key=lambda item: item[0] not in _STATUSES)
    return [
        {
            "name": name,
            "group": _group(name),
            "hint": option.description,
            "choices": [c for c in get_args(get_args(option.annotation)[0]) if isinstance(c, str)],
        }
        for name, option in options
        if name not in unused
    ]


def _group(name: str) -> str:
    return "columns" if name.endswith("_column") else "file" if name in _OF_THE_FILE else "outcomes"


def _attempt(
    db: Database,
    work: Callable[[Database, Upload, str], Result],
    upload: Upload,
    token: str,
    actor: str,
) -> tuple[Fields, Result | CutlineError]:
    upload = unpack(upload)
    cookies.check_token(token, upload.options)
    fields = filled_in(upload.options)
    echoed = [(name[:_LONGEST_ECHO], text[:_LONGEST_ECHO]) for name, text in fields]
    try:
        return echoed, work(db, replace(upload, options=fields), actor)
    except CutlineError as error:
        # The likeliest columns are filled in, for the user to check and send.
        guesses = offered_options(str(error).partition("Likeliest:")[2])
        return [*(pair for pair in echoed if pair[0] not in guesses), *guesses.items()], error
