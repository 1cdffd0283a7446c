"""The commands that run and look after the service."""

from typing import Annotated

import typer

from cutline.cli.target import Url
from cutline.cli.terminal import AsJson, print_json, print_table, progress, say, warn
from cutline.errors import InputError

app = typer.Typer()

_PANEL = "Run the service"


@app.command(rich_help_panel=_PANEL)
def serve(
    host: str = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, typer.Option(min=1)] = 1,
) -> None:
    """Migrate the database, then serve the API and the dashboard and run the scheduled job."""
    from cutline.cli.server import run_server

    run_server(host, port, workers)


@app.command(rich_help_panel=_PANEL)
def demo(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default 8000, or any that is free.")
    ] = None,
) -> None:
    """Serve a simulated portfolio on loopback, from a temporary database."""
    from cutline.cli.demo import run_demo

    run_demo(port)


@app.command(rich_help_panel=_PANEL)
def migrate() -> None:
    """Bring the database to this release's schema."""
    from cutline.cli.database import open_database

    with open_database(create=True) as db:
        say(f"{db.address} is up to date")


@app.command(rich_help_panel=_PANEL)
def refit(
    scorecard: Annotated[str | None, typer.Argument(help="By default, every scorecard.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run the scheduled job once. Exits with 1 if it failed for any scorecard."""
    from cutline.cli.database import open_database
    from cutline.operations import job
    from cutline.store.audit import COMMAND_LINE

    with open_database() as db, progress("Refitting"):
        if scorecard is None:
            runs = list(job.refit_all(db, COMMAND_LINE))
        else:
            runs = [job.refit(db, scorecard, COMMAND_LINE).run]
    if as_json:
        print_json({"items": [run.model_dump(mode="json") for run in runs], "next": None})
    else:
        print_table(
            "Reviews",
            ("Scorecard", "Published>", "Held>", "Gaps>", "Waiting>", "Run"),
            [
                (r.scorecard, r.published, r.held, r.gaps, r.waiting, r.error or r.status)
                for r in runs
            ],
        )
    if any(run.error for run in runs):
        raise typer.Exit(1)


@app.command(rich_help_panel=_PANEL)
def notify(
    test: Annotated[bool, typer.Option("--test", help="Send each target a test message.")],
) -> None:
    """Try the targets in CUTLINE_NOTIFY_URLS. Exits with 1 if any failed."""
    from cutline.settings import load_settings
    from cutline.worker.alert_targets import read_targets

    settings = load_settings()
    targets = read_targets(settings.notify_urls, settings.public_url)
    if not targets:
        raise InputError("CUTLINE_NOTIFY_URLS is not set, so alerts go nowhere")
    failures = []
    for target in targets:
        failures.append(
            target.send("a test", "Alerts will arrive here. Check that this link opens Cutline.")
        )
        say(f"{target.label}: {f'failed: {failures[-1]}' if failures[-1] else 'delivered'}")
    if any(failures):
        raise typer.Exit(1)


@app.command(rich_help_panel=_PANEL)
def prune(
    keep_months: Annotated[
        int, typer.Option(min=0, max=1200, help="Whole months to keep, besides this one.")
    ] = 25,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
) -> None:
    """Delete old decisions. Nothing else is ever deleted."""
    from cutline.cli.database import open_database
    from cutline.operations import applicants
    from cutline.operations.decisions import commit
    from cutline.store import decisions

    with open_database() as db:
        before = commit.prune_before(db.now(), keep_months)
        if dry_run:
            with db.read() as connection:
                total = decisions.count_before(connection, before)
            say(f"would delete {total:,} decisions made before {before:%Y-%m-%d}")
            return
        with progress("Deleting"):
            # The counts of applicants outlive the decisions that they come from.
            applicants.count_all(db)
            deleted = sum(commit.prune(db, before))
    say(f"deleted {deleted:,} decisions made before {before:%Y-%m-%d}")


@app.command(rich_help_panel=_PANEL)
def erase(
    application_id: str,
    reason: Annotated[str, typer.Option(help="For the audit record. Do not name the applicant.")],
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Erase one applicant from the decision log. It cannot be undone."""
    from cutline.cli.database import open_database
    from cutline.cli.sources import open_client
    from cutline.operations.decisions import erasing
    from cutline.store.audit import COMMAND_LINE
    from cutline.validation import validated

    asked = validated(erasing.Erasure, {"application_id": application_id, "reason": reason})
    if url is None:
        with open_database() as db:
            erased = erasing.erase(db, COMMAND_LINE, asked).model_dump()
    else:
        with open_client(url) as client:
            erased = client.erase(application_id, reason)
    print_json(erased) if as_json else say(f"decisions erased: {erased['decisions']:,}")
    warn(erased["warnings"])
