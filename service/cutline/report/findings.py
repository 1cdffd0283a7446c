"""Gathers a report's findings from the appraisal, the health check and the backtest."""

from dataclasses import replace

import numpy as np

from cutline.errors import ConflictError
from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.scenarios import break_even_multiple, scenarios
from cutline.policy.backtest.results import Backtest, BacktestOptions
from cutline.policy.backtest.run import run_backtest
from cutline.policy.book.book import Book
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.scenario import EXPECTED
from cutline.policy.costs.typical import typical_loan
from cutline.policy.health.findings import Health
from cutline.policy.health.monitors import gini_and_ks
from cutline.policy.health.report import assess_health
from cutline.policy.months import format_month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.scorecard.bands import Cutoff
from cutline.report import history
from cutline.report.results import Drift, Findings, WhatIf

_LOSS_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.5, 2, 4)


def findings(
    appraisal: Appraisal,
    book: Book,
    current: Cutoff,
    tape: LoanHistory | None = None,
    health: Health | None = None,
) -> Findings:
    """All that a report says of a book. Only its history uses the suspect cohorts in `book`.

    A scorecard gives its own `health`, which also knows how its live cutoff was set.
    """
    card, now, basis = appraisal.card, appraisal.month, appraisal.basis
    advice, mature = appraisal.advice(current), book.mature(card, now)
    health = health or assess_health(appraisal.under(EXPECTED), book, live=None, evidence={})
    curve, cases, break_even, what_if = [], [], None, []
    if isinstance(basis, CostBasis) and not appraisal.lack:
        advised = advice.recommended.as_cutoff
        curve = [appraisal.yearly.position(cutoff) for cutoff in appraisal.known_cutoffs]
        cases = scenarios(appraisal, current, advised)
        break_even = break_even_multiple(appraisal, current)
        what_if = [
            _what_if(appraisal, m, current, advised)
            for m in _LOSS_MULTIPLES
            if not appraisal.weak_costs
        ]
    backtest = "there are no costs" if isinstance(basis, NoCosts) else _backtest(appraisal)
    goods, bads = sum((np.array([c.goods, c.bads]) for c in mature), np.zeros((2, len(card.bands))))
    gini, ks = gini_and_ks(goods, bads, card.bands.sign)
    forecast = appraisal.risk and appraisal.risk.forecast
    return Findings(
        **dict(advice),
        month=format_month(now),
        direction=card.direction,
        band_edges=card.band_edges,
        grades=card.grades,
        horizon_months=card.horizon_months,
        pricing=card.pricing,
        typical_loan=typical_loan(tape, card.pricing, now) if tape and card.pricing else None,
        loans=goods.sum() + bads.sum(),
        bads=bads.sum(),
        curve=curve,
        scenarios=cases,
        break_even_multiple=break_even,
        what_if=what_if,
        gini=gini,
        ks=ks,
        by_age=history.by_age(forecast.model) if forecast else [],
        vintages=history.vintages(card, book, now),
        findings=health.findings,
        drift=Drift(
            stability_baseline=health.stability_baseline,
            stability=health.stability,
            cohorts=health.cohorts,
            slope_trend=health.slope_trend,
            prediction=history.prediction_check(card, appraisal.book, mature, now),
        ),
        backtest=None if isinstance(backtest, str) else backtest,
        no_backtest_because=backtest if isinstance(backtest, str) else None,
    )


def _backtest(appraisal: Appraisal) -> Backtest | str:
    try:
        return run_backtest(appraisal.card, appraisal.book, BacktestOptions(), appraisal.month)
    except ConflictError as lack:
        return str(lack)


def _what_if(usual: Appraisal, multiple: float, current: Cutoff, advised: Cutoff) -> WhatIf:
    """The advice if every default lost `multiple` times as much."""
    other = usual.under(replace(usual.scenario, loss_multiple=multiple)).yearly
    choice, used = other.choice(current), usual.costs
    to, costs = choice.recommended if choice else current, other.outlook and other.outlook.costs
    has_ratio = used and used.lost_profit > 0 and (used.source != "terms" or multiple == 1)
    return WhatIf(
        loss_multiple=multiple,
        cost_ratio=costs.default_loss / costs.lost_profit if costs and has_ratio else None,
        verdict=other.verdict(choice, current),
        recommended=other.position(to),
        saving_per_year=other.swap_set(current, to).saving_per_year or 0,
        saving_of_this_reports_cutoff=other.swap_set(current, advised).saving_per_year or 0,
    )
