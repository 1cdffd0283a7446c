import csv
import random
from collections import defaultdict
from dataclasses import replace
from math import inf, isnan, nan

import numpy as np
import pytest

from cutline import limits
from cutline.errors import InputError
from cutline.policy.book.rows import BandRows, FlaggedLoanRows, LoanRows
from cutline.policy.book.tally import LeftOut, tally
from cutline.policy.months import month_of, parse_month
from cutline.policy.scorecard.bands import Bands
from tests.shared_data import shared

EDGES = (500, 600, 620, 640, 800)
SAFER, RISKIER = Bands(EDGES, "higher_is_safer"), Bands(EDGES, "higher_is_riskier")
JANUARY = month_of(2024, 1)
both_directions = pytest.mark.parametrize("bands", [SAFER, RISKIER], ids=["safer", "riskier"])


def rows_of(kind, month=JANUARY, **columns):
    arrays = np.broadcast_arrays(np.atleast_1d(month), *columns.values())
    floats = {name: a.astype(float) for name, a in zip(columns, arrays[1:], strict=True)}
    return kind(month=arrays[0], row_number=np.arange(len(arrays[0])) + 2, **floats)


def band_rows(band_lower, **columns):
    defaults = {"horizon_months": 12, "goods": 9, "bads": 1}
    return rows_of(BandRows, band_lower=band_lower, **defaults | columns)


def band_of(bands, score):
    edges = bands.edges
    if not edges[0] <= score <= edges[-1]:
        return None
    if bands.direction == "higher_is_safer":
        return sum(score >= edge for edge in edges[1:-1])
    return sum(score > edge for edge in edges[1:-1])


def one_by_one(bands, outcomes):
    """Goods, bads and summed scores by cell, from (month, horizon, score, bad, weight)."""
    cells = defaultdict(lambda: [0, 0, 0])
    for month, horizon, score, bad, weight in outcomes:
        if weight and (band := band_of(bands, score)) is not None:
            cells[month, horizon, band][int(bad)] += weight
            cells[month, horizon, band][2] += weight * score
    return cells


def followed(loans, horizons):
    for month, score, default, observed, weight in loans:
        for h in horizons:
            if observed >= h:
                yield month, h, score, default <= h, weight


def assert_counts(cohorts, expected):
    found = {
        (c.month, c.horizon_months, band): [c.goods[band], c.bads[band], c.mean_score[band] * size]
        for c in cohorts
        for band, size in enumerate(c.accounts)
        if size
    }
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[cell] for cell in expected], list(expected.values()), 1e-12)


def random_loans():
    chance = random.Random(0)
    return [
        (
            JANUARY + (age := chance.choice([0, 1, 4, 7, 8])),
            chance.choice([*EDGES, 499.9, 800.1, nan, chance.uniform(500, 800)]),
            chance.choice([nan, nan, 0, 1, 2.5, 6, 7, 30]),
            8 - age + chance.choice([0, 0.5]),
            chance.choice([0, 1, 2.5]),
        )
        for _ in range(2000)
    ]


def loan_rows(loans):
    names = ("month", "score", "months_to_default", "months_observed", "weight")
    return rows_of(LoanRows, **dict(zip(names, zip(*loans, strict=True), strict=True)))


@both_directions
@pytest.mark.parametrize("horizon", [1, 6, 12])
def test_loans_are_counted_at_every_horizon_they_have_reached(bands, horizon, monkeypatch):
    monkeypatch.setattr("cutline.stats.tables.counting.BLOCK", 300)
    loans = random_loans()
    result = tally(bands, horizon, loan_rows(loans))
    assert_counts(result.cohorts, one_by_one(bands, followed(loans, range(1, horizon + 1))))
    assert result.warnings == []
    assert result.left_out == LeftOut(
        no_score=sum(isnan(loan[1]) for loan in loans),
        out_of_range=sum(loan[1] in (499.9, 800.1) for loan in loans),
        not_yet_mature=sum(500 <= loan[1] <= 800 and loan[3] < horizon for loan in loans),
    )


def test_as_of_replaces_months_observed():
    loans, as_of = random_loans(), JANUARY + 5
    result = tally(SAFER, 6, replace(loan_rows(loans), months_observed=None), as_of)
    seen = [(month, score, default, as_of - month, w) for month, score, default, _, w in loans]
    assert_counts(result.cohorts, one_by_one(SAFER, followed(seen, range(1, 7))))


def test_loans_need_some_clock_and_other_rows_take_none():
    with pytest.raises(InputError, match="months_observed column, or the as_of"):
        tally(SAFER, 6, replace(loan_rows(random_loans()), months_observed=None))
    with pytest.raises(InputError, match="as_of applies only"):
        tally(SAFER, 6, band_rows(600), JANUARY)


def test_a_clock_that_stops_at_default_is_refused_unless_as_of_is_given():
    rows = rows_of(LoanRows, score=610, months_to_default=[nan, 3, 5], months_observed=[20, 3, 5])
    with pytest.raises(InputError, match=r"row 3, column months_observed.*2 of 2.*as_of"):
        tally(SAFER, 12, rows)
    assert tally(SAFER, 12, rows, JANUARY + 20).cohorts[-1].bads.sum() == 2


def test_a_clock_that_stops_at_repayment_gets_a_warning():
    rows = rows_of(LoanRows, score=610, months_to_default=nan, months_observed=[20, 4])
    assert "row 3" in tally(SAFER, 12, rows).warnings[0]


def test_loans_that_are_all_out_of_range_give_no_cohort():
    result = tally(SAFER, 12, rows_of(LoanRows, score=0, months_to_default=1, months_observed=20))
    assert (result.cohorts, result.left_out.out_of_range) == ([], 1)


