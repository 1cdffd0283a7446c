"""Lays a chart out for svg.html, which needs no script: mail readers and printers run none.

Positions are percentages of the plot, so the drawing stretches while its text keeps its size.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from cutline.display.chart import Axis, Chart, Point, Series
from cutline.display.formats import DASH
from cutline.policy.months import format_month

_TICKS = 5
_COLOURS = 7
_LABEL_WIDTH, _LABEL_HEIGHT = 30, 8


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def at(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def down(self, value: float) -> float:
        """The value's position measured from the top, as SVG does."""
        return round(100 - self.at(value), 2)


@dataclass(frozen=True)
class Trace:
    label: str
    style: str
    colour: int
    # Unbroken runs, with y measured down from the top.
    runs: list[list[tuple[float, float]]]


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float
    is_below: bool


@dataclass(frozen=True)
class Layout:
    x: Scale
    y: Scale
    traces: list[Trace]
    labels: list[Label]
    # Upright strips that show the figures under the pointer: left edge, width and text.
    readings: list[tuple[float, float, str]]


def lay_out(chart: Chart) -> Layout:
    points = [(x, y) for series in chart.series for x, y in _corners(series) if y is not None]
    across = _scale(chart.x, [x for x, _ in points] + [mark.x for mark in chart.marks])
    up = _scale(chart.y, [y for _, y in points])

    def trace(series: Series) -> Trace:
        runs = [
            [(across.at(x), up.down(y)) for x, y in run if y is not None]
            for is_gap, run in groupby(_corners(series), lambda point: point[1] is None)
            if not is_gap
        ]
        colour = series.colour if series.colour < 2 else 2 + (series.colour - 2) % _COLOURS
        return Trace(series.label, series.style, colour, runs)

    traces = [trace(series) for series in chart.series]
    return Layout(across, up, traces, _labels(traces), _readings(chart, across))


def _corners(series: Series) -> Sequence[Point]:
    """The series' points, with the corner of each step between them."""
    if not series.steps_at:
        return series.points
    corners = list(series.points[:1])
    for (x, y), (next_x, next_y) in pairwise(series.points):
        corners += [(x, next_y) if series.steps_at == "start" else (next_x, y), (next_x, next_y)]
    return corners


def _readings(chart: Chart, across: Scale) -> list[tuple[float, float, str]]:
    readings = {}
    for x, (heading, *values) in chart.rows().items():
        known = [f"{s.label}: {v}" for s, v in zip(chart.series, values, strict=True) if v != DASH]
        if known:
            readings[across.at(x)] = "\n".join([f"{chart.x.label}: {heading}", *known])
    edges = pairwise([0, *(round((a + b) / 2, 2) for a, b in pairwise(readings)), 100])
    return [
        (left, round(right - left, 2), text)
        for (left, right), text in zip(edges, readings.values(), strict=False)
    ]


def _labels(traces: list[Trace]) -> list[Label]:
    """Places each marker's name to its left, above or below, clear of the line and other names."""
    line = [point for run in traces[0].runs for point in run] if traces else []
    labels: list[Label] = []
    for trace in traces:
        if trace.style == "marker" and trace.runs:
            x, y = trace.runs[0][0]
            is_below = any(x - _LABEL_WIDTH < at < x and height < y - 3 for at, height in line)
            for other in labels:
                if abs(other.x - x) < _LABEL_WIDTH and abs(other.y - y) < _LABEL_HEIGHT:
                    is_below = not other.is_below
            labels.append(Label(trace.label, x, y, is_below))
    return labels


def _scale(axis: Axis, values: Sequence[float]) -> Scale:
    values = [*values, *([0] * axis.from_zero), *filter(None, [axis.reaches])] or [0]
    low, high = min(values), max(values)
    if high - low <= 1e-9 * abs(high):
        margin = abs(high) / 10 if high and axis.unit != "month" else 1
        low, high = low - margin * (not axis.from_zero), high + margin
    wanted = (high - low) / _TICKS
    if axis.unit == "month":
        step: float = next((n for n in (1, 2, 3, 6) if n >= wanted), 12 * math.ceil(wanted / 12))
    else:
        unit = 10.0 ** math.floor(math.log10(wanted))
        step = next(n * unit for n in (1, 2, 5, 10) if n * unit >= wanted * 0.8)
        step = max(step, 1) if axis.grades else step
        low, high = step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
    marks = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    write = _writer(axis, max(-low, high))
    return Scale(low, high, [(mark * step, write(mark * step)) for mark in marks])


def _writer(axis: Axis, largest: float) -> Callable[[float], str]:
    if axis.unit == "month":
        return lambda month: format_month(int(month))
    if grades := axis.grades:
        return lambda score: axis.text(score) if 1 <= score <= len(grades) else ""
    if axis.unit == "percent":
        return lambda share: f"{share * 100:z.6g}%"
    sizes = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "K")) if axis.unit == "amount" else ()
    size, suffix = next((pair for pair in sizes if largest >= pair[0]), (1, ""))
    return lambda value: f"{value / size:z.7g}{suffix if value else ''}"
