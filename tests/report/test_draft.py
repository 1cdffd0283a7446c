import numpy as np
import pytest

from cutline.policy.book.rows import FlaggedLoanRows
from cutline.policy.months import month_of
from cutline.report.draft import draft_scorecard
from cutline.report.options import ReportOptions


@pytest.mark.parametrize(("risk_of_zeros", "left_out"), [(0.1, 100), (0, 0)])
def test_a_probability_of_zero_is_a_code_if_those_loans_default(risk_of_zeros, left_out):
    random = np.random.default_rng(0)
    score = np.r_[np.zeros(100), random.uniform(0.01, 0.3, 5000)]
    rows = FlaggedLoanRows(
        month=np.full(len(score), month_of(2020, 1)),
        row_number=np.arange(len(score)),
        score=score,
        horizon_months=np.full(len(score), 12.0),
        bad=1.0 * (random.random(len(score)) < np.where(score > 0, score, risk_of_zeros)),
    )
    options = ReportOptions(cutoff=0.2, lost_profit=1, default_loss=6)
    assert draft_scorecard(rows, options, 12).counted.left_out.out_of_range == left_out
