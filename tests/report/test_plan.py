"""The plan, the scenarios and a validator's figures, against the simulation's own truth."""

import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import sync_playwright
from scipy.stats import ks_2samp
from sklearn.metrics import roc_auc_score

from benchmarks.moves import true_changes
from cutline.errors import InputError
from cutline.policy.months import month_of
from cutline.report.creating import blueprint_of, create_from_file
from cutline.report.page import report_html
from cutline.report.tapes import read_tape
from cutline.report.workbook import report_xlsx
from cutline.report.writing import report_on_file
from examples.simulate_tape import Lender
from examples.simulate_variety import segmented_tape
from tests.support.tools import program
from tests.support.workbooks import sheets_in
from tests.web.test_browser import QUIET

NOW, HALF = month_of(2026, 1), Lender(loans=8000, months=36)
LENDERS = {"branch": replace(HALF, risk=0.04), "=1+1": replace(HALF, risk=0.1)}
PRICED = {"cutoff": 620, "funding_rate": 0.04, "servicing_rate": 0.01}
LINK = "https://example.com/x"


def pairs(**options):
    return [(name, str(value)) for name, value in options.items()]


@pytest.fixture(scope="module")
def loans():
    tape = segmented_tape(LENDERS).drop("profit")
    random = np.random.default_rng(1)
    is_low = random.random(len(tape)) < np.where(tape["score"] < 660, 0.6, 0.3)
    group = np.where(random.random(len(tape)) < 0.01, LINK, np.where(is_low, "north", "south"))
    new = tape["score"] - 40 * (tape["segment"] == "=1+1").cast(int)
    return tape.with_columns(region=group, new=new)


@pytest.fixture(scope="module")
def path(loans, tmp_path_factory):
    loans.write_csv(path := tmp_path_factory.mktemp("plan") / "loans.csv")
    return path


@pytest.fixture(scope="module")
def paper(path):
    asked = pairs(**PRICED, by="segment", challenger_column="new", group_column="region")
    return report_on_file(path, path.name, asked, NOW)


def advice(path, **options):
    draft = read_tape(path, pairs(**options), NOW).draft
    return draft.appraisal.advice(draft.current)


def test_the_plan_is_what_the_simulation_lends_earns_spends_and_loses(paper, loans, monkeypatch):
    def profit(**constants):
        with monkeypatch.context() as patch:
            for name, value in constants.items():
                patch.setattr(f"examples.simulate_tape.{name}", value)
            return sum(lender.profit(620) for lender in LENDERS.values())

    plan, free = paper.current, {"FUNDING": 0, "SERVICING": 0}
    lent = loans.filter(pl.col("score") >= 620)["amount"].sum() / 3
    assert plan.lent_per_year == pytest.approx(lent, rel=0.05)
    assert plan.income_per_year == pytest.approx(profit(**free, LOSS=0), rel=0.06)
    assert plan.costs_per_year == pytest.approx(profit(**free) - profit(), rel=0.06)
    assert plan.losses_per_year == pytest.approx(profit(LOSS=0) - profit(), rel=0.15)
    for at in (plan, paper.recommended, *paper.curve):
        made = at.income_per_year - at.costs_per_year - at.losses_per_year
        assert at.profit_per_100 * at.lent_per_year / 100 == pytest.approx(made)
        assert at.profit_per_year == pytest.approx(made)


def test_each_scenario_changes_the_profit_by_within_a_fifth_of_the_truth(paper):
    usual, *others = paper.scenarios
    truths = [true_changes(lender, 620) for lender in LENDERS.values()]
    assert (usual.current, usual.recommended) == (paper.current, paper.recommended)
    assert {case.name for case in others} == truths[0].keys()
    for case in others:
        change = case.current.profit_per_year - usual.current.profit_per_year
        assert change == pytest.approx(sum(truth[case.name] for truth in truths), rel=0.2)
    assert others[1].best.cutoff > others[0].best.cutoff > usual.best.cutoff


def test_at_the_break_even_multiple_the_book_makes_nothing(paper, path):
    found = advice(path, **PRICED, default_multiple=paper.break_even_multiple)
    assert abs(found.current.profit_per_100) < 0.01 < paper.current.profit_per_100
    assert found.current.bad_rate > paper.current.bad_rate


def test_given_costs_have_no_plan_and_no_change_of_price(path):
    given = {"cutoff": 620, "lost_profit": 900, "default_loss": 6000}
    assert advice(path, **given).current.lent_per_year is None
    with pytest.raises(InputError, match=r"^rate_change: "):
        advice(path, **given, rate_change=0.01)
    with pytest.raises(InputError, match=r"^funding_change: "):
        advice(path, **PRICED, funding_change=2)


def test_gini_and_ks_are_those_of_the_mature_loans_for_either_score(paper, loans):
    mature = loans.filter(pl.col("month") <= "2024-12")
    month, default = (mature[name].str.to_date("%Y-%m") for name in ("month", "default_date"))
    bad = (default <= month.dt.offset_by("12mo")).fill_null(False).to_numpy()
    new = paper.challenger
    for name, found in (("score", (paper.gini, paper.ks)), ("new", (new.gini, new.ks))):
        score = mature[name].to_numpy()
        ks = ks_2samp(score[bad], score[~bad]).statistic
        assert found == pytest.approx((2 * roc_auc_score(bad, -score) - 1, ks))
    assert (new.old_gini, new.old_ks) == pytest.approx((paper.gini, paper.ks))
    for at in new.by_approvals:
        for name, rate in (("score", at.old_bad_rate), ("new", at.new_bad_rate)):
            safest = np.argsort(-mature[name].to_numpy())[: int(at.acceptance_rate * len(bad))]
            assert rate == pytest.approx(bad[safest].mean(), abs=0.001)


