"""Uploading outcomes."""

from dataclasses import replace

from fastapi import Response

from cutline.errors import CutlineError
from cutline.operations.outcomes.receipts import Receipt
from cutline.policy.fields import Name, Record
from cutline.store import scorecards
from cutline.store.database import Database
from cutline.validation import options_from_text
from cutline.web.routing import Pages, threaded
from cutline.web.uploads import NOT_OF_OUTCOMES, file_form, file_options, work_on_file
from cutline.web.visit import Visit
from cutline.worker import upload_tasks
from cutline.worker.uploads import Upload

pages = Pages()


class _Target(Record):
    scorecard: Name


def _form(visit: Visit, error: CutlineError | None = None) -> Response:
    names = None
    # As in the API, a key that only reports cannot list the scorecards.
    if visit.may("read"):
        with visit.db.read() as connection:
            names = scorecards.active_names(connection)
    options = file_options(unused=NOT_OF_OUTCOMES)
    return file_form(visit, "upload.html", error, names=names, options=options)


pages.get("/upload", "report")(threaded(_form))


@pages.post("/upload", "report", "upload")
async def upload(visit: Visit) -> Response:
    result = await work_on_file(visit, _record)
    if isinstance(result, CutlineError):
        return await visit.in_thread(_form, visit, result)
    return visit.page("receipt.html", receipt=result)


def _record(db: Database, upload: Upload, actor: str) -> Receipt:
    target = options_from_text(_Target, [pair for pair in upload.options if pair[0] == "scorecard"])
    options = [pair for pair in upload.options if pair[0] != "scorecard"]
    return upload_tasks.record_outcomes(
        db, replace(upload, options=options), target.scorecard, actor
    )
