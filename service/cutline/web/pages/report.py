"""The committee report, of a file or of a scorecard, and a new scorecard from a file."""

import base64
from dataclasses import dataclass
from functools import partial

from fastapi import Response

from cutline.errors import CutlineError, InputError
from cutline.policy.fields import Name, Record
from cutline.policy.months import month_of
from cutline.report import writing
from cutline.report.creating import create_from_file
from cutline.report.page import report_context, report_html
from cutline.report.results import Report
from cutline.stats.types import score_text
from cutline.store.database import Database
from cutline.validation import options_from_text
from cutline.web import settings_form
from cutline.web.routing import Pages
from cutline.web.settings_form import CONTROLS
from cutline.web.uploads import reading_fields, work_on_file
from cutline.web.visit import View, Visit
from cutline.worker.uploads import Upload

pages = Pages()

_CONTROLS = {setting.name for setting in CONTROLS}


class _Named(Record):
    name: Name


@dataclass(frozen=True)
class _Written:
    report: Report
    # The whole file, since nothing is kept on the server for a later request to fetch.
    download: str


def _written(report: Report) -> _Written:
    page = report_html(report).encode(errors="replace")
    return _Written(report, f"data:text/html;base64,{base64.b64encode(page).decode()}")


def _show(view: View, written: _Written) -> Response:
    report = written.report
    carried = [p for p in view.fields if p[0] not in (*writing.REPORT_ONLY, "file_name")]
    name = report.scorecard or writing.suggested_name(report.file.name if report.file else "")
    cutoffs = [position.cutoff for position in report.curve if position.cutoff is not None]
    # Two typical bands: a strategy may then trim the cutoff, but not leap.
    step = 2 * abs(cutoffs[len(cutoffs) // 2] - cutoffs[len(cutoffs) // 2 - 1]) if cutoffs else 0
    return view.page(
        "report_page.html",
        **report_context(report),
        **_controls({"guardrails.max_step": score_text(float(f"{step:.2g}")) if step else ""}),
        download=written.download,
        name=name,
        carried=carried,
    )


def _controls(texts: dict[str, str]) -> dict[str, object]:
    return {"controls": CONTROLS, "texts": texts, "strategies": settings_form.strategy_choices()}


def _form(view: View, error: CutlineError | None = None, *, creates: bool) -> Response:
    return view.page(
        "file_form.html",
        error.status if error else 200,
        **_controls(dict(view.fields)),
        error=error and str(error),
        creates=creates,
        reading_fields=reading_fields(of_outcomes=True),
    )


@pages.apart("GET", "/scorecards/{name}/report", "read", slow=True)
def of_scorecard(view: View) -> Response:
    return _show(view, _written(writing.report_on_scorecard(view.db, view.scorecard)))


@pages.get("/report", "read")
async def report_form(visit: Visit) -> Response:
    return _form(visit, creates=False)


@pages.post("/report", "read", "upload")
async def of_file(visit: Visit) -> Response:
    written = await work_on_file(visit, _write)
    if isinstance(written, CutlineError):
        return _form(visit, written, creates=False)
    return await visit.in_page_process(partial(_show, written=written))


def _write(db: Database, upload: Upload, _: str) -> _Written:
    name = dict(upload.options).get("file_name", "loans.csv")[:200]
    pairs = [pair for pair in upload.options if pair[0] != "file_name"]
    this_month = month_of(db.now().year, db.now().month)
    return _written(writing.report_on_file(upload.path, name, pairs, this_month))


@pages.get("/new", "admin")
async def new_form(visit: Visit) -> Response:
    return _form(visit, creates=True)


@pages.post("/new", "admin", "upload")
async def new(visit: Visit) -> Response:
    name = await work_on_file(visit, _create)
    if isinstance(name, CutlineError):
        return _form(visit, name, creates=True)
    return visit.redirect(f"/scorecards/{name}", created="true")


def _create(db: Database, upload: Upload, actor: str) -> str:
    typed = {"live_strategy": "static", "require_approval": "false"} | dict(upload.options)
    name = options_from_text(_Named, [pair for pair in upload.options if pair[0] == "name"]).name
    if (reported := typed.get("sha256")) and reported != writing.sha256_of(upload.path):
        raise InputError("this is not the file that the report was written from")
    own = {*_CONTROLS, "name", "sha256", "file_name"}
    pairs = [pair for pair in upload.options if pair[0] not in own]
    create_from_file(db, name, actor, upload.path, pairs, settings_form.changes_in(CONTROLS, typed))
    return name
