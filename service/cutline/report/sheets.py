"""The workbook's sheets: one for each of the report's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cutline.policy.fitting.outlook import CutoffFields
from cutline.report.results import Report

_SUM, _RATE, _RATIO = "#,##0", "0.00%", "0.000"


@dataclass(frozen=True)
class Column:
    heading: str
    # Fields and places, joined by dots. With none, it is the row itself.
    path: str
    format: str = "General"

    def value(self, row: Any) -> Any:
        for step in filter(None, self.path.split(".")):
            if row is not None:
                row = row[int(step)] if step.isdigit() else getattr(row, step)
        if isinstance(row, CutoffFields):
            return row.grade or ("Decline all" if row.cutoff is None else row.cutoff)
        return ("Yes" if row else "No") if isinstance(row, bool) else row


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Sequence[Any]
    columns: Sequence[Column]


def _of(path: str, columns: Sequence[Column], label: str = "") -> list[Column]:
    """The same columns, of a part of each row."""
    return [
        replace(c, heading=f"{label}: {c.heading.lower()}" if label else c.heading)
        for c in (replace(c, path=f"{path}.{c.path}") for c in columns)
    ]


def _ranged(heading: str, path: str) -> list[Column]:
    ends = (Column(f"95%: {end}", f"{path}_interval.{at}", _SUM) for at, end in enumerate(_ENDS))
    return [Column(heading, path, _SUM), *ends]


def _sums(format_: str = _SUM, /, **paths: str) -> list[Column]:
    return [Column(heading, path, format_) for path, heading in paths.items()]


_ENDS = ("from", "to")
_RATES = (Column("Cutoff", ""), *_sums(_RATE, acceptance_rate="Approvals", bad_rate="Bad rate"))
_PROFIT = (Column("Cutoff", ""), Column("Profit a year", "profit_per_year", _SUM))
_PLAN = (
    *_RATES,
    *_sums(lent_per_year="Lent a year", income_per_year="Income", costs_per_year="Costs"),
    *_sums(losses_per_year="Losses", profit_per_year="Profit"),
    Column("Profit for 100 lent", "profit_per_100", "0.00"),
)


def sheets(report: Report) -> Iterator[Sheet]:
    yield from _decision(report)
    yield from _hindsight(report)
    yield from _questions(report)
    yield from _evidence(report)
    file = report.file
    said = [*file.warnings, *file.choices, *file.reading["notes"]] if file else []
    yield Sheet("What was read", said, [Column("Note", "")])


def _decision(r: Report) -> Iterator[Sheet]:
    low, high = r.saving_per_year_interval or (None, None)
    asked = [each for each in (r.split, r.challenger) if each]
    facts = [
        *(("Title", r.title), ("Month", r.month), ("Every figure supposes", r.scenario)),
        *(("Advice", f"{each.headline}. {each.reason}") for each in (*asked, r)),
        *(("Currency", r.currency), ("Worth a year", r.saving_per_year)),
        *(("95%: from", low), ("95%: to", high)),
        ("Multiple of defaults at which today's cutoff makes nothing", r.break_even_multiple),
        *(("Mature loans", r.loans), ("Their bads", r.bads), ("Gini", r.gini), ("KS", r.ks)),
        *(("Caution", caution) for caution in r.cautions),
        ("Scenarios", "A change of price assumes the same borrowers." if r.pricing else None),
        ("Groups", "A screen, and not a legal finding." if r.groups else None),
    ]
    known = [fact for fact in facts if fact[1] is not None]
    yield Sheet("Decision", known, [Column("Item", "0"), Column("Value", "1", "#,##0.00")])
    plan = [("Today", r.current), ("Advised", r.recommended)]
    yield Sheet("Plan", plan, [Column("Policy", "0"), *_of("1", _PLAN)])
    yield Sheet(
        "Scenarios",
        r.scenarios,
        [
            Column("Scenario", "name"),
            *_of("current", _PROFIT, "Today"),
            *_of("recommended", _PROFIT, "Advised"),
            *_of("best", _PROFIT, "Best"),
        ],
    )


def _hindsight(r: Report) -> Iterator[Sheet]:
    yield Sheet(
        "Moves",
        r.moves,
        [
            *_sums("General", month="Month", before="From", after="To", months_followed="Months"),
            *_sums(promised_per_year="Promised a year", expected_so_far="Expected so far"),
            *_ranged("Gained so far", "gained_so_far"),
            Column("Is an estimate", "is_estimate"),
            *_sums(expected_over_life="Expected over life", gain_over_life="On course for"),
            *_of(
                "acceptance_rate", _sums(_RATE, expected="Expected", actual="Actual"), "Approvals"
            ),
            *(
                column
                for name in ("loans", "bads", "profit")
                for column in _of(name, _sums(expected="Expected", actual="Actual"), name.title())
            ),
        ],
    )
    yield Sheet(
        "Track record",
        r.track_record,
        [
            *_sums("General", month="At the end of", current="Cutoff", recommended="Advised"),
            *_ranged("Promised a year", "saving_per_year"),
            *_sums(months_followed="Months", forecast_bads="Forecast bads", bads="Bads"),
            *_sums(forecast_so_far="Forecast so far", made_so_far="Made so far"),
            *_sums(expected_so_far="Gain expected so far", gained_so_far="Gained so far"),
            Column("Is an estimate", "is_estimate"),
            Column("Settled", "share_settled", _RATE),
        ],
    )


def _questions(r: Report) -> Iterator[Sheet]:
    past = _sums(loans="Loans", bads="Bads", forecast_bads="Forecast bads", losses="Losses")
    yield Sheet(
        "Segments",
        r.segments,
        [
            *(Column("Segment", "name"), Column("Share", "share", _RATE)),
            Column("Relative risk", "relative_risk", _RATIO),
            *_of("recommended", _PLAN),
            *_ranged("Against now", "saving_per_year"),
            *_of("past_year", [*past, *_sums(forecast_losses="Forecast losses")], "Past year"),
        ],
    )
    if new := r.challenger:
        swapped = [*_sums(loans_per_year="Loans a year"), Column("Bad rate", "bad_rate", _RATE)]
        figures = [*_RATES, *_ranged("Gain a year", "saving_per_year")]
        figures += [*_of("swap_in", swapped, "In"), *_of("swap_out", swapped, "Out")]
        yield Sheet("New score", [*new.aims.items()], [Column("Aim", "0"), *_of("1", figures)])
        yield Sheet(
            "Ranking",
            [("Old", new.old_gini, new.old_ks), ("New", new.gini, new.ks)],
            [Column("Score", "0"), Column("Gini", "1", _RATIO), Column("KS", "2", _RATIO)],
        )
        bad_rates = {"old_bad_rate": "Bad rate, old score", "new_bad_rate": "Bad rate, new score"}
        by_approvals = _sums(_RATE, acceptance_rate="Approvals", **bad_rates)
        yield Sheet("By approval rate", new.by_approvals, by_approvals)
    rate = [Column("Approvals", "acceptance_rate", _RATE), Column("Ratio", "ratio", _RATIO)]
    yield Sheet(
        "Groups",
        r.groups,
        [
            *(Column("Group", "name"), Column("Applicants", "applicants", _SUM)),
            Column("Is small", "is_small"),
            *_of("current", rate, "Today"),
            *_of("recommended", rate, "Advised"),
            *(_of("split", rate, "By segment") if r.groups and r.groups[0].split else ()),
        ],
    )


def _evidence(r: Report) -> Iterator[Sheet]:
    band, prices = Column("Band", "band"), _sums(_RATE, rate="Rate", break_even_rate="Break-even")
    yield Sheet("Every cutoff", r.curve, _PLAN)
    yield Sheet(
        "Price tiers",
        r.tiers,
        [
            *_sums("General", name="Tier", cutoff="Cutoff"),
            *_sums(_RATE, share="Share", bad_rate="Bad rate"),
            *(*_sums(profit_per_year="Profit a year"), *prices),
        ],
    )
    yield Sheet(
        "Bands",
        r.costs.by_band if r.costs else [],
        [
            *(band, *prices, Column("Lifetime loss", "lifetime_loss", _RATE)),
            *_sums("0.00", profit_per_100="Profit for 100 lent"),
            *_sums("#,##0.00", lost_profit="Good loan (L)", default_loss="Bad loan (D)"),
        ],
    )
    yield Sheet(
        "Predicted and actual",
        r.drift.prediction.bands if r.drift.prediction else [],
        [
            *(band, *_sums(accounts="Loans", predicted_bads="Predicted bads", bads="Actual bads")),
            Column("Jeffreys p-value", "p_value", _RATIO),
        ],
    )
    yield Sheet(
        "By age",
        r.by_age,
        [
            *_sums(first_age="From month", last_age="To month", loan_months="Loan months"),
            *_sums(defaults="Defaults", fitted_defaults="Fitted defaults"),
            *_sums(prepayments="Prepayments", fitted_prepayments="Fitted prepayments"),
        ],
    )
    yield Sheet(
        "Cohorts",
        r.drift.cohorts,
        [
            *_sums(month="Month", accounts="Loans", bads="Bads", predicted_bads="Predicted bads"),
            *_sums(_RATIO, gini="Gini", ks="KS"),
        ],
    )
    yield Sheet(
        "Backtest",
        r.backtest.results if r.backtest else [],
        [
            *_sums("General", strategy="Strategy", changes="Changes", verdict="Against static"),
            *_sums(_RATE, saving="Saving", acceptance_rate="Approvals", bad_rate="Bad rate"),
        ],
    )
