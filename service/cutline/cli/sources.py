"""The database and a running service, behind the same calls and with the API's JSON answers."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import httpx

from cutline import limits
from cutline.cli.database import open_database
from cutline.client import ApiError, Client
from cutline.errors import CutlineError, InputError
from cutline.files.options import ReadOptions
from cutline.operations import analysis, history, job, undoing
from cutline.operations.history import HistoryFilter
from cutline.operations.outcomes import recording
from cutline.operations.outcomes.applications import record_applications
from cutline.operations.outcomes.recording import DryRun, OutcomeOptions
from cutline.operations.transaction import reading
from cutline.operations.undoing import Undo
from cutline.policy.backtest.results import BacktestOptions
from cutline.policy.costs.scenario import ScenarioOptions
from cutline.report.creating import Created, SegmentScorecards, create_from_file
from cutline.report.results import Report
from cutline.report.stored import report_on_scorecard
from cutline.store.audit import COMMAND_LINE
from cutline.store.database import Database
from cutline.store.pages import Paging
from cutline.validation import split_options

Json: TypeAlias = dict[str, Any]
Pairs: TypeAlias = list[tuple[str, str]]
OnProgress: TypeAlias = Callable[[int, int], None]


class Local:
    def __init__(self, db: Database) -> None:
        self._db = db

    def post_outcomes(self, scorecard: str, file: Path, options: Pairs) -> Json:
        given, read_options = split_options(options, OutcomeOptions, ReadOptions)
        receipt = recording.record_file(
            self._db, scorecard, COMMAND_LINE, file, read_options, **dict(given)
        )
        return receipt.model_dump(mode="json")

    def post_applications(self, scorecard: str, file: Path, options: Pairs) -> Json:
        given, read_options = split_options(options, DryRun, ReadOptions)
        receipt = record_applications(
            self._db, scorecard, COMMAND_LINE, file, read_options, **dict(given)
        )
        return receipt.model_dump(mode="json")

    def refit(self, scorecard: str) -> Json:
        return job.refit(self._db, scorecard, COMMAND_LINE).model_dump(mode="json")

    def undo(self, scorecard: str, asked: Undo) -> Json:
        return undoing.undo(self._db, scorecard, COMMAND_LINE, asked).model_dump(mode="json")

    def cutoffs(self, scorecard: str) -> list[Json]:
        with reading(self._db, scorecard) as tx:
            return [item.model_dump(mode="json") for item in history.current_cutoffs(tx).items]

    def history(self, scorecard: str, chosen: HistoryFilter) -> list[Json]:
        items, paging = [], Paging(limits.PAGE_ITEMS)
        with reading(self._db, scorecard) as tx:
            while True:
                page = history.history(tx, chosen, paging)
                items += [item.model_dump(mode="json") for item in page.items]
                if page.next is None:
                    return items
                paging = Paging(limits.PAGE_ITEMS, page.next)

    def backtest(self, scorecard: str, options: BacktestOptions, on_progress: OnProgress) -> Json:
        return analysis.backtest(self._db, scorecard, options, on_progress).model_dump(mode="json")

    def report(self, scorecard: str, asked: ScenarioOptions) -> Report:
        return report_on_scorecard(self._db, scorecard, asked.scenario)

    def create(
        self, scorecard: str, file: Path, options: Pairs, applications: Path | None
    ) -> Created | SegmentScorecards:
        return create_from_file(self._db, scorecard, COMMAND_LINE, file, options, applications)


class Remote:
    def __init__(self, client: Client) -> None:
        self._client = client

    def post_outcomes(self, scorecard: str, file: Path, options: Pairs) -> Json:
        split_options(options, OutcomeOptions, ReadOptions)
        return self._client.post_outcomes(scorecard, file, **dict(options))

    def post_applications(self, scorecard: str, file: Path, options: Pairs) -> Json:
        return self._client.post_applications(scorecard, file, **dict(options))

    def refit(self, scorecard: str) -> Json:
        return self._client.refit(scorecard)

    def undo(self, scorecard: str, asked: Undo) -> Json:
        return self._client.undo(scorecard, asked.reason)

    def cutoffs(self, scorecard: str) -> list[Json]:
        return [item.model_dump(mode="json") for item in self._client.cutoffs(scorecard).values()]

    def history(self, scorecard: str, chosen: HistoryFilter) -> list[Json]:
        items = self._client.history(
            scorecard, chosen.strategy, start=chosen.first, end=chosen.last, at=chosen.at
        )
        return [item.model_dump(mode="json") for item in items]

    def backtest(self, scorecard: str, options: BacktestOptions, on_progress: OnProgress) -> Json:
        return self._client.backtest(scorecard, options.model_dump(mode="json"))

    def report(self, scorecard: str, asked: ScenarioOptions) -> Report:
        return Report.model_validate(self._client.report(scorecard, **asked.scenario_options))

    def create(
        self, scorecard: str, file: Path, options: Pairs, applications: Path | None
    ) -> Created | SegmentScorecards:
        made = self._client.create(scorecard, file, options, applications)
        return (SegmentScorecards if "scorecards" in made else Created).model_validate(made)


Source: TypeAlias = Local | Remote


@contextmanager
def open_source(url: str | None, *, create: bool) -> Iterator[Source]:
    if url is None:
        with open_database(create=create) as db:
            yield Local(db)
    else:
        with open_client(url) as client:
            yield Remote(client)


@contextmanager
def open_client(url: str) -> Iterator[Client]:
    # Not a flag, which other users of the machine could read in the process list.
    key = os.environ.get("CUTLINE_KEY", "").strip()
    if not (key and key.isascii() and key.isprintable()):
        raise InputError("--url needs an API key in the variable CUTLINE_KEY")
    try:
        if httpx.URL(url).scheme not in ("http", "https"):
            raise InputError("--url must begin with http:// or https://")
        with Client(url, key) as client:
            yield client
    except httpx.InvalidURL as error:
        raise InputError(f"--url: {error}") from None
    except ApiError as error:
        failure = CutlineError(error.detail)
        failure.status = error.status or 503
        raise failure from None
