"""A scorecard for a file that has none: its direction, bands, horizon and costs, and why."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutline.errors import InputError
from cutline.policy.appraisal.appraisal import Appraisal, appraise
from cutline.policy.book.applicants import count_applicants, refuse_too_few
from cutline.policy.book.book import Book
from cutline.policy.book.rows import BandRows, LoanRows, OutcomeRows
from cutline.policy.book.tally import Tally, bad_at, tally
from cutline.policy.checks.rates import Standing
from cutline.policy.checks.suspects import find_suspects
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.measuring import Measuring
from cutline.policy.costs.scenario import Scenario
from cutline.policy.health.monitors import gini_and_ks
from cutline.policy.months import LAST_MONTH, Month, format_month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.codes import codes_chosen, special_codes
from cutline.policy.scorecard.grades import edges_of, listed
from cutline.policy.scorecard.scale import CERTAINTY, ScoreScale
from cutline.policy.scorecard.settings import Guardrails, Scorecard
from cutline.report import scale
from cutline.report.options import ReportOptions
from cutline.stats import count_table
from cutline.stats.tables.tabulate import by_score
from cutline.stats.types import Direction, Floats, score_text
from cutline.validation import validated

USUAL_HORIZON = 12


@dataclass(frozen=True, eq=False)
class Draft:
    card: Scorecard
    counted: Tally
    # The first month in which a review could see all of the file.
    now: Month
    # With `NoCosts`, the card's costs are only placeholders.
    basis: CostBasis | NoCosts
    choices: list[str]
    current: Cutoff
    measuring: Measuring
    scenario: Scenario
    # Of the loans that have reached the horizon, on their exact scores.
    gini_and_ks: tuple[float | None, float | None]

    @property
    def book(self) -> Book:
        return self.measuring.book

    @cached_property
    def expected(self) -> Appraisal:
        return appraise(self.card, self.book, self.now, self.measuring.suspects, self.basis)

    @cached_property
    def appraisal(self) -> Appraisal:
        """Under the scenario that was asked for."""
        return self.expected.under(self.scenario)


@dataclass(frozen=True, eq=False)
class _Outcomes:
    """Goods and bads by score, at the horizon. A loan that is too young for it is neither."""

    score: Floats
    goods: Floats
    bads: Floats
    # Every score in the file, young loans' too, in ascending order.
    every: Floats


def draft_scorecard(rows: OutcomeRows, options: ReportOptions, horizon: int | None) -> Draft:
    if len(rows.month) == 0:
        raise InputError("every row of the file was left out")
    profit = None if isinstance(rows, BandRows) else rows.profit
    if options.lost_profit is None and profit is None and not options.pricing:
        raise InputError(
            "a report needs costs: give funding_rate, to value each loan from its amount, rate and "
            "term; or name a profit_column; or give lost_profit and default_loss"
        )
    choices: list[str] = []
    horizon = horizon or _horizon(rows, choices)
    seen = _outcomes(rows, horizon)
    bands = (
        _graded(rows.grades, seen, options) if rows.grades else _bands(rows, seen, options, choices)
    )
    current = bands.checked(options.cutoff)
    settings: dict[str, object] = {
        "direction": bands.direction,
        "band_edges": bands.edges,
        "score_scale": bands.scale,
        "grades": bands.grades,
        "horizon_months": horizon,
        "initial_cutoff": options.cutoff,
        "start_month": format_month(LAST_MONTH),
        "guardrails": options.model_dump(include=set(Guardrails.model_fields)),
        **options.model_dump(include={"yearly_volume", "change_cost", "currency"}),
        "pricing": options.pricing or None,
        "costs": {
            "lost_profit": options.lost_profit or 1,
            "default_loss": options.default_loss or 1,
        },
    }
    card = validated(Scorecard, settings)
    counted = tally(card.bands, horizon, rows)
    seen_by = max((c.month + c.horizon_months for c in counted.cohorts), default=rows.month.max())
    now = min(int(seen_by) + 1, LAST_MONTH)
    applied = count_applicants(card.bands, rows.applicants) if rows.applicants else {}
    book = Book(card.bands, counted.cohorts, applied=applied)
    if rows.applicants:
        refuse_too_few(applied, book.booked, card.bands.sign)
    measuring = Measuring(card, rows, book, find_suspects(book, Standing(set(), set())))
    basis = measuring.costs(now) if options.lost_profit is None else CostBasis.given(card)
    if profit is not None and (options.lost_profit or card.pricing):
        used = "the loans' terms" if card.pricing else "the costs that were given"
        choices.append(f"{used} were used, and not the file's profit column")
    costs = card.costs if isinstance(basis, NoCosts) else basis.costs
    card = card.model_copy(update={"start_month": format_month(now), "costs": costs})
    scored = card.bands.in_range(seen.score)
    place = np.unique(seen.score[scored], return_inverse=True)[1]
    goods, bads = (
        np.bincount(place, each[scored]).astype(float) for each in (seen.goods, seen.bads)
    )
    ranking = gini_and_ks(goods, bads, card.bands.sign)
    return Draft(card, counted, now, basis, choices, current, measuring, options.scenario, ranking)


def _bands(rows: OutcomeRows, seen: _Outcomes, options: ReportOptions, choices: list[str]) -> Bands:
    codes = list(options.special_codes or ())
    if options.special_codes is None and not isinstance(rows, BandRows):
        codes = special_codes(seen.every)
        if codes:
            choices.append(codes_chosen(codes))
    direction = options.direction or _direction(seen, codes, choices)
    score_scale = options.score_scale or _scale(seen, codes, direction, choices)
    if options.special_codes is None and score_scale != "points" and _zero_is_a_code(rows, seen):
        codes.append(0)
        choices.append("loans with a probability of 0 default like the rest, so 0 counts as a code")
    edges = options.band_edges or _edges(
        rows, seen.every, direction, score_scale, options.cutoff, codes, choices
    )
    return Bands(edges, direction, score_scale)


def _graded(grades: tuple[str, ...], seen: _Outcomes, options: ReportOptions) -> Bands:
    """Makes a band of each grade, and refuses an order that the outcomes clearly contradict."""
    for name in ("score_scale", "band_edges", "special_codes"):
        if getattr(options, name) is not None:
            raise InputError(f"{name}: it does not apply, as the scores are grades")
    if options.direction == "higher_is_riskier":
        raise InputError("direction: grades are listed safest first, so leave it out")
    if (bads := seen.bads.sum()) and seen.goods.any():
        table = count_table(seen.score, goods=seen.goods, bads=seen.bads)
        # By chance alone, an AUC strays from a half by about 0.29 over the root of the bads.
        if table.direction == "higher_is_riskier" and table.auc - 0.5 > 1 / np.sqrt(bads):
            raise InputError(
                f"grades: they were taken as {listed(grades)} from safest to riskiest, but the "
                "first ones default most. List them safest first"
            )
    return Bands(edges_of(grades), "higher_is_safer", "points", grades)


def _horizon(rows: OutcomeRows, choices: list[str]) -> int:
    if isinstance(rows, LoanRows):
        posted = list(rows.horizons or [USUAL_HORIZON])
    else:
        posted = np.unique(rows.horizon_months[rows.horizon_months >= 1]).astype(int).tolist()
    horizon = USUAL_HORIZON if USUAL_HORIZON in posted else max(posted, default=USUAL_HORIZON)
    choices.append(f"a loan is bad if it defaulted within {horizon} months")
    return horizon


def _outcomes(rows: OutcomeRows, horizon: int) -> _Outcomes:
    if isinstance(rows, BandRows):
        counted = (rows.horizon_months == horizon) & np.isfinite(rows.band_lower)
        score = (
            rows.band_lower
            if rows.mean_score is None
            else np.fmax(rows.band_lower, rows.mean_score)
        )
        score = score[counted]
        return _Outcomes(score, rows.goods[counted], rows.bads[counted], np.sort(score))
    every = np.sort(rows.score)[: np.count_nonzero(~np.isnan(rows.score))]
    return _Outcomes(*by_score(rows.score, bad_at(rows, horizon), rows.weight), every)


def _direction(seen: _Outcomes, codes: list[float], choices: list[str]) -> Direction:
    with suppress(InputError):
        table = count_table(seen.score, goods=seen.goods, bads=seen.bads, special_codes=codes)
        way = "safer" if table.direction == "higher_is_safer" else "riskier"
        choices.append(f"the outcomes show that a higher score is {way}")
        return table.direction
    choices.append("the outcomes do not show which way the score runs, so higher is taken as safer")
    return "higher_is_safer"


def _scale(
    seen: _Outcomes, codes: list[float], direction: Direction, choices: list[str]
) -> ScoreScale:
    """Whether the score is a probability, whose mean is near the bad rate, or is in points."""
    if direction == "higher_is_safer":
        return "points"
    every, scored = seen.every[~np.isin(seen.every, codes)], ~np.isin(seen.score, codes)
    total, bads = (seen.score * (seen.goods + seen.bads))[scored].sum(), seen.bads[scored].sum()
    for name, certain in CERTAINTY.items():
        is_near = name == "probability" or bads / 2 < total / certain < bads * 2
        if is_near and len(every) and 0 <= every[0] <= every[-1] <= certain:
            choices.append(f"the score was taken for a probability of default, out of {certain:g}")
            return name
    return "points"


def _zero_is_a_code(rows: OutcomeRows, seen: _Outcomes) -> bool:
    """Whether a probability of 0 means "not scored": those loans default like the rest."""
    zero, accounts = seen.score == 0, seen.goods + seen.bads
    bads = seen.bads[zero].sum()
    like_the_rest = 2 * bads * accounts.sum() > seen.bads.sum() * accounts[zero].sum()
    return not isinstance(rows, BandRows) and bool(bads >= 2 and like_the_rest)


def _edges(
    rows: OutcomeRows,
    scores: Floats,
    direction: Direction,
    score_scale: ScoreScale,
    cutoff: float,
    codes: list[float],
    choices: list[str],
) -> tuple[float, ...]:
    certain = CERTAINTY.get(score_scale)
    if isinstance(rows, BandRows):
        choices.append("the bands are the file's own")
        return scale.edges_of_counts(rows, certain)
    # A row that stands for many loans must give the bands that they would.
    weight = None if rows.weight is None else np.nan_to_num(rows.weight).clip(1e-300)
    every = scores if weight is None else rows.score
    edges = scale.band_edges(every, direction, cutoff, codes, certain, weight)
    used = np.count_nonzero(np.histogram(scores, edges)[0])
    choices.append(
        f"scores were counted in {used} bands, with empty ones beyond them that take the range "
        f"from {score_text(edges[0])} to {score_text(edges[-1])}"
    )
    return edges
