"""The JSON forms of outcomes and samples."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, SkipValidation, model_validator

from cutline import limits
from cutline.files.options import ReadOptions, RowOptions
from cutline.operations.outcomes.recording import DryRun
from cutline.policy.fields import MonthCount, MonthText, Name, Number, Record, ShortText
from cutline.stats.types import Floats
from cutline.studies.samples import FeatureRows, Sample, ScoreCounts, ScoredLoans

_COLUMN = Field(max_length=limits.ROWS, fail_fast=True)
Numbers = Annotated[list[Number], _COLUMN]
NumbersOrNulls = Annotated[list[Number | None], _COLUMN]
# Not strict, so that true and false are read as 1 and 0.
Outcomes = Annotated[list[Annotated[float, Field(description="1 or 0.")]], _COLUMN]


class OutcomesBody(DryRun, RowOptions):
    rows: list[SkipValidation[dict[str, Any]]] = Field(
        description="Bands: month, horizon_months, band_lower, goods or accounts, bads [, "
        "mean_score, applications]. Loans: month, score [, weight], with default_date; with "
        "months_to_default and months_observed; or with horizon_months and bad. An account's "
        "months: application_id, month, score, report_month, and days_past_due or bad. A loan with "
        "an application_id may leave its score and month to the decision log."
    )


class SampleBody(Record):
    """Loans (score, bad, weight), counts (score, goods, bads), or a scorecard's stored outcomes."""

    score: NumbersOrNulls | None = None
    bad: Outcomes | None = None
    weight: Numbers | None = None
    goods: Numbers | None = None
    bads: Numbers | None = None
    scorecard: Name | None = None
    first: MonthText | None = Field(None, alias="from")
    last: MonthText | None = Field(None, alias="to")
    horizon_months: MonthCount | None = None

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        given = {
            field.alias or name
            for name, field in SampleBody.model_fields.items()
            if getattr(self, name) is not None
        }
        shapes = (
            ({"score", "bad"}, {"weight"}),
            ({"score", "goods", "bads"}, set[str]()),
            ({"scorecard"}, {"from", "to", "horizon_months"}),
        )
        if not any(needed <= given <= needed | optional for needed, optional in shapes):
            raise ValueError(
                "give score and bad [, weight]; or score, goods and bads; or scorecard "
                f"[, from, to, horizon_months]. This gives {', '.join(sorted(given)) or 'none'}"
            )
        return self

    def columns(self) -> Sample:
        score = _floats(self.score)
        if self.bad is None:
            return ScoreCounts(score=score, goods=_floats(self.goods), bads=_floats(self.bads))
        weight = None if self.weight is None else _floats(self.weight)
        return ScoredLoans(score=score, bad=_floats(self.bad), weight=weight)


class ComparisonBody(SampleBody):
    holdout: SampleBody | None = Field(None, description="Null holds out a share of the sample.")


class FeaturesBody(Record):
    features: Annotated[
        dict[ShortText, NumbersOrNulls], Field(min_length=1, max_length=limits.FEATURES)
    ]
    bad: Outcomes
    weight: Numbers | None = None

    def columns(self) -> FeatureRows:
        return FeatureRows(
            features={name: _floats(values) for name, values in self.features.items()},
            bad=_floats(self.bad),
            weight=None if self.weight is None else _floats(self.weight),
        )


class ModelBody(FeaturesBody):
    holdout: FeaturesBody | None = None


class FeatureFileOptions(ReadOptions):
    features: list[ShortText] | None = Field(
        None,
        min_length=1,
        max_length=limits.FEATURES,
        description="The file's columns to fit on. Left out, every other numeric column.",
    )


def _floats(values: object) -> Floats:
    return np.array(values, dtype=float)
