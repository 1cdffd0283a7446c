"""A scorecard reads next month's file as it read the first, and knows its applicants."""

import numpy as np
import polars as pl
import pytest

from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.files.wording import offered_options
from cutline.operations.outcomes.applications import record_applications
from cutline.operations.outcomes.recording import record_file
from cutline.policy.months import month_of
from cutline.report.creating import create_from_file
from cutline.report.segments import segmented
from cutline.report.tapes import read_tape
from tests.shared_data import DATA
from tests.support.books import ok, refused
from tests.support.lender import Lender
from tests.web.visitors import form_in, signed_in, submit, token_in, words

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

LOANS = pl.read_csv(DATA / "cases/instalment-loans.csv", infer_schema_length=None)
USUAL = LOANS.select("month", "score", "default_date")
GIVEN = {"cutoff": "560", "lost_profit": "600", "default_loss": "2000"}
OWN = USUAL.rename({"month": "Start", "score": "Fico", "default_date": "Lost"})
NAMED = {"month_column": "Start", "score_column": "Fico", "default_date_column": "Lost"}


@pytest.fixture
def saved(tmp_path):
    def save(frame, name="loans", **how):
        frame.write_parquet(tmp_path / name) if name == "parquet" else frame.write_csv(
            tmp_path / name, **how
        )
        return tmp_path / name

    return save


@pytest.fixture
def made(db, clock):
    def make(path, applications=None, **options):
        clock.set("2024-05-10")
        create_from_file(db, "cards", "ann", path, [*(GIVEN | options).items()], applications)
        return Lender(db)

    return make


def upload(db, path, name="cards", remember=False, **options):
    return record_file(db, name, "feed", path, ReadOptions(**options), remember=remember)


def test_the_same_loans_read_again_under_either_headings_and_in_any_format(db, made, saved):
    lender = made(saved(OWN, separator="~"), **NAMED, separator="~", as_of="2024-04")
    assert lender.card.reading == NAMED | {"separator": "~"}
    for path in (
        saved(OWN, "a", separator="~"),
        saved(OWN, "parquet"),
        saved(USUAL.with_columns(note=1)),
    ):
        assert not upload(db, path).changed
    assert not upload(db, saved(OWN.rename({"Fico": "New"})), score_column="New").changed
    assert lender.card.reading["score_column"] == "Fico"


@pytest.mark.parametrize(
    ("first", "named", "later", "gone"),
    [
        (OWN, NAMED, OWN.rename({"Fico": "score"}), "Fico"),
        (USUAL.with_columns(Fico="score"), {"score_column": "Fico"}, USUAL, "Fico"),
        (USUAL.with_columns(n=1), {"weight_column": "n"}, USUAL.with_columns(count=1), "n"),
    ],
    ids=["renamed", "another score would stand in", "one that a file can do without"],
)
def test_a_remembered_column_that_has_gone_is_refused_by_name(
    db, made, saved, first, named, later, gone
):
    made(saved(first), **named)
    with pytest.raises(InputError, match=f"no column '{gone}'"):
        upload(db, saved(later))


def test_what_means_bad_in_one_column_is_not_carried_to_another(db, made, saved):
    flags = USUAL.filter(pl.col("month") < "2023").select(
        "month", "score", bad=pl.col("default_date").is_not_null() * 1
    )
    made(
        saved(flags.select("month", "score", paid=1 - pl.col("bad"))),
        bad_column="paid",
        bad_value="0",
        horizon_months="12",
    )
    assert not upload(db, saved(flags), horizon_months=12).changed


def test_a_new_status_is_refused_until_someone_says_what_it_is(db, made, saved):
    def with_status(new):
        old = (
            pl.when(pl.col("default_date").is_null()).then(pl.lit("Open")).otherwise(pl.lit("Lost"))
        )
        is_new = pl.col("default_date") == "2024-04"
        return saved(USUAL.with_columns(bad=pl.when(is_new).then(pl.lit(new)).otherwise(old)))

    made(with_status("Lost"), bad_value="Lost")
    with pytest.raises(InputError, match="'Written off'") as refusal:
        upload(db, with_status("Written off"))
    assert not upload(
        db, with_status("Written off"), remember=True, **offered_options(str(refusal.value))
    ).changed
    assert not upload(db, with_status("Written off")).changed


def test_under_approval_a_new_reading_waits_for_a_second_admin(db, made, saved):
    lender = made(saved(OWN), **NAMED, require_approval="true")
    upload(db, saved(OWN.rename({"Fico": "New"})), remember=True, score_column="New")
    assert lender.card.reading == NAMED
    lender.approve(lender.pending[0])
    assert lender.card.reading == NAMED | {"score_column": "New"}


def test_each_segments_scorecard_takes_its_own_loans_from_the_whole_file(db, made, saved):
    path = saved(USUAL.with_columns(shop=pl.Series(["Web", None] * 950)))
    made(path, by="shop")
    for name in ("cards-web", "cards-blank"):
        receipt = upload(db, path, name)
        assert (receipt.changed, receipt.reading.rows_skipped) == (False, {"other_segment": 950})


def applicants(take_up=lambda score: 1):
    """Those who were booked, those who walked away, and 1,900 under the cutoff."""
    score = USUAL["score"].to_numpy()
    booked = USUAL.select("month", "score", weight=pl.Series(1 / (take_up(score) + 0.0 * score)))
    return pl.concat([booked, booked.with_columns(score=pl.col("score") % 160 + 400, weight=1.0)])


def advice(path, applications=None, **options):
    draft = read_tape(path, [*(GIVEN | options).items()], month_of(2026, 1), applications).draft
    return draft.appraisal, draft.appraisal.advice(draft.current)


