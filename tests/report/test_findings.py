"""On books whose counts are their exact expectations, so that the right answer is arithmetic."""

import numpy as np
import pytest
from scipy import integrate, stats

from cutline.files.outcomes import outcomes_from_json
from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.book.book import Book
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.settings import Scorecard
from cutline.report.findings import findings
from cutline.report.history import jeffreys
from tests.support.books import EDGES, SETTINGS, cohort

FIRST, MONTHS = month_of(2018, 1), 30


def report(cutoff, *, accounts=1000, lowest=500, horizons=(12,), **settings):
    card = Scorecard(**SETTINGS | {"initial_cutoff": cutoff} | settings)
    rows = [
        row
        for month in range(FIRST, FIRST + MONTHS)
        for horizon in horizons
        for row in cohort(format_month(month), 640, accounts=accounts, horizon=horizon)
        if row["band_lower"] >= lowest
    ]
    book = Book(card.bands, tally(card.bands, 12, outcomes_from_json(rows)).cohorts)
    return findings(appraise(card, book, FIRST + MONTHS + 12), book, card.bands.at_score(cutoff))


def a_years(bands, field):
    return 12 * sum(
        r[field] for r in cohort("2020-01", 640, accounts=1000) if r["band_lower"] in bands
    )


def test_a_move_is_worth_what_the_swapped_bands_lose_in_a_year():
    found, swapped, kept = report(580), (580, 600, 620), range(640, 800, 20)
    assert (found.verdict, found.headline) == ("move", "Move the cutoff from 580 to 640")
    lost = 20 * a_years(swapped, "bads") - a_years(swapped, "goods")
    assert found.saving_per_year == pytest.approx(lost, rel=0.02)
    low, high = found.saving_per_year_interval
    assert 0 < low < lost < high
    assert found.yearly_volume == pytest.approx(12 * 15 * 1000)
    assert found.current.acceptance_rate == pytest.approx(11 / 15)
    assert found.recommended.acceptance_rate == pytest.approx(8 / 15)
    assert found.recommended.bad_rate == pytest.approx(a_years(kept, "bads") / 96_000, rel=0.02)
    assert found.swap_set.applicants == pytest.approx(36_000)


def test_a_cutoff_that_is_right_is_kept():
    found = report(640)
    assert (found.verdict, found.saving_per_year) == ("keep", 0)
    assert found.recommended == found.current


def test_a_move_that_only_suspect_months_support_is_not_advised():
    card, last = Scorecard(**SETTINGS), FIRST + MONTHS
    months = [(format_month(m), 640 if m < last - 2 else 400) for m in range(FIRST, last + 1)]
    rows = outcomes_from_json([row for month in months for row in cohort(*month)])
    book, current = Book(card.bands, tally(card.bands, 12, rows).cohorts), card.bands.at_score(640)
    assert appraise(card, book, last + 13).advice(current).recommended.cutoff < 640
    suspects = {(month, 12): "it has too few bads" for month in range(last - 2, last + 1)}
    found = appraise(card, book, last + 13, suspects).advice(current)
    assert (found.headline, found.saving_per_year) == ("Keep the cutoff at 640", 0)
    assert "3 months look wrong, and are left out" in found.cautions[0]


def test_a_small_book_says_so_and_keeps_its_cutoff():
    for found in (report(620, accounts=1), report(580, accounts=0.3)):
        assert (found.verdict, found.saving_per_year) == ("too_little_data", 0)
        assert found.recommended == found.current


def test_where_every_band_booked_makes_money_no_lower_cutoff_is_invented():
    found = report(680, lowest=680)
    assert (found.verdict, found.recommended.cutoff) == ("keep", 680)
    assert "Every band that you book is expected to make money" in found.cautions[0]
    assert min(position.cutoff for position in found.curve) == 680


def test_twice_the_loss_moves_the_advice_by_one_doubling_of_the_odds():
    advised = {case.loss_multiple: case.recommended.cutoff for case in report(520).what_if}
    assert [advised[multiple] for multiple in (0.25, 0.5, 1, 2, 4)] == [560, 600, 640, 680, 720]


def test_costs_by_band_decide_in_place_of_the_overall_pair():
    pairs = [{"lost_profit": 1, "default_loss": 80 if e < 700 else 20} for e in EDGES[:-1]]
    found = report(580, costs={"lost_profit": 1, "default_loss": 20, "by_band": pairs})
    assert found.recommended.cutoff == 700


def test_safe_bands_that_lose_money_are_pointed_out():
    pairs = [{"lost_profit": 1 if e < 760 else 0, "default_loss": 20} for e in EDGES[:-1]]
    found = report(640, costs={"lost_profit": 1, "default_loss": 20, "by_band": pairs})
    assert found.cautions[0].startswith("Some safer bands, with 13% of the volume")
    assert report(640).cautions == []


def test_a_vintage_curve_is_the_share_that_has_defaulted_by_each_age():
    vintage = report(640, horizons=(3, 6, 12)).vintages[0]
    shares = [
        (
            horizon,
            pytest.approx(
                np.mean([r["bads"] for r in cohort("2018-01", 640, accounts=1, horizon=horizon)])
            ),
        )
        for horizon in (3, 6, 12)
    ]
    assert (vintage.first_month, vintage.last_month, vintage.bad_rates) == (
        "2018-01",
        "2018-06",
        shares,
    )


def test_a_steady_book_is_predicted_as_it_turned_out():
    check = report(640).drift.prediction
    assert check.out_of_sample
    assert [b.predicted_bads for b in check.bands] == pytest.approx(
        [b.bads for b in check.bands], rel=0.05
    )


def test_a_count_that_leaves_months_out_says_so():
    card, last = Scorecard(**SETTINGS), FIRST + MONTHS
    rows = [row for month in range(FIRST, last) for row in cohort(format_month(month), 640)]
    book = Book(card.bands, tally(card.bands, 12, outcomes_from_json(rows)).cohorts)
    appraisal = appraise(card, book, last + 12, {(last - 5, 12): "it has too few bads"})
    check = findings(appraisal, book, card.bands.at_score(640)).drift.prediction
    between = [r for r in rows if check.first_month <= r["month"] <= check.last_month]
    assert check.months_left_out == [format_month(last - 5)]
    assert sum(band.bads for band in check.bands) + check.bads_left_out == pytest.approx(
        sum(row["bads"] for row in between)
    )


def test_jeffreys_is_the_posterior_mass_below_the_prediction():
    def density(p):
        return stats.binom.pmf(14, 400, p) / np.sqrt(p * (1 - p))

    below, above = (integrate.quad(density, *span)[0] for span in ((0, 0.02), (0.02, 0.3)))
    assert jeffreys(400, 14, 0.02) == pytest.approx(below / (below + above))
