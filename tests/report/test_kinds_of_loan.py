"""Other kinds of loan, and books that cannot be what they seem, read by following the messages."""

import polars as pl
import pytest
import xlsxwriter

from benchmarks.advice import KINDS, as_it_stood, drawn_lender
from cutline.errors import InputError
from cutline.files.headings.layout import Wanted
from cutline.files.headings.shapes import outcome_shapes
from cutline.files.options import ReadOptions
from cutline.files.outcomes import outcomes_in, read_outcomes
from cutline.files.scores import read_scores
from cutline.files.soundness import check_book
from cutline.files.table import read_table
from cutline.files.wording import offered_options
from cutline.policy.costs.typical import typical_loan
from cutline.policy.months import month_of
from cutline.policy.scorecard.settings import Pricing
from cutline.report.tapes import read_tape
from tests.shared_data import DATA, ROOT, shared

BASE = DATA / "cases/instalment-loans.csv"
PRICED = {"cutoff": "560", "funding_rate": "0.04", "servicing_rate": "0.01"}
GIVEN = {"cutoff": "560", "lost_profit": "600", "default_loss": "2000"}
LOANS = pl.read_csv(BASE, infer_schema_length=None)
IS_DEFAULT = pl.col("default_date").is_not_null()
LEVEL = 0.02 / (1 - 1.02**-24)


def followed(path, **options):
    """The tape once every offer has been taken up, and the options that were offered."""
    offered = {}
    while True:
        try:
            tape = read_tape(path, [*(options | offered).items()], month_of(2026, 1))
            more = offered_options(" ".join(tape.cautions))
        except InputError as refusal:
            if not (more := offered_options(str(refusal))).items() - offered.items():
                raise
        if not more.items() - offered.items():
            return tape, offered
        offered |= more


def advised(tape):
    return tape.draft.appraisal.advice(tape.draft.current)


def counts(tape):
    mature = tape.draft.book.mature(tape.draft.card, tape.draft.now)
    return sum(c.accounts.sum() for c in mature), sum(c.bads.sum() for c in mature)


@pytest.fixture(scope="module")
def control():
    return advised(followed(BASE, **PRICED)[0])


def day(column, months=0):
    first = (pl.col(column) + "-17").str.to_date()
    return first.dt.offset_by(f"{months}mo")


SAME_LOANS = {
    "monthly": (LOANS.with_columns(rate=2), {}, {"rate_basis": "monthly"}),
    "years": (LOANS.with_columns(term=2), {}, {"term_unit": "years"}),
    "days": (LOANS.with_columns(term=pl.lit("730 days")), {}, {}),
    "flat": (
        LOANS.with_columns(rate=1200 * LEVEL - 50, installment=(LEVEL * pl.col("amount")).round(2)),
        {},
        {"rate_basis": "flat"},
    ),
    "effective": (
        LOANS.drop("rate").with_columns(APR=100 * (1.02**12 - 1)),
        {"rate_column": "APR"},
        {"rate_basis": "effective"},
    ),
    "maturity": (
        LOANS.drop("term").with_columns(month=day("month"), matures=day("month", 24)),
        {},
        {"maturity_date_column": "matures"},
    ),
    "gross losses": (
        LOANS.with_columns(loss=pl.col("loss") + 100, recovered=pl.when(IS_DEFAULT).then(100)),
        {},
        {"recovery_column": "recovered"},
    ),
    "grouped": (
        LOANS.group_by(pl.all()).len("wgt").sort("month", "score", "amount"),
        {},
        {"weight_column": "wgt"},
    ),
    "idle columns": (
        LOANS.with_columns(setup_fee=0.0, frequency=pl.lit("M"), decision=pl.lit("Approved")),
        {},
        {},
    ),
}


@pytest.mark.parametrize("way", SAME_LOANS)
def test_the_same_loans_written_another_way_are_worth_the_same(control, saved, way):
    loans, options, mends = SAME_LOANS[way]
    tape, offered = followed(saved(loans), **PRICED, **options)
    assert (offered, tape.cautions) == (mends, [])
    assert advised(tape).current.profit_per_year == pytest.approx(
        control.current.profit_per_year, 1e-4
    )


@pytest.mark.parametrize("fee", [pl.col("amount") * 0.05, pl.lit("5%"), pl.lit(0.05)])
def test_a_fee_adds_itself_to_every_loan(control, saved, fee):
    tape, offered = followed(saved(LOANS.with_columns(merchant_fee=fee)), **PRICED)
    assert offered == {"fee_column": "merchant_fee"}
    for with_fee, without in zip(advised(tape).costs.by_band, control.costs.by_band, strict=True):
        assert with_fee.profit_per_100 - without.profit_per_100 == pytest.approx(5)


