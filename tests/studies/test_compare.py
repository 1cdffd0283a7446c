from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import matthews_corrcoef

from cutline import stats
from cutline.errors import InputError
from cutline.policy.scorecard.settings import Scorecard
from cutline.studies.cutpoints import compare_study, cost_study, ks_study
from cutline.studies.options import CompareOptions, CostOptions, KsOptions
from cutline.studies.samples import ScoredLoans
from tests.stats.samples import bureau_loans

SCORE, BAD = bureau_loans(1500)
BOOK = ScoredLoans(score=SCORE, bad=BAD)
TRAINING = ScoredLoans(score=SCORE[:1000], bad=BAD[:1000])
HOLDOUT = ScoredLoans(score=SCORE[1000:], bad=BAD[1000:])
MARKED = replace(BOOK, holdout=np.arange(1500) >= 1000)


def test_methods_search_the_training_set_and_are_ranked_by_phi_on_the_holdout():
    answer = compare_study(TRAINING, CompareOptions(lost_profit=1, default_loss=9), HOLDOUT)
    assert len(answer.methods) == 8
    assert answer.methods[0].cutoff == ks_study(TRAINING, KsOptions()).cutoff
    assert sum(len(row.methods) for row in answer.candidates) == 8
    phis = [matthews_corrcoef(HOLDOUT.bad, HOLDOUT.score < c.cutoff) for c in answer.candidates]
    assert [row.phi for row in answer.candidates] == pytest.approx(sorted(phis, reverse=True))
    assert answer.cutoff == answer.candidates[np.argmax(phis)].cutoff
    assert all(row.declined == np.sum(HOLDOUT.score < row.cutoff) for row in answer.candidates)


def test_the_shortfall_is_that_of_a_paired_bootstrap_of_the_rows():
    asked = CompareOptions(methods=["ks"], cutoffs=[760], bootstrap_runs=4000)
    best, far = compare_study(TRAINING, asked, HOLDOUT).candidates
    rng, gaps = np.random.default_rng(0), []
    classes = [np.flatnonzero(HOLDOUT.bad == outcome) for outcome in (0, 1)]
    for _ in range(2000):
        rows = np.concatenate([rng.choice(each, len(each)) for each in classes])
        score = HOLDOUT.score[rows]
        phi = np.corrcoef([HOLDOUT.bad[rows], score < best.cutoff, score < 760])[0]
        gaps.append(phi[1] - phi[2])
    interval = far.phi_shortfall.lower, far.phi_shortfall.upper
    assert interval == pytest.approx(np.quantile(gaps, [0.025, 0.975]), abs=0.01)
    assert (best.indistinguishable_from_best, far.indistinguishable_from_best) == (True, False)


def test_marked_rows_are_a_given_holdout():
    expected = compare_study(TRAINING, CompareOptions(), HOLDOUT)
    assert compare_study(MARKED, CompareOptions()) == expected


def test_the_split_is_stratified_and_follows_the_seed():
    answer = compare_study(BOOK, CompareOptions(holdout_share=0.4))
    assert answer.holdout_counts.bads == round(0.4 * BAD.sum())
    assert answer.holdout_counts.goods == round(0.4 * (1 - BAD).sum())
    assert answer.counts.bads + answer.holdout_counts.bads == BAD.sum()
    assert compare_study(BOOK, CompareOptions(holdout_share=0.4)) == answer
    assert compare_study(BOOK, CompareOptions(holdout_share=0.4, seed=1)) != answer


def test_the_answer_can_start_a_scorecard():
    answer = compare_study(BOOK, CompareOptions())
    card = Scorecard(
        direction=answer.direction,
        band_edges=stats.equal_population_edges(SCORE, direction=answer.direction),
        start_month="2024-01",
        costs={"lost_profit": 1, "default_loss": 5},
        initial_cutoff=answer.cutoff,
    )
    assert 600 < card.initial_cutoff < 700


