"""A chart, described once: svg.py lays it out, and a template makes its table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from cutline.display import formats
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.grades import Grades, grade_at

Unit: TypeAlias = Literal["month", "score", "exact", "amount", "percent", "figure"]
Style: TypeAlias = Literal["line", "dashed", "bold", "dots", "marker"]
Point: TypeAlias = tuple[float, float | None]

_WRITERS: dict[Unit, Callable[[Any], str]] = {
    "month": lambda month: format_month(int(month)),
    "score": lambda score: f"{score:.7g}",
    "exact": lambda number: f"{number:.7g}",
    "amount": formats.amount,
    "percent": lambda share: formats.percent(share, 2),
    "figure": formats.figure,
}


def monthly(values: Mapping[Month, float | None]) -> list[Point]:
    """A point for every month in the span. A month without a value is a break in the line."""
    months = range(min(values), max(values) + 1) if values else ()
    return [(month, values.get(month)) for month in months]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: Unit
    from_zero: bool = False
    # The least that the axis reaches, so that noise is not magnified into a trend.
    reaches: float | None = None
    # Of a scale of scores, where they are grades.
    grades: Grades = None

    def text(self, value: float | None) -> str:
        if value is None:
            return formats.DASH
        return grade_at(value, self.grades) or _WRITERS[self.unit](value)


@dataclass(frozen=True)
class Series:
    label: str
    # A y of None breaks the line.
    points: Sequence[Point]
    style: Style = "line"
    # An index into the palette. 0 is ink and 1 is grey.
    colour: int = 2
    # Whether a step line takes its next value at the start or at the end of each interval.
    steps_at: Literal["start", "end"] | None = None


@dataclass(frozen=True)
class Mark:
    """A labelled vertical line, across the chart or between two heights."""

    label: str
    x: float
    between: tuple[float, float] | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    # What it shows, in a sentence. It is also the text for a screen reader.
    summary: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Mark] = ()

    def graded(self, grades: Grades) -> "Chart":
        """The same chart with grades along any axis of scores."""

        def along(axis: Axis) -> Axis:
            if not grades or axis.unit != "score":
                return axis
            label = axis.label.replace("Score", "Grade").replace("score", "grade")
            return replace(axis, label=label, grades=grades)

        return replace(self, x=along(self.x), y=along(self.y))

    def rows(self) -> dict[float, list[str]]:
        """For each x in order, its own text and then each series' value there."""
        columns = [dict(series.points) for series in self.series]
        write_x, write_y = self.x.text, self.y.text
        return {
            x: [write_x(x), *(write_y(c.get(x)) for c in columns)]
            for x in sorted({x for column in columns for x in column})
        }