def test_short_loans_at_one_price_earn_that_price_whatever_their_days(saved):
    days = 7 + pl.int_range(pl.len()) % 22
    loans = LOANS.select("month", "score", "amount", default_date=pl.when(IS_DEFAULT).then("month"))
    loans = loans.with_columns(
        month=day("month"),
        maturity_date=day("month") + pl.duration(days=days),
        rate=(1500 * 3.65 / days).cast(pl.String) + "%",
    )
    draft = followed(saved(loans), **PRICED, loss_given_default="0.9")[0].draft
    loan = typical_loan(draft.measuring.history, draft.card.pricing, draft.now)
    assert (loan.payments, loan.instalment / loan.amount) == pytest.approx((1, 1.15), rel=0.002)


def test_an_instalment_that_is_only_interest_makes_the_amount_the_balloon(saved):
    loans = saved(LOANS.with_columns(instalment=pl.col("amount") * 0.02))
    tape, offered = followed(loans, **PRICED)
    assert (offered, set(tape.rows.terms.balloon)) == ({"balloon_column": "amount"}, {1})


def test_the_typical_loan_is_the_last_quarters():
    draft = followed(BASE, **PRICED)[0].draft
    loan = typical_loan(draft.measuring.history, draft.card.pricing, draft.now)
    amount = LOANS.filter(pl.col("month") >= "2024-02")["amount"].mean()
    assert (loan.amount, loan.instalment) == pytest.approx((amount, amount * LEVEL), rel=0.05)
    assert (loan.payments, loan.yearly_yield) == pytest.approx((24, 0.24))
    assert loan.loss_given_default == pytest.approx(0.85, abs=0.001)


@pytest.mark.parametrize(
    ("name", "options", "cutoffs"),
    [
        ("payday-14-days", {"cutoff": "500", "term_column": "term_days"}, (580, 600)),
        ("weekly-payments", {"term_column": "number_of_repayments"}, (630, 650)),
        ("origination-fee", {}, (620, 640)),
        ("zero-rate-merchant-fee", {}, (620, 640)),
        ("interest-only", {}, (630, 650)),
        ("monthly-rate", {}, (600, 620)),
        ("recoveries-apart", {"loss_column": "charged_off_amount"}, (570, 590)),
        ("loss-share-by-score", {}, (560, 560)),
        ("cured-defaults", {}, (590, 610)),
        ("sampled-goods", {}, (630, 650)),
        ("no-hit-codes", {}, (640, 640)),
    ],
)
def test_other_loans_get_the_cutoff_of_an_independent_fit(name, options, cutoffs):
    found = advised(followed(shared(f"cases/{name}.csv"), **PRICED | options)[0])
    assert cutoffs[0] <= found.recommended.cutoff <= cutoffs[1]
    assert found.current.profit_per_year > -1000


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("with-declines", {}),
        ("sold-in-arrears", {}),
        ("sold-in-arrears", {"bad_column": "status", "bad_value": "Default|Sold"}),
        ("rolled-over", {}),
        ("loss-not-yet-booked", {}),
        ("last-payment-as-closed", {"closed_date_column": "last_payment_date"}),
    ],
)
def test_a_book_that_is_not_what_it_seems_comes_out_as_the_control(control, name, options):
    tape = followed(shared(f"cases/{name}.csv"), **PRICED | options)[0]
    assert (counts(tape), advised(tape).recommended.cutoff) == (
        (1289, 212),
        control.recommended.cutoff,
    )
    assert advised(tape).saving_per_year == pytest.approx(control.saving_per_year, rel=0.02)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("blank-while-open", {"bad_column": "status", "bad_value": "Charged Off"}, (1289, 212)),
        ("misleading-headings", {}, (323, 49)),
        (
            "unknown-status",
            {"horizon_months_column": "mob", "days_past_due_column": "dlq_status"}
            | {"bad_days_past_due": "3"},
            (167, 47),
        ),
    ],
)
def test_awkward_files_give_their_loans_and_bads(name, options, expected):
    assert counts(followed(shared(f"cases/{name}.csv"), **GIVEN | options)[0]) == expected


def test_bands_may_be_written_with_a_tilde(tmp_path):
    (path := tmp_path / "bands").write_text(
        "band,goods,bads\n00.[-inf ~ 580),3,9\n[580 ~ 640),7,2\n[640~inf),9,1"
    )
    assert read_scores(path, ReadOptions())[0].score.tolist() == [520, 580, 640]


IS_REPAID = pl.col("closed_date").is_not_null()