def test_the_cap_on_distinct_scores_is_stated():
    assert compare_study(BOOK, CompareOptions()).score_groups is None
    score, bad = bureau_loans(5000)
    answer = compare_study(ScoredLoans(score=score, bad=bad), CompareOptions())
    assert answer.score_groups == 2000
    assert "3,500 distinct scores as 2,000 groups" in answer.warnings[0]


def test_a_method_that_fails_is_reported_and_the_rest_go_on():
    answer = compare_study(BOOK, CompareOptions(round_to=5000))
    assert answer.status == "cutoff"
    assert answer.methods[1].status == "no_rule"
    assert "round_to" in answer.methods[1].warnings[0]


def test_a_given_cutoff_that_breaks_the_constraints_cannot_win():
    asked = CompareOptions(methods=["ks"], cutoffs=[640], min_acceptance_rate=0.95)
    answer = compare_study(BOOK, asked)
    assert [row.methods for row in answer.candidates] == [["ks"]]
    assert "640 breaks the constraints" in answer.methods[1].warnings[0]


def test_no_cutoff_is_chosen_when_the_holdout_contradicts_them_all():
    answer = compare_study(TRAINING, CompareOptions(), replace(HOLDOUT, bad=1 - HOLDOUT.bad))
    assert (answer.cutoff, answer.status) == (None, "no_rule")


def test_three_bads_in_fifty_rows_are_split_with_a_warning():
    sample = ScoredLoans(score=np.arange(50.0), bad=np.isin(range(50), [1, 4, 9]) * 1.0)
    answer = compare_study(sample, CompareOptions())
    assert (answer.counts.bads, answer.holdout_counts.bads) == (2, 1)
    assert any("holdout has few bads (1)" in warning for warning in answer.warnings)


@pytest.mark.parametrize(
    ("sample", "options", "holdout", "message"),
    [
        (MARKED, {}, HOLDOUT, "not both"),
        (MARKED, {"holdout_share": 0.5}, None, "holdout_share has no effect"),
        (replace(BOOK, holdout=SCORE > 0), {}, None, "some rows, but not all"),
        (replace(BOOK, holdout=SCORE[:5] > 0), {}, None, "holdout has 5"),
        (TRAINING, {}, replace(HOLDOUT, bad=HOLDOUT.bad * 0), "holdout: bad: there is one class"),
        (TRAINING, {}, replace(HOLDOUT, bad=HOLDOUT.bad * 2), r"holdout: bad\[\d+\]"),
        (replace(MARKED, bad=np.append(BAD[:-1], 2)), {}, None, r"^bad\[1499\]"),
        (replace(BOOK, bad=(np.arange(1500) == 0) * 1.0), {}, None, "too few bads to split"),
        (BOOK, {"lost_profit": 1}, None, "needs both lost_profit and default_loss"),
    ],
)
def test_a_faulty_comparison_names_the_cause(sample, options, holdout, message):
    with pytest.raises(InputError, match=message):
        compare_study(sample, CompareOptions(**options), holdout)


def cost_by_hand(loans, cutoff):
    declined = loans.score < cutoff
    return np.sum(declined * (1 - loans.bad)) + 30 * np.sum(~declined * loans.bad)


def test_costs_price_every_candidate_and_change_the_order_only_if_asked():
    asked = {"methods": ["ks", "chi_square"], "cutoffs": [560, 720, 760]}
    costs = {"lost_profit": 1, "default_loss": 30}
    plain, priced, ranked = (
        compare_study(TRAINING, CompareOptions(**asked, **more), HOLDOUT)
        for more in ({}, costs, costs | {"rank_by": "cost"})
    )
    assert (plain.cheapest_cutoff, plain.costs, plain.candidates[0].cost) == (None, None, None)
    by_hand = {c.cutoff: cost_by_hand(HOLDOUT, c.cutoff) for c in plain.candidates}
    assert [(c.cutoff, c.cost) for c in priced.candidates] == list(by_hand.items())
    assert [c.total_cost for c in priced.candidates] == [cost_by_hand(BOOK, c) for c in by_hand]
    cheap_first = sorted(by_hand, key=by_hand.get)
    assert (
        priced.cutoff == plain.cutoff != priced.cheapest_cutoff == cheap_first[0] == ranked.cutoff
    )
    assert [(c.rank, c.cutoff) for c in ranked.candidates] == list(enumerate(cheap_first, 1))


