"""The example lender's tape, with grades in place of its scores."""

import polars as pl

from tests.shared_data import ROOT

GRADES = ["A1", "A2", "B1", "B2", "C1", "C2", "D1", "D2"]


def graded_tape():
    tape = pl.read_csv(ROOT / "examples/simulated-tape.csv")
    place = ((790 - pl.col("score")) // 25).clip(0, 7)
    return tape.with_columns(grade=place.replace_strict(dict(enumerate(GRADES)))).drop("score")