def test_defaults_and_prepayments_are_fitted_over_the_whole_life(paper, loans):
    assert sum(span.defaults for span in paper.by_age) == loans["default_date"].count()
    assert sum(span.prepayments for span in paper.by_age) == loans["closed_date"].count()
    assert paper.by_age[-1].last_age == 35
    for span in paper.by_age:
        assert abs(span.fitted_defaults - span.defaults) < 3 * span.defaults**0.5
        assert abs(span.fitted_prepayments - span.prepayments) < 3 * span.prepayments**0.5


def test_each_segment_has_its_own_bads_and_losses_beside_its_forecast(paper, loans):
    for segment in paper.segments:
        own = loans.filter(pl.col("month").str.starts_with("2024"), segment=segment.name)
        year = segment.past_year
        assert (year.loans, year.bads) == (len(own), own["default_date"].count())
        assert year.losses == pytest.approx(own["loss"].sum())
        assert (year.forecast_bads, year.forecast_losses) == pytest.approx(
            (year.bads, year.losses), rel=0.25
        )


def test_each_group_has_its_approval_rate_and_its_ratio_to_the_highest(paper, loans):
    recent = loans.filter(
        pl.col("month").is_between(pl.lit(paper.mix.first_month), pl.lit(paper.mix.last_month))
    )
    own = {segment.name: segment.recommended.cutoff for segment in paper.segments}
    cutoffs = {"current": 620, "recommended": paper.recommended.cutoff}
    for side, cutoff in (cutoffs | {"split": pl.col("segment").replace_strict(own)}).items():
        rates = dict(recent.group_by("region").agg((pl.col("score") >= cutoff).mean()).rows())
        for group in paper.groups:
            at, rate = getattr(group, side), rates[group.name]
            assert (at.acceptance_rate, at.ratio) == pytest.approx(
                (rate, rate / max(rates.values()))
            )
    assert [(g.name, g.is_small) for g in paper.groups] == [
        (LINK, True),
        ("north", False),
        ("south", False),
    ]


def test_groups_are_of_the_applicants_where_those_are_known(loans, tmp_path):
    recent = loans.filter(pl.col("month") >= "2025-10")
    recent.select("month", "score", "region").write_csv(applied := tmp_path / "applied.csv")
    recent.filter(pl.col("score") >= 660).drop("region").write_csv(path := tmp_path / "loans.csv")
    asked = pairs(cutoff=660, lost_profit=1, default_loss=9, group_column="region")
    north = report_on_file(path, "a.csv", asked, NOW, applications=applied).groups[1]
    scores = recent.filter(region="north")["score"]
    assert north.applicants == len(scores)
    assert north.current.acceptance_rate == pytest.approx((scores >= 660).mean())


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_group_never_enters_the_model_or_a_scorecard(paper, path, db):
    grouped = pairs(**PRICED, group_column="region")
    assert advice(path, **PRICED).current == paper.current
    assert "region" not in paper.command + repr(blueprint_of(read_tape(path, grouped, NOW), NOW))
    with pytest.raises(InputError, match=r"^group_column: "):
        create_from_file(db, "cards", "ann", path, grouped)
    for use in ({"by": "region"}, {"where": "region:north"}):
        with pytest.raises(InputError, match=r"^group_column: "):
            read_tape(path, grouped + pairs(**use), NOW)


def test_the_workbook_has_numbers_as_numbers_and_users_text_as_text(paper):
    sheets = sheets_in(report_xlsx(paper))
    assert sheets["Plan"][0]["Losses"] == pytest.approx(paper.current.losses_per_year)
    assert [row["Today: profit a year"] for row in sheets["Scenarios"]] == pytest.approx(
        [case.current.profit_per_year for case in paper.scenarios]
    )
    assert (sheets["Segments"][0]["Segment"], sheets["Groups"][0]["Group"]) == ("=1+1", LINK)
    assert len(sheets["Every cutoff"]) == len(paper.curve)


def test_the_fullest_paper_leads_with_what_was_asked_and_prints_on_two_pages(paper, tmp_path):
    doubts = [f"Caution {number}. {'It takes two lines to say. ' * 6}" for number in range(4)]
    file = paper.file.model_copy(update={"cautions": doubts})
    assert paper.split.is_advised
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=program("chromium"), args=QUIET
        ).new_page()
        page.set_content(report_html(paper.model_copy(update={"file": file})))
        assert page.locator("h2").first.inner_text() == paper.split.headline
        assert page.get_by_text("cutline create").is_visible()
        page.emulate_media(media="print")
        assert not page.get_by_text("cutline create").is_visible()
        page.add_style_tag(content=".appendix, .appendix ~ * { display: none }")
        for size in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=size))) == 2
