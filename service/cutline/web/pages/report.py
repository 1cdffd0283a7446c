"""The committee report, of a file or of a scorecard, and a new scorecard from a file."""

import base64
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from fastapi import Response

from cutline.errors import CutlineError, InputError
from cutline.files.wording import offered_options
from cutline.policy.costs.scenario import ScenarioOptions
from cutline.policy.months import month_of
from cutline.policy.scorecard.settings import Scorecard
from cutline.report import writing
from cutline.report.creating import (
    Blueprint,
    Created,
    SegmentScorecards,
    blueprint_of,
    create_from_file,
)
from cutline.report.options import REPORT_ONLY, ReportOptions
from cutline.report.page import report_context, report_html
from cutline.report.results import Report
from cutline.report.stored import report_on_scorecard
from cutline.report.tapes import read_tape
from cutline.report.workbook import XLSX, report_xlsx
from cutline.stats.types import score_text
from cutline.store.database import Database
from cutline.validation import options_from_text
from cutline.web import settings_form
from cutline.web.consequences import once_first_moves_are_seen
from cutline.web.fields import as_options
from cutline.web.forms import CONFIRMED, Question
from cutline.web.pages import results
from cutline.web.routing import Pages
from cutline.web.uploads import (
    NOT_OF_OUTCOMES,
    file_form,
    file_options,
    refilled_form,
    work_on_file,
)
from cutline.web.visit import Fields, View, Visit, filled_in
from cutline.worker.uploads import Upload

pages = Pages()


@dataclass(frozen=True)
class _Written:
    report: Report
    # None if the file cannot make a scorecard.
    blueprint: Blueprint | None


def _form(view: View, error: CutlineError | None = None, **context: object) -> Response:
    creates = view.path.endswith("/new")
    unused = (*NOT_OF_OUTCOMES, *(REPORT_ONLY if creates else ()))
    return file_form(
        view,
        "file_form.html",
        error,
        creates=creates,
        limits=settings_form.LIMITS,
        controls=settings_form.CONTROLS,
        strategies=settings_form.strategy_choices(),
        options=file_options(ReportOptions, unused=unused),
        **context,
    )


def _content(view: View, report: Report) -> dict[str, Any]:
    page = report_html(report).encode(errors="replace")
    return {
        "title": f"Cutoff review: {report.title}",
        "section": "scorecards" if report.scorecard else "report",
        "name": report.scorecard or writing.suggested_name(report.file.name if report.file else ""),
        "body": view.fragment("report_body.html", **report_context(report)),
        "download": f"data:text/html;base64,{base64.b64encode(page).decode()}",
        "workbook": f"data:{XLSX};base64,{base64.b64encode(report_xlsx(report)).decode()}",
    }


@pages.apart("GET", "/scorecards/{name}/report", "read", slow=True)
def of_scorecard(view: View) -> Response:
    error = None
    try:
        asked = options_from_text(ScenarioOptions, as_options(filled_in(view.fields)))
        report = report_on_scorecard(view.db, view.scorecard, asked.scenario)
    except InputError as refusal:
        error, report = refusal, report_on_scorecard(view.db, view.scorecard)
    has_terms = report.current.lent_per_year is not None
    return results.show(view, _content(view, report) | {"has_terms": has_terms}, error)


@pages.apart("GET", "/report", "read")
def report_form(view: View) -> Response:
    return refilled_form(view, _form)


@pages.post("/report", "read", "upload")
async def of_file(visit: Visit) -> Response:
    written = await work_on_file(visit, _write, with_applications=True)
    if isinstance(written, CutlineError):
        return _form(visit, written)
    return await visit.in_page_process(partial(_keep, written=written))


def _options(upload: Upload, *unused: str) -> Fields:
    return [pair for pair in upload.options if pair[0] not in ("file_name", *unused)]


def _write(db: Database, upload: Upload, _: str) -> _Written:
    file_name, pairs = dict(upload.options).get("file_name", "loans.csv")[:200], _options(upload)
    this_month, blueprint = month_of(db.now().year, db.now().month), None
    tape = read_tape(upload.path, pairs, this_month, upload.applications)
    with suppress(InputError):
        blueprint = blueprint_of(tape, this_month)
    given_as = [file_name, "--applications", "applications.csv"] if upload.applications else []
    return _Written(
        writing.report_on_tape(tape, upload.path, file_name, pairs, given_as), blueprint
    )


def _keep(view: View, written: _Written) -> Response:
    report, blueprint = written.report, written.blueprint
    statuses = report.file.reading["statuses"] if report.file else []
    # As after a refusal, the options that the cautions offer are filled in for the user to check.
    offered = offered_options(" ".join(report.file.cautions if report.file else ()))
    fields = [*(dict(view.fields) | offered).items()]
    content = _content(view, report) | {"fields": fields, "statuses": statuses}
    if blueprint and view.may("admin"):
        texts = settings_form.texts_of(Scorecard(**blueprint.settings))
        texts["guardrails.max_step"] = texts["guardrails.max_step"] or _usual_step(report)
        is_split = bool(report.split and report.split.is_advised)
        content |= {"blueprint": asdict(blueprint), "texts": texts, "is_split": is_split}
    return results.keep(view, **content)


def _usual_step(report: Report) -> str:
    """A `max_step` to suggest: two typical bands, which lets a strategy trim but not leap."""
    cutoffs = [position.cutoff for position in report.curve if position.cutoff is not None]
    step = 2 * abs(cutoffs[len(cutoffs) // 2] - cutoffs[len(cutoffs) // 2 - 1]) if cutoffs else 0
    return score_text(float(f"{step:.2g}")) if step else ""


@pages.get("/new", "admin")
async def new_form(visit: Visit) -> Response:
    return _form(visit)


@pages.post("/new", "admin", "upload")
async def new(visit: Visit) -> Response:
    made = await work_on_file(visit, _create, with_applications=True)
    if isinstance(made, CutlineError):
        return _form(visit, made)
    if isinstance(made, Question):
        return _form(visit, question=made)
    if isinstance(made, SegmentScorecards):
        return await visit.in_page_process(partial(_keep_created, made=made))
    return visit.redirect(f"/scorecards/{made}", created="true")


def _keep_created(view: View, made: SegmentScorecards) -> Response:
    body = view.fragment("segment_scorecards.html", made=made)
    return results.keep(view, title="New scorecards", section="scorecards", body=body)


def _create(db: Database, upload: Upload, actor: str) -> str | SegmentScorecards | Question:
    name, said = results.before_creating(db, actor, upload.options)
    pairs = _options(upload, "name", CONFIRMED)
    files = upload.path, pairs, upload.applications
    made = once_first_moves_are_seen(
        said,
        upload.options,
        lambda check: create_from_file(db, name, actor, *files, may_wait=False, check=check),
    )
    return name if isinstance(made, Created) else made