@both_directions
def test_flagged_loans_are_counted_at_their_own_horizon(bands):
    chance = random.Random(1)
    loans = [
        (month, chance.choice([6, 12]), score, chance.choice([0, 0, 1, nan]), weight)
        for month, score, _, _, weight in random_loans()
    ]
    names = ("month", "horizon_months", "score", "bad", "weight")
    columns = dict(zip(names, zip(*loans, strict=True), strict=True))
    result = tally(bands, 12, rows_of(FlaggedLoanRows, **columns))
    assert_counts(result.cohorts, one_by_one(bands, (row for row in loans if not isnan(row[3]))))
    unknown = sum(isnan(bad) and 500 <= score <= 800 for _, _, score, bad, _ in loans)
    assert result.left_out.not_yet_mature == unknown


def test_band_rows_land_in_their_bands_whatever_their_order():
    rows = band_rows([640, 500], goods=[7, 0], bads=[1, 0], mean_score=[700, 0], applications=9)
    (cohort,) = tally(SAFER, 12, rows).cohorts
    np.testing.assert_array_equal(
        [cohort.goods, cohort.bads, cohort.mean_score, cohort.applications],
        [[0, 0, 0, 7], [0, 0, 0, 1], [nan, nan, nan, 700], [9, nan, nan, 9]],
    )


@pytest.mark.parametrize(
    ("bands", "lower", "upper", "band"),
    [
        (SAFER, 600, 619, 1),
        (SAFER, 600, 620, 1),
        (SAFER, -inf, 600, 0),
        (SAFER, 640, inf, 3),
        (RISKIER, 601, 620, 1),
        (RISKIER, 641, inf, 3),
        (Bands((0, 0.3, 0.6, 1), "higher_is_riskier"), 0.6000000000000001, nan, 2),
        (Bands((0, 0.3, 0.6000000000000001, 1), "higher_is_safer"), 0.6, nan, 2),
        (Bands((0, 0.1, 0.2, 1), "higher_is_safer"), 0.1, 0.19, 1),
    ],
)
def test_a_label_names_its_band(bands, lower, upper, band):
    result = tally(bands, 12, band_rows(lower, band_upper=upper))
    assert (result.cohorts[0].goods.argmax(), result.warnings) == (band, [])


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        (610, nan),
        (601, 620),
        (600, 639),
        (600, 609),
        (-inf, 620),
        (620, inf),
        (800, nan),
        (nan, nan),
    ],
)
def test_a_label_of_other_bands_is_refused(lower, upper):
    with pytest.raises(InputError, match="row 2, column band_lower"):
        tally(SAFER, 12, band_rows(lower, band_upper=upper))


@pytest.mark.parametrize(
    ("bands", "upper", "closed_end", "warned"),
    [
        (SAFER, 620, 1, True),
        (SAFER, 620, -1, False),
        (RISKIER, 620, -1, True),
        (RISKIER, 620, 1, False),
        (RISKIER, 619, 0, True),
    ],
)
def test_a_label_closed_at_the_other_end_gets_a_warning(bands, upper, closed_end, warned):
    rows = band_rows(600, band_upper=upper, closed_end=closed_end)
    assert bool(tally(bands, 12, rows).warnings) == warned


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (band_rows([600, 620, 600]), "rows 2 and 4 both give band"),
        (band_rows([600, 620], goods=[1, -1]), "row 3, column goods: -1"),
        (band_rows(600, bads=nan), "column bads: an empty value"),
        (band_rows(600, mean_score=650), "column mean_score: 650 lies outside"),
        (band_rows(600, horizon_months=1.5), "column horizon_months"),
        (rows_of(FlaggedLoanRows, score=600, horizon_months=12, bad=2), "column bad: 2"),
        (loan_rows([(JANUARY, 600, -1, 12, 1)]), "column months_to_default"),
        (loan_rows([(JANUARY, 600, 1, nan, 1)]), "column months_observed"),
        (loan_rows([(JANUARY, 600, 1, 12, inf)]), "column weight"),
    ],
)
def test_an_impossible_value_is_named(rows, message):
    with pytest.raises(InputError, match=message):
        tally(SAFER, 12, rows)


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "OUTCOME_CELLS", 100)
    with pytest.raises(InputError, match="post fewer months"):
        tally(SAFER, 12, loan_rows(random_loans()))


def test_prosper_counts_match_a_plain_loop_and_its_stopped_clock_is_caught():
    with shared("data/prosper_loans.csv").open() as file:
        loans = [
            (parse_month(month), float(score), float(default or nan), float(observed), 1)
            for month, score, default, observed in list(csv.reader(file))[1:]
        ]
    bands, rows = Bands(tuple(range(360, 901, 20)), "higher_is_safer"), loan_rows(loans)
    cohorts = [c for c in tally(bands, 12, rows).cohorts if c.horizon_months in (6, 12)]
    assert_counts(cohorts, one_by_one(bands, followed(loans, (6, 12))))
    assert sum(c.bads.sum() for c in cohorts if c.horizon_months == 12) == 6045

    stopped = replace(rows, months_observed=np.fmin(rows.months_observed, rows.months_to_default))
    with pytest.raises(InputError, match="the clock stops at default"):
        tally(bands, 12, stopped)


@pytest.mark.parametrize("count", [2, 128, 129, 500])
@pytest.mark.parametrize("direction", ["higher_is_safer", "higher_is_riskier"])
def test_a_score_falls_in_its_own_band_however_many_there_are(count, direction):
    scores = np.random.default_rng(0).integers(1, 2 * count, 70_000) / 2
    own = np.floor(scores) if direction == "higher_is_safer" else np.ceil(scores) - 1
    assert (Bands(tuple(range(count + 1)), direction).index_of(scores) == own).all()
