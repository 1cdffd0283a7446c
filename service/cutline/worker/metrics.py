"""Prometheus metrics. Counters are summed over workers, and gauges are read from the database."""

import asyncio
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from uuid import uuid4

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, values
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from cutline.access import reach
from cutline.store import proposals, publications, reviews, scorecards
from cutline.store.database import Database

# Room for several hundred series of a histogram.
_FILE_BYTES = 2**20
_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60)


class Metrics:
    def __init__(self, db: Database) -> None:
        shared = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
        self._files = _CounterFiles(Path(shared)) if shared else None
        self._counted, self._stored = CollectorRegistry(), CollectorRegistry()
        self._stored.register(_StoredGauges(db))
        if shared:
            self._mend()
            MultiProcessCollector(self._counted)  # type: ignore[no-untyped-call]
        registry = None if shared else self._counted
        decisions = Counter(
            "cutline_decisions",
            "Decisions stored and answered, not counting replays.",
            ["scorecard", "decision"],
            registry=registry,
        )
        requests = Histogram(
            "cutline_request_seconds",
            "Time to answer a request.",
            ["method", "route", "status"],
            buckets=_BUCKETS,
            registry=registry,
        )
        # Looking a series up by its labels costs more than counting it.
        self._decisions, self._requests = cache(decisions.labels), cache(requests.labels)

    def count_decisions(self, scorecard: str, verdicts: Mapping[str, int]) -> None:
        try:
            for verdict, count in verdicts.items():
                self._decisions(scorecard, verdict).inc(count)
        except OSError:
            # They are committed, and must be answered whatever became of the counters' folder.
            self._mend()

    def time_request(self, method: str, route: str, status: int, seconds: float) -> None:
        try:
            self._requests(method, route, status).observe(seconds)
        except OSError:
            self._mend()

    def scrape(self) -> bytes:
        return generate_latest(_WithinReach(self._counted, self._stored))

    async def keep_files(self) -> None:
        while self._files:
            self._mend()
            await asyncio.sleep(1)

    def _mend(self) -> None:
        if self._files:
            with suppress(OSError):
                self._files.mend()


class _WithinReach(Collector):
    """For a caller who is limited to some scorecards: only the series that name one of those."""

    def __init__(self, *registries: CollectorRegistry) -> None:
        self._registries = registries

    def collect(self) -> Iterator[Metric]:
        names = reach.get()
        for registry in self._registries:
            for metric in registry.collect():
                if names is not None:
                    metric.samples = [
                        s for s in metric.samples if s.labels.get("scorecard") in names
                    ]
                if names is None or metric.samples:
                    yield metric


class _CounterFiles:
    """Workers share their counts through a temporary folder, which a cleaner may empty."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._name, self._next = folder, uuid4().hex, uuid4().hex
        # Under a new name the library opens new files, which Prometheus sees as a counter's reset.
        values.ValueClass = values.MultiProcessValue(lambda: self._name)  # type: ignore[no-untyped-call]

    def mend(self) -> None:
        if all(path.exists() for path in self._paths(self._name)):
            return
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # The library's own files are sparse, and to write in one on a full disk kills the worker.
        for path in self._paths(self._next):
            path.write_bytes(bytes(_FILE_BYTES))
        self._name, self._next = self._next, uuid4().hex

    def _paths(self, name: str) -> list[Path]:
        return [self._folder / f"{kind}_{name}.db" for kind in ("counter", "histogram")]


class _StoredGauges(Collector):
    def __init__(self, db: Database) -> None:
        self._db = db

    def collect(self) -> Iterator[Metric]:
        with self._db.read() as connection:
            live = publications.every_live(connection)
            successes = reviews.last_successes(connection)
            drift = scorecards.drift(connection)
            active = set(scorecards.active_names(connection))
            waiting = proposals.count_pending(connection)
        cutoffs = {name: row["cutoff"] for name, row in live.items() if name in active}
        drift = {name: gauges for name, gauges in drift.items() if name in active}
        yield _gauge(
            "live_cutoff",
            "The live cutoff. Absent while it declines everyone.",
            {name: cutoff for name, cutoff in cutoffs.items() if cutoff is not None},
        )
        yield _gauge(
            "declining_everyone",
            "1 while the live cutoff declines everyone.",
            {name: float(cutoff is None) for name, cutoff in cutoffs.items()},
        )
        yield _gauge(
            "last_successful_job_timestamp_seconds",
            "When the job last succeeded. 0 if it never has.",
            {name: successes[name].timestamp() if name in successes else 0 for name in drift},
        )
        yield _gauge(
            "pending_proposals", "Changes that wait.", {name: waiting[name] for name in drift}
        )
        for measure in sorted({measure for gauges in drift.values() for measure in gauges}):
            values = {name: gauges[measure] for name, gauges in drift.items() if measure in gauges}
            yield _gauge(f"drift_{measure}", "From the health check of the job's last run.", values)


def _gauge(name: str, meaning: str, by_scorecard: dict[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"cutline_{name}", meaning, labels=["scorecard"])
    for scorecard, value in by_scorecard.items():
        gauge.add_metric([scorecard], value)
    return gauge
