"""Whether `cutline report` was right about the loans that came next, on two real tapes.

Run as `python -m benchmarks.real_tapes lending_club_tape.csv prosper_first_book.csv`.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks.advice import TERMS, as_it_stood, report
from benchmarks.service import print_table
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.bands import Bands

# Both tapes date a default four months after the last payment.
UNPAID = ("--unpaid-months", 3)
CUTS = ("2009-12", "2010-06", "2010-12", "2011-06", "2011-09")
LOOSEST = {"fico": 660, "grade": "G5"}
STARTS = (("fico", 660), ("fico", 720), ("grade", "G5"), ("grade", "C5"))
PROSPER_CUTS = ("2007-09", "2007-12", "2008-02", "2008-04")
LIMITS, LIMITS_FROM = (0.02, 0.025), "2010-10"


def report_then(
    tape: pl.DataFrame, month: str, score: str, cutoff: object, *flags: object
) -> dict[str, Any]:
    return report(as_it_stood(tape, month), "--score-column", score, "--cutoff", cutoff, *flags)


def following(tape: pl.DataFrame, month: str, months: int) -> pl.DataFrame:
    last = format_month(parse_month(month) + months)
    return tape.filter(pl.col("month") > month, pl.col("month") <= last)


def named(at: dict[str, Any]) -> str:
    return at.get("grade") or ("decline all" if at["cutoff"] is None else f"{at['cutoff']:g}")


def added(tape: pl.DataFrame, month: str, score: str, found: dict[str, Any]) -> float:
    """What the advice added, as a share of what the next 12 months' loans made or lost."""

    def made(at: dict[str, Any]) -> float:
        if at["cutoff"] is None:
            return 0
        passes = pl.col(score) <= at["grade"] if "grade" in at else pl.col(score) >= at["cutoff"]
        return following(tape, month, 12).filter(passes)["profit"].sum()

    return (made(found["recommended"]) - made(found["current"])) / abs(made(found["current"]))


def forecast(tape: pl.DataFrame, month: str, score: str, *flags: object) -> list[float]:
    """For each 100 lent: the forecast, its interval, and what the next six months' loans made."""
    found = report_then(tape, month, score, LOOSEST[score], *flags)
    bands = Bands(tuple(found["band_edges"]), found["direction"], grades=found["grades"])
    amounts = {band["band"]: band["amount"] for band in found["costs"]["by_band"]}
    by_band = [amounts.get(bands.label(band), 0) for band in range(len(bands))]
    lent = found["yearly_volume"] * np.average(by_band, weights=found["mix"]["counts"])
    next_loans = following(tape, month, 6)
    sums = (found["current"]["profit_per_year"], *found["profit_per_year_interval"])
    made = next_loans["profit"].sum() / next_loans["amount"].sum()
    return [*(100 * each / lent for each in sums), 100 * made]


def forecasts(tape: pl.DataFrame, *flags: object) -> Iterator[list[str]]:
    misses, held = [], 0
    for score, month in product(LOOSEST, CUTS):
        expected, low, high, made = forecast(tape, month, score, *flags)
        misses.append(abs(expected - made))
        held += low <= made <= high
        yield [score, month, f"{expected:.1f}", f"{low:.1f} to {high:.1f}", f"{made:.1f}"]
    yield ["All", "", f"Misses by {np.mean(misses):.2f}", f"Holds {held} of {len(misses)}", ""]


def advice_row(
    tape: pl.DataFrame, months: tuple[str, ...], score: str, start: object, *flags: object
) -> list[str]:
    row = [f"{score} {start}"]
    for month in months:
        found = report_then(tape, month, score, start, *flags)
        to, gain = named(found["recommended"]), added(tape, month, score, found)
        row.append(f"{to}: {gain:+.0%}" if found["verdict"] == "move" else "Stay")
    return row


def under_a_limit(tape: pl.DataFrame, score: str, most: float, *flags: object) -> list[str]:
    """A year of monthly reports, each from the cutoff that the last advised."""
    cutoff, path = LOOSEST[score], []
    for month in range(parse_month(LIMITS_FROM), parse_month(LIMITS_FROM) + 13):
        found = report_then(
            tape, format_month(month), score, cutoff, "--max-bad-rate", most, *flags
        )
        if found["recommended"]["cutoff"] is not None:
            cutoff = named(found["recommended"])
            path.append(found["recommended"]["cutoff"])
    # The first report only brings the cutoff inside the limit.
    steps = [after - before for before, after in pairwise(path) if after != before]
    reversals = sum(before * after < 0 for before, after in pairwise(steps))
    return [score, f"{most:.1%}", str(len(steps)), str(reversals)]


def segments(tape: pl.DataFrame, by: str, *flags: object) -> list[str]:
    found = report_then(tape, "2010-06", "fico", 660, "--by", by, *flags)
    parts = sum(each["current"]["profit_per_year"] or 0 for each in found["segments"])
    limited = report_then(tape, "2010-06", "fico", 660, "--by", by, "--max-bad-rate", 0.03, *flags)
    whole, bad_rate = found["current"]["profit_per_year"], limited["split"]["bad_rate"]
    return [by, f"{whole:,.0f}", f"{parts:,.0f}", f"{bad_rate:.2%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lending_club", type=Path)
    parser.add_argument("prosper", type=Path)
    parser.add_argument("--only", choices=["forecasts", "advice", "limits", "segments"])
    parser.add_argument("--as-scheduled", action="store_true", help="Leave out unpaid_months.")
    asked = parser.parse_args()
    club, prosper = pl.read_csv(asked.lending_club), pl.read_csv(asked.prosper)
    flags = TERMS if asked.as_scheduled else (*TERMS, *UNPAID)
    if asked.only in (None, "forecasts"):
        print_table(["Score", "Cut at", "Forecast", "Interval", "Made"], [*forecasts(club, *flags)])
    if asked.only in (None, "advice"):
        print_table(["From", *CUTS], [advice_row(club, CUTS, *each, *flags) for each in STARTS])
        print_table(
            ["From", *PROSPER_CUTS], [advice_row(prosper, PROSPER_CUTS, "score", 520, *flags)]
        )
    if asked.only in (None, "limits"):
        rows = [under_a_limit(club, *each, *flags) for each in product(LOOSEST, LIMITS)]
        print_table(["Score", "max_bad_rate", "Moves", "Reversals"], rows)
    if asked.only in (None, "segments"):
        rows = [segments(club, by, *flags) for by in ("term", "purpose")]
        print_table(["By", "Whole", "Segments", "Bad rate, held to 3%"], rows)


if __name__ == "__main__":
    main()
