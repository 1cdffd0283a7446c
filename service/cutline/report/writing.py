"""The report on a file, which needs no database."""

import hashlib
import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from cutline.policy.book.rows import LoanRows
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.hindsight.ledger import ledger_of
from cutline.policy.hindsight.track_record import PastAdvice, track_record
from cutline.policy.months import Month, parse_month
from cutline.report.challenger import challenger
from cutline.report.draft import Draft
from cutline.report.findings import findings
from cutline.report.groups import groups
from cutline.report.options import REPORT_ONLY
from cutline.report.results import Report, SourceFile
from cutline.report.segments import segmented
from cutline.report.tapes import Pairs, Tape, read_tape


def report_on_file(
    path: Path,
    file_name: str,
    pairs: Pairs,
    this_month: Month,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    applications: Path | None = None,
    given_as: Sequence[str] = (),
) -> Report:
    """`given_as` are the words that gave the files on the command line."""
    on_progress(0, 3)
    tape = read_tape(path, pairs, this_month, applications)
    on_progress(1, 3)
    report = report_on_tape(tape, path, file_name, pairs, given_as)
    on_progress(2, 3)
    return report


def report_on_tape(
    tape: Tape, path: Path, file_name: str, pairs: Pairs, given_as: Sequence[str] = ()
) -> Report:
    draft = tape.draft
    found = findings(draft.appraisal, draft.book, draft.current, draft.measuring.history)
    # The reader has no use for a horizon on dated loans, and says so. The report has.
    notes = [note for note in tape.reading.notes if not note.startswith("horizon_months was not")]
    can_go_live = tape.is_dated and found.costs
    by = segmented(tape)
    if by and not by.split.is_advised:
        pairs = [pair for pair in pairs if pair[0] != "by"]
    return Report(
        **dict(found)
        | {"cautions": [*dict.fromkeys([*tape.cautions, *found.cautions])]}
        | dict(zip(("gini", "ks"), draft.gini_and_ks, strict=True)),
        title=tape.options.title or Path(file_name).name,
        file=SourceFile(
            name=Path(file_name).name,
            sha256=sha256_of(path),
            is_dated=tape.is_dated,
            left_out=tape.reading.left_out | dict(draft.counted.left_out),
            reading=tape.reading.model_dump(mode="json") | {"notes": notes},
            choices=draft.choices,
            cautions=tape.cautions,
            warnings=draft.counted.warnings,
        ),
        track_record=_track_record(draft) if tape.is_dated else [],
        groups=groups(tape, found.recommended.as_cutoff, by),
        segments=by.segments if by else [],
        split=by.split if by else None,
        challenger=challenger(tape),
        command=_command(file_name, pairs, given_as) if can_go_live else None,
    )


def _track_record(draft: Draft) -> list[PastAdvice]:
    ledger, basis, measuring = ledger_of(draft.expected), draft.basis, draft.measuring
    used = None if isinstance(basis, NoCosts) else basis.used
    if not (used and used.source == "profit_column" and used.as_of and measuring.closed):
        return track_record(draft.expected, ledger, draft.current)
    # A profit column does not say when a loan closed, so each is given the longest life seen.
    life = draft.now - 1 - parse_month(used.as_of)
    if isinstance(measuring.rows, LoanRows) and life > 0:
        life = min(life, int(np.fmax.reduce(measuring.rows.months_to_default, initial=0)))

    def costs_at(month: Month) -> CostBasis | NoCosts:
        return measuring.costs(month + 1, closed_by=month - life)

    ledger = ledger.with_profits(measuring.closed, int(measuring.rows.month.min()))
    return track_record(draft.expected, ledger, draft.current, costs_at=costs_at)


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def suggested_name(file_name: str) -> str:
    stem = Path(file_name).name.partition(".")[0]
    return re.sub(r"[^A-Za-z0-9_]+", "-", stem).strip("-_")[:64] or "loans"


def _command(file_name: str, pairs: Pairs, given_as: Sequence[str]) -> str:
    file = f"./{file_name}" if file_name.startswith("-") else file_name
    words = ["cutline", "create", suggested_name(file_name), *(given_as or [file])]
    for name, value in pairs:
        if name not in REPORT_ONLY:
            words += ["--" + name.replace("_", "-"), value]
    return shlex.join(words)
