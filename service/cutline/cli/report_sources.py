"""`report` and `create`, on the database or on a running service."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cutline.cli.database import open_database
from cutline.cli.sources import open_client
from cutline.client import ApiError
from cutline.operations.job import Refit
from cutline.operations.reporting import creating
from cutline.operations.reporting.stored import report_on_scorecard
from cutline.operations.reporting.tapes import Pairs, read_tape
from cutline.policy.months import Month
from cutline.report.results import Report
from cutline.store.audit import COMMAND_LINE


def stored_report(name: str, url: str | None) -> Report:
    if url is None:
        with open_database() as db:
            return report_on_scorecard(db, name)
    with open_client(url) as client:
        return Report.model_validate(client.report(name))


def create_scorecard(
    name: str, file: Path, pairs: Pairs, controls: Mapping[str, Any], url: str | None, now: Month
) -> Refit:
    if url is None:
        with open_database() as db:
            return creating.create_from_file(db, name, COMMAND_LINE, file, pairs, controls)
    tape = read_tape(file, pairs, now)
    settings = creating.settings_from(tape, name, controls, now)
    with open_client(url) as client:
        try:
            client.scorecard(name)
        except ApiError as error:
            if error.status != 404:
                raise
        else:
            raise creating.name_taken(name)
        client.put_scorecard(name, settings)
        given = tape.read_options.model_dump(exclude_none=True)
        client.post_outcomes(name, file, **{option: str(value) for option, value in given.items()})
        return Refit.model_validate(client.review(name, creating.FIRST_REVIEW))
