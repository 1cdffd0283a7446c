"""The API's answers, laid out for a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from cutline.cli.terminal import cutoff_text, note, number, print_table, say, warn

Json: TypeAlias = Mapping[str, Any]

_SUSPECTS_SHOWN = 5
_TIED = {True: "yes", False: "no", None: "-"}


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
    if reading.get("left_out"):
        note(f"Loans left out: {_counts(reading['left_out'])}")
    for remark in reading["notes"]:
        note(f"Note: {remark}")


def print_import(answer: Json) -> None:
    if "cohorts" in answer:
        _print_receipt(answer)
    if applied := answer.get("applications"):
        changes = {status: applied[status] for status in ("new", "revised", "unchanged")}
        months = f"{applied['first_month']} to {applied['last_month']}"
        say(f"{applied['applicants']:,.0f} applicants of {months}, by month: {_counts(changes)}")
    if (applied or answer)["dry_run"]:
        say("This was a dry run: nothing was stored")
    if refit := answer.get("refit"):
        made = {name: refit["run"][name] for name in ("published", "held")}
        made["waiting for outcomes"] = refit["run"]["waiting"]
        say(f"Reviews: {_counts(made)}")
        _print_standing(refit)


def _print_receipt(receipt: Json) -> None:
    print_reading(receipt["reading"])
    if cohorts := receipt["cohorts"]:
        changes = {status: receipt[status] for status in ("new", "revised", "unchanged")}
        months = f"{cohorts[0]['month']} to {cohorts[-1]['month']}"
        say(f"Cohorts of {months}, counting each horizon: {_counts(changes)}")
    if totals := receipt.get("totals"):
        say(
            f"At {totals['horizon_months']} months: {totals['goods']:,.0f} goods and "
            f"{totals['bads']:,.0f} bads, a bad rate of {number(totals['bad_rate'], '.2%')}"
        )
    left_out = {why: count for why, count in receipt["left_out"].items() if count}
    say(f"Loans left out: {_counts(left_out) or 'none'}")
    if declined := receipt.get("booked_though_declined"):
        say(f"Loans booked though declined: {declined:,}")
    if receipt.get("changed"):
        _print_changes(receipt)
    if receipt.get("costs_renewed"):
        say(f"The costs {'would be' if receipt['dry_run'] else 'were'} renewed from loan terms.")
    suspects = [cohort for cohort in cohorts if cohort.get("suspect")]
    for cohort in suspects[:_SUSPECTS_SHOWN]:
        say(f"Suspect: {cohort['month']} at {cohort['horizon_months']} months: {cohort['suspect']}")
    if len(suspects) > _SUSPECTS_SHOWN:
        say(f"Suspect: {len(suspects) - _SUSPECTS_SHOWN:,} more, which --json lists")
    warn(receipt["warnings"])


def print_undone(undone: Json) -> None:
    say(f"Undid the upload by {undone['posted_by']} of {undone['posted_at'][:16]} UTC")
    say(f"Cohorts: {_counts({name: undone[name] for name in ('restored', 'withdrawn')})}")
    _print_changes(undone)
    _print_standing(undone)


def _print_standing(after: Json) -> None:
    if after["live"]:
        say(f"The live cutoff is {cutoff_text(after['live'])}")
    for proposal in after["pending_proposals"]:
        say(f"Proposal {proposal['id']} waits, as {'; '.join(proposal['waits_because'])}")


def _print_changes(change: Json) -> None:
    before, after = change["before"], change["after"]
    for name in before:
        if before[name] != after[name]:
            old, new = (f"{round(figures[name], 2):,.12g}" for figures in (before, after))
            say(f"{name.replace('_', ' ').capitalize()}: {old} before, {new} after")


def print_cutoffs(scorecard: str, items: Sequence[Json], live: Sequence[Json] = ()) -> None:
    """`live` is the live series, which says when the live cutoff was set, and how."""
    if not items:
        say(f"{scorecard} has no cutoff yet: set initial_cutoff, or import outcomes and refit")
        return

    def set_by(item: Json) -> Json:
        return next((each for each in live if each["id"] == item.get("set_by_id")), item)

    def source(item: Json) -> str:
        if item["inherited"]:
            return "static's, for now"
        if item["follows"]:
            by = set_by(item)
            is_adopted = by["requested_by"] and by.get("kind") in ("adopt", "lift", "expiry", None)
            follows = f"{'adopted, and ' * bool(is_adopted)}follows {item['follows']}"
            return "override" if item["follows"] == "override" else follows
        fit = item["evidence"]["fit"]
        return f"cohort {fit['month']} at {fit['horizon_months']} months" if fit else "as set"

    print_table(
        f"Cutoffs of {scorecard}",
        ("Strategy", "Cutoff>", "Since", "Accepts>", "Bad rate>", "Basis"),
        [
            (i["strategy"], cutoff_text(i), set_by(i)["effective_month"], *_rates(i), source(i))
            for i in items
        ],
    )
    say("Rates are those expected when each cutoff was set. The report has today's.")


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
    holdout, costs, grades = answer["holdout_counts"], answer["costs"], answer["reading"]["grades"]
    by_phi = sorted(answer["candidates"], key=lambda c: (c["phi_rank"], c["relative_risk_rank"]))
    title = f"Judged on a holdout of {holdout['goods']:,.0f} goods and {holdout['bads']:,.0f} bads"
    if costs:
        _print_cheapest(answer)
        _print_prices(title, answer["candidates"], grades)
        title = "\nBy how well they separate goods from bads (phi), whatever that costs"
    print_table(
        title,
        (
            *("Rank>", "Cutoff>", "Declines>", "Accepts>", "Phi>", "Rel. risk>"),
            *("Tied with best", "Found by"),
        ),
        [
            (
                rank,
                cutoff_text(candidate, grades),
                number(candidate["declined"], ",.0f"),
                number(candidate["acceptance_rate"], ".1%"),
                number(candidate["phi"], ".3f"),
                number(candidate["relative_risk"], ".2f"),
                _TIED[candidate["indistinguishable_from_best"]],
                ", ".join(candidate["methods"]),
            )
            for rank, candidate in enumerate(by_phi, start=1)
        ],
    )
    for method in answer["methods"]:
        if method["cutoff"] is None:
            say(f"{method['method']}: {cutoff_text(method)}")
        warn(f"{method['method']}: {warning}" for warning in method["warnings"])
    if not costs:
        say(f"\nBest cutoff: {cutoff_text(answer)} ({answer['direction']})")
        say(
            "That is by how well goods and bads are separated (phi). To find the cheapest, give "
            "--lost-profit and --default-loss, or --profit-column."
        )
    for samples in (answer["counts"], holdout):
        if samples["missing"] or samples["special"]:
            part = "the holdout" if samples is holdout else "the training set"
            say(
                f"Set aside from {part}: {_counts({n: samples[n] for n in ('missing', 'special')})}"
            )
    warn(answer["warnings"])


def _print_cheapest(answer: Json) -> None:
    costs, grades = answer["costs"], answer["reading"]["grades"]
    cheapest = {"cutoff": answer["cheapest_cutoff"], "status": answer["cheapest_status"]}
    say(f"Cheapest cutoff: {cutoff_text(cheapest, grades)} ({answer['direction']})")
    by_total = min(answer["candidates"], key=lambda c: c["total_cost"], default=None)
    if by_total and by_total["cost_rank"] > 1 and by_total["indistinguishable_from_cheapest"]:
        other = cutoff_text(by_total, grades)
        say(f"{other} is within chance of it, and cheaper on all the loans.")
    lost, loss = (_money(costs[name]) for name in ("lost_profit", "default_loss"))
    say(f"Cost is {lost} for each good loan declined, and {loss} for each bad one accepted.")
    if costs["source"] == "profit_column":
        lost, loss = (
            " to ".join(map(_money, costs[f"{name}_interval"]))
            for name in ("lost_profit", "default_loss")
        )
        months = f" of {costs['months'][0]} to {costs['months'][-1]}" if costs["months"] else ""
        say(
            f"These are the means of {costs['closed_loans']:,.0f} closed loans{months} (95%: "
            f"{lost}, and {loss}). Profit should be net of funding and running costs."
        )
    say("")


def _print_prices(title: str, candidates: Sequence[Json], grades: Sequence[str] | None) -> None:
    print_table(
        title,
        (
            *("Cutoff>", "Cost>", "Accepts>", "Bad rate>", "Tied with cheapest"),
            *("Cost on all loans>", "Found by"),
        ),
        [
            (
                cutoff_text(candidate, grades),
                _money(candidate["cost"]),
                number(candidate["acceptance_rate"], ".1%"),
                number(candidate["bad_rate_accepted"], ".2%"),
                _TIED[candidate["indistinguishable_from_cheapest"]],
                _money(candidate["total_cost"]),
                ", ".join(candidate["methods"]),
            )
            for candidate in sorted(candidates, key=lambda candidate: candidate["cost_rank"])
        ],
    )


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.4g}"


def _rates(publication: Json) -> tuple[str, str]:
    evidence = publication["evidence"]
    return number(evidence["acceptance_rate"], ".1%"), number(evidence["bad_rate"], ".2%")


def _counts(counts: Mapping[str, float]) -> str:
    return ", ".join(f"{count:,.15g} {name.replace('_', ' ')}" for name, count in counts.items())