@pytest.mark.parametrize(
    ("loans", "cause"),
    [
        (LOANS.filter(~IS_REPAID), "repaid seem to have been removed"),
        (LOANS.filter(IS_REPAID | IS_DEFAULT), "open loans seem to be missing"),
        (LOANS.with_columns(amount=pl.col("amount") * ~IS_REPAID), "today's balance"),
        (
            LOANS.with_columns(
                amount=pl.format(
                    "{}{}",
                    pl.when(pl.col("score") > 750).then(pl.lit("£")).otherwise(pl.lit("EUR ")),
                    "amount",
                )
            ),
            "'EUR', 'GBP'",
        ),
    ],
)
def test_a_book_that_cannot_be_valued_is_refused(saved, loans, cause):
    with pytest.raises(InputError, match=cause):
        followed(saved(loans), **PRICED)


def cautions(path, **options):
    table = read_table(
        path, Wanted(outcome_shapes(to_store=False, terms=True), ReadOptions(**options))
    )
    check_book(
        table.records, outcomes_in(table, terms=True)[1].statuses, Pricing(funding_rate=0.05)
    )
    return table.records.cautions


@pytest.mark.parametrize(
    ("loans", "option"),
    [
        (LOANS.with_columns(score=pl.col("score") - 200 * IS_DEFAULT), "score_column"),
        (LOANS.with_columns(residual=500), "balloon_column"),
        (LOANS.with_columns(fee=pl.Series(["#REF!"] + ["50"] * 1899)), "row 2, column 'fee'"),
        (LOANS.with_columns(instalment=pl.col("amount") * 0.04), "balloon_column"),
        (
            LOANS.with_columns(pay_frequency=pl.Series(["Weekly", "Monthly"] * 950)),
            "frequency_column",
        ),
        (LOANS.with_columns(ccy=pl.Series(["EUR", "HUF"] * 950)), "where"),
        (LOANS.with_columns(pl.when(pl.col("score") > 590).then("loss")), "cure_date_column"),
        (
            LOANS.with_columns(pl.when(pl.col("amount") > 2000).then("default_date")),
            "bad_value",
        ),
        (
            pl.concat(
                [LOANS, LOANS.select("month", pl.col("score") - 220).head(900)], how="diagonal"
            ),
            "decision_column",
        ),
        (LOANS.filter(pl.col("month") > "2023-11").with_columns(term=5), "term_unit"),
    ],
)
def test_a_doubt_that_could_change_the_advice_names_its_option(saved, loans, option):
    assert option in " ".join(cautions(saved(loans)))


def test_simulated_books_get_no_caution(saved):
    kinds = [*KINDS]
    for seed in range(50):
        loans = drawn_lender(kinds[seed % len(kinds)], (500, 3000)[seed % 2], seed).tape(seed)
        assert cautions(saved(loans)) == [], seed
    assert cautions(ROOT / "examples/simulated-tape.csv") == []
    assert cautions(ROOT / "examples/simulated-loans.csv") == []


@pytest.mark.parametrize(
    ("name", "score", "months"),
    [
        ("lending_club_tape", "fico", ["2008-06", "2009-12", "2011-06", "2013-01", "2017-07"]),
        ("prosper_first_book", "score", ["2007-06", "2008-10", "2012-12"]),
    ],
)
def test_real_books_get_no_caution(saved, name, score, months):
    tape = pl.read_csv(shared(f"data/{name}.csv"))
    for month in months:
        assert cautions(saved(as_it_stood(tape, month)), score_column=score) == [], month


def test_a_rate_that_excel_formats_as_a_percentage_is_that_percentage(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "loans.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["month", "score", "rate", "default_date"])
        for row, (rate, shown) in enumerate([(1.093, "0.0%"), (0.45, 9), (0.004, 10)], 1):
            percent = book.add_format({"num_format": shown})
            sheet.write(row, 0, "2022-01")
            sheet.write_row(row, 1, [0.075, rate], percent)
    rows = read_outcomes(path, ReadOptions(), terms=True)[0]
    assert (rows.terms.rate.tolist(), rows.score[0]) == (pytest.approx([1.093, 0.45, 0.004]), 0.075)


@pytest.mark.parametrize(("usual", "few", "whole"), [(24, 0.25, 100), (0.6, 1.2, 1)])
def test_a_few_rates_do_not_decide_the_unit_of_the_rest(saved, usual, few, whole):
    rates = pl.Series([few] * 5 + [usual] * 1895, dtype=pl.Float64)
    rows = read_outcomes(saved(LOANS.with_columns(rate=rates)), ReadOptions(), terms=True)[0]
    assert rows.terms.rate == pytest.approx(rates.to_numpy() / whole)