def test_the_extra_cost_is_that_of_a_paired_bootstrap_of_the_rows():
    costs = {"lost_profit": 1, "default_loss": 30, "rank_by": "cost", "bootstrap_runs": 4000}
    asked = CompareOptions(methods=["cost"], cutoffs=[560], **costs)
    cheapest, dear = compare_study(TRAINING, asked, HOLDOUT).candidates
    rng, gaps = np.random.default_rng(0), []
    classes = [np.flatnonzero(HOLDOUT.bad == outcome) for outcome in (0, 1)]
    for _ in range(2000):
        rows = np.concatenate([rng.choice(each, len(each)) for each in classes])
        drawn = ScoredLoans(score=HOLDOUT.score[rows], bad=HOLDOUT.bad[rows])
        gaps.append(cost_by_hand(drawn, 560) - cost_by_hand(drawn, cheapest.cutoff))
    interval = dear.extra_cost.lower, dear.extra_cost.upper
    assert interval == pytest.approx(np.quantile(gaps, [0.025, 0.975]), rel=0.05)
    assert [c.indistinguishable_from_cheapest for c in (cheapest, dear)] == [True, False]


def test_declining_everyone_can_be_cheapest():
    loans = ScoredLoans(score=np.repeat([1.0, 2, 3], 100), bad=np.tile([1.0, 0, 0, 0], 75))
    answer = compare_study(loans, CompareOptions(lost_profit=1, default_loss=50, cutoffs=[2]))
    assert (answer.cheapest_cutoff, answer.cheapest_status) == (None, "decline_all")


def test_profits_give_the_costs_unless_they_are_given_or_too_few_loans_have_closed():
    closed = replace(BOOK, profit=np.where(BAD, -900.0, 100.0))
    costs = compare_study(closed, CompareOptions()).costs
    assert (costs.lost_profit, costs.default_loss) == pytest.approx((100, 900))
    assert cost_study(closed, CostOptions()).costs == costs
    assert (
        compare_study(closed, CompareOptions(lost_profit=1, default_loss=2)).costs.source == "given"
    )
    young = replace(BOOK, profit=np.where(BAD, -900.0, np.nan))
    assert "were not priced" in compare_study(young, CompareOptions()).warnings[-1]
    for sample in (young, BOOK):
        with pytest.raises(InputError, match="lost_profit and default_loss"):
            compare_study(sample, CompareOptions(rank_by="cost"))


def test_most_loans_bad_is_warned_of():
    assert "Most loans are bad" in ks_study(replace(BOOK, bad=1 - BAD), KsOptions()).warnings[-1]


def test_a_search_says_when_the_closed_loans_made_more_at_another_cutoff():
    random = np.random.default_rng(0)
    score = random.integers(50, 80, 20_000) * 10.0
    bad = 1.0 * (random.random(len(score)) < 1 / (1 + np.exp((score - 480) / 70)))
    # Risky loans are priced to pay, which one pair of costs cannot see.
    profit = np.where(bad == 1, -1000, 4 * (800 - score))
    loans = ScoredLoans(score=score, bad=bad, profit=profit - 300)
    answer = compare_study(loans, CompareOptions(methods=["ks", "cost"], cutoffs=[500]))
    made = loans.profit.sum()
    assert answer.cheapest_cutoff > 500
    assert f"made {made:,.0f} at a cutoff of 500" in answer.warnings[-1]
