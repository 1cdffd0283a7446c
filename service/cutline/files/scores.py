"""Files for cutpoint search, band edges and model fitting."""

from collections.abc import Sequence
from pathlib import Path

from cutline.errors import InputError
from cutline.files.layout import Shape
from cutline.files.options import Reading, ReadOptions
from cutline.files.table import read_table
from cutline.stats.types import Floats
from cutline.studies.samples import FeatureRows, Sample, ScoreCounts, ScoredLoans

_LOANS = Shape("loans", ("score", "bad"), ("weight", "holdout"))
_COUNTS = Shape("counts", ("score", "goods", "bads"), ("holdout",))
_SCORES = Shape("scores", ("score",), ("weight", "goods", "bads"))
_FEATURES = Shape("loans with features", ("bad",), ("weight", "holdout"))


def read_scores(path: Path, options: ReadOptions) -> tuple[Sample, Reading]:
    table = read_table(path, options, [_LOANS, _COUNTS])
    kind = ScoredLoans if table.shape is _LOANS else ScoreCounts
    return kind(**table.columns), table.reading


def read_score_column(path: Path, options: ReadOptions) -> tuple[Floats, Floats | None, Reading]:
    """Scores, NaN where missing, and their weights: a weight column, or goods plus bads."""
    table = read_table(path, options, [_SCORES])
    columns = table.columns
    amounts = [field for field in _SCORES.optional if field in columns]
    if amounts not in ([], ["weight"], ["goods", "bads"]):
        raise InputError(
            f"the file has {' and '.join(amounts)}: scores are weighted by a weight column, or "
            "by both goods and bads"
        )
    for field in amounts:
        if not (valid := columns[field] >= 0).all():
            raise InputError(
                f"row {columns['row_number'][valid.argmin()]}, column {field}: "
                "the value is empty or negative"
            )
    weights = columns["goods"] + columns["bads"] if "goods" in columns else columns.get("weight")
    return columns["score"], weights, table.reading


def read_features(
    path: Path, options: ReadOptions, features: Sequence[str] | None
) -> tuple[FeatureRows, Reading]:
    """`features` of None stands for every other numeric column."""
    if features is not None and not features:
        raise InputError("features: name at least one column")
    table = read_table(path, options, [_FEATURES], features)
    return FeatureRows(features=table.features, **table.columns), table.reading
