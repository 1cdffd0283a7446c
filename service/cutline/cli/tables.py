"""The API's answers, laid out for a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from cutline.cli.terminal import cutoff_text, note, number, print_table, say, warn

Json: TypeAlias = Mapping[str, Any]


def print_reading(reading: Json) -> None:
    details = ("format", "encoding", "separator", "sheet", "decimal_mark", "date_order")
    how = ", ".join(
        f"{name.replace('_', ' ')} {reading[name]}" for name in details if reading[name]
    )
    note(f"Read {reading['rows_read']:,} rows: {how}")
    note("Columns: " + ", ".join(f"{field}={text}" for field, text in reading["columns"].items()))
    if reading["ignored_columns"]:
        note(f"Ignored columns: {', '.join(reading['ignored_columns'])}")
    if reading["rows_skipped"]:
        note(f"Skipped rows: {_counts(reading['rows_skipped'])}")
    for remark in reading["notes"]:
        note(f"Note: {remark}")


def print_receipt(receipt: Json) -> None:
    print_reading(receipt["reading"])
    if cohorts := receipt["cohorts"]:
        changes = {status: receipt[status] for status in ("new", "revised", "unchanged")}
        months = f"{cohorts[0]['month']} to {cohorts[-1]['month']}"
        say(f"Cohorts of {months}, counting each horizon: {_counts(changes)}")
    say(f"Loans left out: {_counts(receipt['left_out'])}")
    warn(receipt["warnings"])


def print_cutoffs(scorecard: str, items: Sequence[Json]) -> None:
    if not items:
        say(f"{scorecard} has no cutoff yet: set initial_cutoff, or import outcomes and refit")
        return

    def source(item: Json) -> str:
        if item["inherited"]:
            return "static's, for now"
        if item["follows"]:
            return "override" if item["follows"] == "override" else f"follows {item['follows']}"
        fit = item["evidence"]["fit"]
        return f"cohort {fit['month']} at {fit['horizon_months']} months" if fit else "as set"

    print_table(
        f"Cutoffs of {scorecard}",
        ("Strategy", "Cutoff>", "Since", "Accepts>", "Bad rate>", "Basis"),
        [
            (i["strategy"], cutoff_text(i), i["effective_month"], *_rates(i), source(i))
            for i in items
        ],
    )


def print_history(scorecard: str, items: Sequence[Json]) -> None:
    print_table(
        f"Publications of {scorecard}",
        ("Id>", "Month", "Strategy", "Cutoff>", "Accepts>", "Bad rate>", "Reason"),
        [
            (
                item["id"],
                item["effective_month"] + "*" * item["backfilled"],
                item["strategy"],
                cutoff_text(item),
                *_rates(item),
                item["reason"],
            )
            for item in items
        ],
    )
    if any(item["backfilled"] for item in items):
        say("* backfilled: worked out after that month")


def print_comparison(answer: Json) -> None:
    print_reading(answer["reading"])
    tied = {True: "yes", False: "no", None: "-"}
    holdout = answer["holdout_counts"]
    print_table(
        f"Judged on a holdout of {holdout['goods']:,.0f} goods and {holdout['bads']:,.0f} bads",
        (
            *("Rank>", "Cutoff>", "Declines>", "Accepts>", "Phi>", "Rel. risk>"),
            *("Tied with best", "Found by"),
        ),
        [
            (
                candidate["rank"],
                number(candidate["cutoff"]),
                number(candidate["declined"], ",.0f"),
                number(candidate["acceptance_rate"], ".1%"),
                number(candidate["phi"], ".3f"),
                number(candidate["relative_risk"], ".2f"),
                tied[candidate["indistinguishable_from_best"]],
                ", ".join(candidate["methods"]),
            )
            for candidate in answer["candidates"]
        ],
    )
    for method in answer["methods"]:
        if method["cutoff"] is None:
            say(f"{method['method']}: {cutoff_text(method)}")
        warn(f"{method['method']}: {warning}" for warning in method["warnings"])
    say(f"\nBest cutoff: {cutoff_text(answer)} ({answer['direction']})")
    for samples in (answer["counts"], holdout):
        if samples["missing"] or samples["special"]:
            part = "the holdout" if samples is holdout else "the training set"
            say(
                f"Set aside from {part}: {_counts({n: samples[n] for n in ('missing', 'special')})}"
            )
    warn(answer["warnings"])


def _rates(publication: Json) -> tuple[str, str]:
    evidence = publication["evidence"]
    return number(evidence["acceptance_rate"], ".1%"), number(evidence["bad_rate"], ".2%")


def _counts(counts: Mapping[str, float]) -> str:
    return ", ".join(f"{count:,.15g} {name.replace('_', ' ')}" for name, count in counts.items())
