"""A scorecard's committee report."""

from fastapi.responses import HTMLResponse

from cutline.api.queries import ScorecardName
from cutline.api.routing import TheWorker, keyed_router, needs
from cutline.display.report import report_html
from cutline.operations.reporting.stored import report_on_scorecard
from cutline.report.results import Report
from cutline.store.database import Database

router = keyed_router("Cutoffs", "/scorecards/{name}")


@router.get("/report", openapi_extra=needs("read", 404, 409, 429))
async def get_report(worker: TheWorker, name: ScorecardName) -> Report:
    """Keep the live cutoff or move it, what that is worth a year, and the evidence."""
    return await worker.tasks.queue(report_on_scorecard, name)


@router.get("/report.html", response_class=HTMLResponse, openapi_extra=needs("read", 404, 409, 429))
async def export_report(worker: TheWorker, name: ScorecardName) -> HTMLResponse:
    """The same as one file, which needs nothing else and prints on A4 or Letter."""
    disposition = f'attachment; filename="{name}-report.html"'
    page = await worker.tasks.queue(_page, name)
    return HTMLResponse(page, headers={"Content-Disposition": disposition})


def _page(db: Database, name: str) -> str:
    return report_html(report_on_scorecard(db, name))
