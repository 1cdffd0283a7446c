"""The risk model as a validator is shown it: its coefficients, its priors and its counts."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.months import format_month
from cutline.policy.risk.columns import PRIORS
from cutline.policy.risk.hazard import DRIFT, FADE, Hazard
from cutline.policy.risk.model import RiskModel
from cutline.policy.scorecard.bands import Bands
from cutline.stats.types import Floats

COUNT_COLUMNS = (
    *("vintage", "from_age", "to_age", "term", "band", "score", "standard_score"),
    *("at_risk", "defaults", "could_prepay", "prepayments"),
)


class Coefficient(Record):
    name: str = Field(examples=["default.calendar[2025-01:2025-03]"])
    hazard: Literal["default", "prepayment"]
    estimate: float = Field(description="In log hazard.")
    standard_error: float
    prior_sd: float = Field(description="Of its normal prior around zero, as the counts left it.")


class TermPrior(Record):
    name: str
    sd: float = Field(description="Where it starts. A walk's, or noise's, is for one month.")
    degrees_of_freedom: tuple[float, float] | None = Field(
        description="Of its tails, below zero and above. Null where the counts do not change it."
    )


class ModelSummary(Record):
    """A binomial regression with the complementary log-log link."""

    first_month: str
    last_month: str = Field(description="The calendar months in which the counts end.")
    defaults: float
    prepayments: float
    converged: bool
    coefficients: list[Coefficient]
    priors: list[TermPrior]
    fade: float = Field(description="What is left of the newest levels, each year after the first.")
    drift: float = Field(description="The standard deviation of a year's future change in risk.")


def summarise(model: RiskModel) -> ModelSummary:
    counts, hazards = model.counts, {"default": model.default, "prepayment": model.prepayment}
    fitted = {name: hazard for name, hazard in hazards.items() if hazard}
    return ModelSummary(
        first_month=format_month(int(counts.month.min())),
        last_month=format_month(int(counts.month.max())),
        defaults=counts.defaults.sum(),
        prepayments=counts.prepayments.sum(),
        converged=all(hazard.estimate.converged for hazard in fitted.values()),
        coefficients=[each for pair in fitted.items() for each in _coefficients(*pair)],
        priors=[TermPrior(name=name, **prior._asdict()) for name, prior in PRIORS.items()],
        fade=FADE,
        drift=DRIFT,
    )


def _coefficients(event: str, hazard: Hazard) -> Iterator[Coefficient]:
    found, terms = hazard.estimate, hazard.columns.terms
    names = [term.name + term.label(at) for term in terms for at in range(len(term.widths))]
    figures = zip(names, found.coefficients, found.standard_errors, found.prior_sds, strict=True)
    for name, estimate, error, sd in figures:
        yield Coefficient(
            name=f"{event}.{name}",
            hazard=event,
            estimate=estimate,
            standard_error=error,
            prior_sd=sd,
        )


def count_rows(model: RiskModel, bands: Bands, positions: Floats) -> Iterator[dict[str, object]]:
    """A row for each vintage, span of ages, term and band that had loans at risk."""
    counts, standard = model.counts, model.default.columns.score
    order = np.lexsort((counts.end, counts.term, counts.vintage))
    for place, band in zip(*np.nonzero(counts.loans[order]), strict=True):
        row = order[place]
        sums = (counts.loans, counts.defaults, counts.could_prepay, counts.prepayments)
        values = (
            format_month(int(counts.vintage[row])),
            int(counts.start[row]) + 1,
            int(counts.end[row]),
            None if np.isnan(counts.term[row]) else float(counts.term[row]),
            bands.label(band),
            *(float(each) for each in (positions[band], standard[band])),
            *(float(each[row, band]) for each in sums),
        )
        yield dict(zip(COUNT_COLUMNS, values, strict=True))
