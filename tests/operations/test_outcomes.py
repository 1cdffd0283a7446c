import pytest

from cutline.errors import ConflictError, InputError
from cutline.operations import analysis
from cutline.operations.transaction import reading
from cutline.policy.book.tally import LeftOut
from cutline.store import outcomes
from tests.support.books import EDGES, cohort
from tests.support.lender import ALL


def stored(lender, **options):
    with reading(lender.db, lender.name) as tx:
        bands, everything = tx.card.bands, outcomes.EVERYTHING
        return outcomes.page(tx.connection, tx.name, bands, everything, ALL, **options).items


def test_an_identical_repost_changes_nothing_whatever_its_order(lender):
    lender.create()
    rows = cohort("2020-12", 660)
    assert lender.post_rows(rows).new == 1
    before = stored(lender, all_revisions=True), lender.audit()
    receipt = lender.post_rows(rows[::-1])
    assert (receipt.new, receipt.revised, receipt.unchanged) == (0, 0, 1)
    assert (stored(lender, all_revisions=True), lender.audit()) == before


def test_a_repost_replaces_the_whole_cohort_and_keeps_the_old_revision(lender):
    lender.create()
    rows = cohort("2020-12", 660)
    lender.post_rows(rows)
    assert lender.post_rows(rows[:3]).revised == 1
    old, new = stored(lender, all_revisions=True)
    assert stored(lender) == [new]
    assert [band.bads for band in old.bands] == [row["bads"] for row in rows]
    assert [band.bads for band in new.bands] == [row["bads"] for row in rows[:3]] + [0] * 12
    assert lender.post_rows(rows).cohorts[0].revision == 3


def test_one_bad_row_stores_nothing(lender):
    lender.create()
    rows = cohort("2020-11", 660) + cohort("2020-12", 660)
    rows[-1]["bads"] = -1
    with pytest.raises(InputError, match="row 30, column bads"):
        lender.post_rows(rows)
    assert stored(lender) == []


def test_the_receipt_accounts_for_every_loan_left_out(lender):
    lender.create()
    loan = {"month": "2020-06", "score": 700, "months_to_default": None, "months_observed": 18}
    young = loan | {"month": "2021-09", "months_observed": 3}
    rows = [loan, loan | {"months_to_default": 9}, loan | {"score": None}, loan | {"score": 9999}]
    receipt = lender.post_rows([*rows, young])
    assert receipt.left_out == LeftOut(no_score=1, out_of_range=1, not_yet_mature=1)
    counts = {(c.month, c.horizon_months): (c.goods, c.bads) for c in receipt.cohorts}
    assert (counts["2020-06", 8], counts["2020-06", 9], counts["2021-09", 3]) == (
        (2, 0),
        (1, 1),
        (1, 0),
    )
    assert ("2021-09", 4) not in counts


def test_outcomes_that_cannot_be_known_yet_are_flagged(lender):
    lender.create()
    assert "cannot yet have outcomes" in lender.post("2021-06", 660).warnings[0]
    loan = {"month": "2020-06", "score": 700, "months_to_default": None}
    with pytest.raises(InputError, match="as_of: 2022-02 is in the future"):
        lender.post_rows([loan], as_of="2022-02")


@pytest.mark.parametrize("change", [{"band_edges": EDGES[1:]}, {"direction": "higher_is_riskier"}])
def test_bands_and_direction_cannot_change_under_stored_outcomes(lender, change):
    card = lender.create()
    lender.post("2020-12", 660)
    with pytest.raises(ConflictError, match=f"{next(iter(change))} cannot change"):
        lender.put(**change)
    assert lender.card == card


def test_a_mistyped_year_hides_no_overdue_cohort_and_enters_no_figure(lender, clock):
    lender.create()
    clock.set("2022-06-01")
    lender.post("2020-12", 660)
    lender.post("2042-12", 560)
    with reading(lender.db, lender.name) as tx:
        assert analysis.health_of(tx).overdue[0].first_month == "2021-01"
        assert analysis.cost_curve(tx, None, None).month == "2020-12"
        sample = analysis.stored_sample(tx, outcomes.EVERYTHING)
    assert (sample.goods + sample.bads).sum() == pytest.approx(150_000)


def test_part_of_a_month_and_impossible_applications_are_flagged(lender):
    lender.create()
    rows = cohort("2020-12", 660)
    assert lender.post_rows([row | {"applications": 10_000} for row in rows]).warnings == []
    few, shrunk, _ = lender.post_rows([rows[0] | {"applications": 5}]).warnings
    assert "fewer applications than accounts" in few
    assert "had 150,000 accounts and now has 10,000" in shrunk


def test_a_confirmation_outlasts_a_mistake_and_its_correction_or_undoing(lender):
    lender.create()
    lender.post_rows([row for month in range(1, 12) for row in cohort(f"2020-{month:02}", 660)])
    assert lender.post("2020-12", 780).cohorts[0].suspect
    lender.confirm()
    for mend in (lambda: lender.post("2020-12", 780), lender.undo):
        assert lender.post("2020-12", 500).cohorts[0].suspect
        mend()
        assert lender.suspects == {}


def test_the_right_figures_pass_after_a_mistake_that_passed(lender):
    lender.create()
    assert [lender.post("2020-12", at).cohorts[0].suspect for at in (660, 690, 660)] == [None] * 3


def test_a_sound_month_in_a_broken_upload_is_cleared_when_it_comes_in_a_sound_one(lender):
    lender.create()
    lender.post("2020-11", 660)
    new, blanked = cohort("2020-12", 660), [row | {"bads": 0} for row in cohort("2020-11", 660)]
    for _ in range(2):
        assert all(each.suspect for each in lender.post_rows(blanked + new).cohorts)
    assert lender.post_rows(cohort("2020-11", 660) + new).after.suspect_cohorts == 0
