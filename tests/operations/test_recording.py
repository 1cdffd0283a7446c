"""Outcomes by application id, and dry runs."""

from datetime import UTC, datetime
from math import nan

import pytest
from numpy.testing import assert_array_equal

from cutline.errors import InputError
from cutline.files.options import ReadOptions, RowOptions
from cutline.operations.decisions import commit
from cutline.operations.outcomes.recording import record_file, record_json
from cutline.operations.transaction import reading
from cutline.policy.months import format_month
from cutline.store import applications, outcomes
from tests.support.lender import Lender


def apply(lender, **scores):
    decisions = [lender.decide(score) | {"application_id": id} for id, score in scores.items()]
    commit.commit_batch(lender.db, commit.Entry(decisions, "los", None))


def stored(lender):
    """At twelve months: goods, bads and the sum of the scores, by month."""
    with reading(lender.db, lender.name) as tx:
        cohorts = outcomes.current(tx.connection, tx.name, outcomes.Selection(horizon_months=12))
    return {
        format_month(c.month): (
            c.goods.sum(),
            c.bads.sum(),
            (c.mean_score * c.accounts)[c.accounts > 0].sum(),
        )
        for c in cohorts
    }


@pytest.fixture
def post(lender, tmp_path):
    def send(text, dry_run=False, **options):
        (path := tmp_path / "extract").write_text(text)
        return record_file(
            lender.db, "cards", "feed", path, ReadOptions(**options), dry_run=dry_run
        )

    return send


@pytest.fixture
def booked(lender, clock, monkeypatch):
    monkeypatch.setattr(applications, "_IDS_AT_ONCE", 2)
    lender.create(initial_cutoff=600)
    other = Lender(lender.db, "loans")
    other.create(initial_cutoff=600)
    apply(lender, well=700, fails=650, then_declined=610, twice=620, never=550)
    clock.set("2022-02-10")
    apply(lender, then_declined=590, twice=640, never=560)
    apply(other, well=790, elsewhere=700)
    clock.set("2023-06-01")
    return lender


IDS = ["well", "fails", "then_declined", "twice", "never", "elsewhere", "unheard of"]
EXTRACT = "application_id,default_date\n" + "".join(
    f"{id},{'2022-08-03' * (id == 'fails')}\n" for id in IDS
)
BOOKED = {"2022-01": (2, 1, 700 + 650 + 610), "2022-02": (2, 0, 640 + 560)}


@pytest.mark.parametrize("form", ["file", "json"])
def test_a_loan_is_its_last_accepted_decision_or_else_its_last(booked, post, form):
    if form == "file":
        receipt = post(EXTRACT, as_of="2023-05")
    else:
        rows = [{"application_id": id} for id in IDS]
        rows[1]["default_date"] = "2022-08-03"
        receipt = record_json(booked.db, "cards", "feed", rows, RowOptions(as_of="2023-05"))
    assert stored(booked) == BOOKED
    assert (receipt.rows, receipt.left_out.not_found, receipt.booked_though_declined) == (7, 2, 1)
    assert "'elsewhere'" in receipt.warnings[0]


def test_an_id_may_hold_any_text(booked):
    ids = ['a"b', "c\\d", "{e,f}", "NULL", "%s'\u00e9"]
    apply(booked, **dict.fromkeys(ids, 0.1 + 700))
    with booked.db.read() as connection:
        _, scores, _ = applications.bookings(connection, "cards", ["x\ny", *ids, "a\0"])
    assert_array_equal(scores, [nan, *[0.1 + 700] * 5, nan])


def test_the_log_supplies_only_what_a_row_leaves_out(booked, post):
    text = "application_id,month,score,bad\nwell,2022-03,,0\nfails,,799,1\nnew,2022-03,501,0\n"
    assert post(text, horizon_months=12).left_out.not_found == 0
    assert stored(booked) == {"2022-01": (0, 1, 799), "2022-03": (2, 0, 700 + 501)}


def test_an_account_table_may_have_ids_alone(booked, post):
    rows = [
        f"{id},2022-{m:02d},{days}" for id, days in [("well", 0), ("fails", 90)] for m in (2, 3)
    ]
    text = "\n".join(
        ["loan_id,report_month,days_past_due", *rows, "gone,2022-02,0", "gone,2022-03,0"]
    )
    receipt = post(text)
    assert [(c.horizon_months, c.goods, c.bads) for c in receipt.cohorts] == [(1, 1, 1), (2, 1, 1)]
    assert receipt.left_out.not_found == 1


def test_a_cohort_whose_decisions_were_pruned_keeps_its_counts(booked, post):
    post(EXTRACT, as_of="2023-05")
    list(commit.prune(booked.db, datetime(2022, 2, 1, tzinfo=UTC)))
    with_months = "application_id,month,default_date\nwell,2022-01,\nthen_declined,2022-01,\n"
    assert post(with_months, as_of="2023-05").left_out.pruned == 1
    receipt = post(EXTRACT, as_of="2023-05")
    assert receipt.left_out.not_found == 4
    assert stored(booked)["2022-01"] == BOOKED["2022-01"]


def test_a_misnamed_column_is_not_taken_for_ids_that_are_missing(booked, post):
    with pytest.raises(InputError, match="month_column=opened score_column=fico"):
        post("loan_id,opened,fico,default_date\nL1,2022-01,600,\n")


TAPE = "month,score,default_date\n" + "2021-01,700,\n" * 3 + "2021-01,600,2021-05\n"


def test_a_dry_run_gives_the_real_receipt_and_leaves_no_trace(lender, post):
    lender.create()
    before = lender.audit()
    preview = post(TAPE, as_of="2022-01", dry_run=True)
    assert (stored(lender), lender.audit()) == ({}, before)
    assert (preview.dry_run, preview.totals.horizon_months, preview.totals.bad_rate) == (
        True,
        12,
        0.25,
    )
    assert post(TAPE, as_of="2022-01") == preview.model_copy(update={"dry_run": False})


def test_most_loans_bad_is_warned_of(lender, post):
    lender.create()
    flags = "month,score,bad\n" + "2021-01,700,1\n" * 9 + "2021-01,600,0\n"
    assert "Most loans are bad: 90.0%" in " ".join(post(flags, horizon_months=12).warnings)
    assert "Most loans" not in " ".join(post(flags, horizon_months=12, bad_value="0").warnings)


def test_correcting_a_late_as_of_marks_the_cohorts_that_it_invented(lender, post):
    lender.create()
    post(TAPE, as_of="2022-01")
    warnings = " ".join(post(TAPE, as_of="2021-10").warnings)
    assert "suspect" in warnings
    with reading(lender.db, lender.name) as tx:
        assert sorted(horizon for _, horizon in tx.suspects) == [10, 11, 12]