def test_applicants_change_the_approval_rate_and_not_the_profit(database_url, saved):
    applied = applicants(lambda score: 0.8 - (score - 560) / 500)
    (_, alone), (appraisal, found) = (
        advice(saved(USUAL), path) for path in (None, saved(applied, "a"))
    )
    recent = applied.filter(pl.col("month") > "2023-04")
    passing = recent.filter(pl.col("score") >= 560)["weight"].sum() / recent["weight"].sum()
    assert (found.mix.source, found.current.acceptance_rate) == (
        "applications",
        pytest.approx(passing),
    )
    for figure in ("profit_per_year", "bad_rate"):
        assert getattr(found.current, figure) == pytest.approx(getattr(alone.current, figure))
    looser = appraisal.loans(appraisal.card.bands.at_score(520)).sum() - found.loans_per_year
    assert looser == pytest.approx(0.7 * recent["score"].is_between(520, 559).sum(), rel=0.1)


def test_a_limit_on_approvals_is_a_share_of_the_applicants(database_url, saved):
    path = saved(applicants(), "a")
    free, held = (advice(saved(USUAL), path, **o)[1] for o in ({}, {"min_acceptance_rate": "0.4"}))
    assert free.recommended.acceptance_rate < 0.4 <= held.recommended.acceptance_rate < 0.47


def test_a_looser_cutoff_is_advised_only_near_the_scores_that_have_outcomes(database_url, saved):
    loans = saved(USUAL.filter(pl.col("score") >= 660))
    alone, found = (
        advice(loans, path, cutoff="660", lost_profit="3000")[1]
        for path in (None, saved(applicants(), "a"))
    )
    assert alone.recommended.cutoff == 660
    assert 610 <= found.recommended.cutoff < 660


def test_segments_add_up_to_the_applicants(database_url, saved):
    shop = pl.when(pl.col("score") % 20 == 0).then(pl.lit("web")).otherwise(pl.lit("branch"))
    paths = saved(USUAL.with_columns(shop=shop)), saved(applicants().with_columns(shop=shop), "a")
    tape = read_tape(paths[0], [*GIVEN.items(), ("by", "shop")], month_of(2026, 1), paths[1])
    whole, parts = tape.draft.appraisal.advice(tape.draft.current), segmented(tape).segments
    assert sum(p.share * p.current.acceptance_rate for p in parts) == pytest.approx(0.5)
    assert sum(p.current.profit_per_year for p in parts) == pytest.approx(
        whole.current.profit_per_year
    )


def test_posted_applications_outlive_uploads_and_can_be_replaced_and_undone(db, made, saved):
    def post(frame):
        return record_applications(db, "cards", "feed", saved(frame, "a"), ReadOptions())

    lender = made(saved(OWN), **NAMED)
    profit = lender.advice().current.profit_per_year
    assert post(applicants().rename({"score": "Fico"})).new == 40
    upload(db, saved(OWN.head(1800)))
    lender.undo()
    assert lender.advice().current.acceptance_rate == pytest.approx(0.5)
    assert lender.advice().current.profit_per_year == pytest.approx(profit)

    receipt = post(applicants().filter(pl.col("month") == "2024-04", pl.col("score") >= 560))
    assert (receipt.revised, receipt.new) == (1, 0)
    assert lender.advice().current.acceptance_rate > 0.51
    lender.undo()
    assert not post(applicants()).changed
    with pytest.raises(InputError, match="booked or not"):
        post(applicants().filter(pl.col("score") < 560))


def test_one_file_may_hold_the_declined_whatever_their_other_cells(db, made, saved):
    declined = applicants().tail(1900).select("month", "score", default_date=pl.lit("no loan"))
    both = pl.concat(
        [USUAL.with_columns(approved=pl.lit("Y")), declined.with_columns(approved=pl.lit("N"))]
    )
    lender = made(
        saved(both.filter(pl.col("month") < "2024-04")), decision_column="approved", as_of="2024-03"
    )
    receipt = upload(db, saved(both))
    assert (receipt.left_out.declined, receipt.rows) == (1900, 3800)
    mix = lender.advice().mix
    assert (mix.last_month, np.sum(mix.counts)) == ("2024-04", (both["month"] > "2023-04").sum())


def test_the_dashboard_takes_applications_and_shows_and_changes_the_reading(
    database_url, sqlite_server
):
    client, http = signed_in(sqlite_server, sqlite_server.key), sqlite_server.http
    files = {
        "file": ("loans.csv", OWN.write_csv()),
        "applications": ("a.csv", applicants().write_csv()),
    }
    form = {"csrf_token": token_in(client.get("/dashboard/sign-in")), "name": "remembers"}
    assert client.post("/dashboard/new", data=form | GIVEN | NAMED, files=files).status_code == 303
    path = "/scorecards/remembers"
    assert ok(http.get(f"{path}/appraisal"))["current"]["acceptance_rate"] == pytest.approx(0.5)
    assert not ok(http.post(f"{path}/outcomes", content=OWN.write_csv()))["changed"]
    assert not ok(http.post(f"{path}/applications", content=applicants().write_csv()))["changed"]
    assert "Nothing changed" in words(
        submit(client, "/dashboard/upload", OWN.write_csv(), scorecard="remembers")
    )

    form = form_in(client.get(f"/dashboard{path}/settings"), 'value="reading"')
    assert form["reading.score_column"] == "Fico"
    client.post(f"/dashboard{path}/settings", data=form | {"reading.score_column": ""})
    assert ok(http.get(path))["reading"] == {"month_column": "Start", "default_date_column": "Lost"}
    assert "reading.colour" in refused(http.put(path, json={"reading": {"colour": "red"}}), 422)
