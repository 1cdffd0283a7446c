"""The update strategies, and how each one reviews a cutoff."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import cohort_name
from cutline.policy.costs.basis import CostBasis
from cutline.policy.fitting.conversion import learn_conversion
from cutline.policy.fitting.line import fit_window
from cutline.policy.fitting.outlook import outlook_of
from cutline.policy.months import Month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import ConversionRule, FitSettings, Scorecard
from cutline.policy.strategies.adaptive import review_adaptive
from cutline.policy.strategies.schedule import Review, Reviewer, review_months, run_reviews


@dataclass(frozen=True)
class Strategy:
    name: str
    every_months: int
    horizon_months: int
    fit: FitSettings
    conversion: ConversionRule = "constant_rate"
    # It makes no more reviews once it has a cutoff.
    is_static: bool = False
    # It takes the appraisal's advice, which reads every horizon, from the cutoff in force.
    tracks: bool = False


def strategies_of(card: Scorecard) -> dict[str, Strategy]:
    """Every strategy of a scorecard. `static` is first, since the others fall back on it."""
    full, short = card.horizon_months, min(6, card.horizon_months)
    strategies = [
        Strategy("static", 1, full, card.fit, is_static=True),
        Strategy("annual", 12, full, card.fit),
        Strategy("semiannual", 6, full, card.fit),
        Strategy("annual_6m", 12, short, card.fit),
        Strategy("semiannual_6m", 6, short, card.fit),
        Strategy("adaptive", 1, full, card.fit, tracks=True),
        *(
            Strategy(
                name, own.every_months, own.horizon_months, own.fit or card.fit, own.conversion
            )
            for name, own in card.custom_strategies.items()
        ),
    ]
    return {strategy.name: strategy for strategy in strategies}


def open_months(
    card: Scorecard, strategy: Strategy, through: Month, own: Cutoff | None, last_made: Month | None
) -> range:
    """The strategy's reviews that are due by `through` and have not been made or overtaken."""
    if strategy.is_static and (own or card.initial_cutoff is not None):
        return range(0)
    return review_months(parse_month(card.start_month), strategy.every_months, through, last_made)


def advance(
    card: Scorecard,
    book: Book,
    strategy: Strategy,
    through: Month,
    *,
    own: Cutoff | None = None,
    last_made: Month | None = None,
    static_at: Callable[[Month], Cutoff | None] = lambda _: None,
    reviewer: Reviewer | None = None,
    basis: CostBasis | None = None,
) -> list[Review]:
    """Bring a strategy up to a month, from its `own` cutoff and the last review it made."""
    return run_reviews(
        open_months(card, strategy, through, own, last_made),
        reviewer or reviewer_of(card, book, strategy, basis=basis),
        own=own,
        fallback=static_at,
        once=strategy.is_static,
    )


def reviewer_of(
    card: Scorecard,
    book: Book,
    strategy: Strategy,
    *,
    on_request: bool = False,
    basis: CostBasis | None = None,
) -> Reviewer:
    """The strategy's review. `on_request`, it takes the newest cohort and does not wait.

    `basis` is as for the appraisal. Without it, the card's costs count as given.
    """
    if strategy.tracks:
        return partial(review_adaptive, card, book, basis, on_request)
    return partial(_review, card, book, strategy, on_request)


def _review(
    card: Scorecard,
    book: Book,
    strategy: Strategy,
    on_request: bool,
    month: Month,
    in_force: Cutoff | None,
) -> Review:
    horizon = strategy.horizon_months
    cohort_month = month - horizon - card.reporting_lag_months
    if on_request:
        cohort_month = book.newest_month(horizon, cohort_month) or cohort_month
    cohort = cohort_name((cohort_month, horizon))
    fit = fit_window(book, cohort_month, horizon, strategy.fit)
    if fit is None:
        return Review(month, "waiting", f"{cohort} has not been posted")
    outlook = outlook_of(card, book, cohort_month, horizon, strategy.fit, month)
    if outlook is None:
        return Review(month, "held", f"the fit of {cohort} is unusable: {fit.problem}")
    reason = f"the cheapest cutoff for {cohort}"
    if strategy.conversion == "learned" and horizon < card.horizon_months:
        full = card.horizon_months
        newest = month - full - card.reporting_lag_months
        learned = learn_conversion(book, horizon, full, newest, strategy.fit.min_bads)
        if learned is None:
            lack = f"cohorts posted at both {horizon} and {full} months have too few early bads"
            return Review(month, "held", f"no conversion can be learned yet: {lack}")
        outlook = replace(outlook, conversion=learned.power)
        reason += (
            f", with a conversion of {learned.power:.3g} from {learned.cohorts} mature cohorts"
        )
    return Review(month, "published", reason, outlook.optimum, outlook, in_force)
