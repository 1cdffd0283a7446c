import pytest

from cutline.display.chart import Axis, Chart, Series
from cutline.display.svg import lay_out


def laid_out(points, unit="amount"):
    return lay_out(Chart("", "", Axis("", "percent"), Axis("", unit), [Series("", points)]))


def test_a_point_stands_where_the_ticks_say():
    at = laid_out([(0, -2e6), (0.25, 0), (1, 8e6)])
    assert [text for _, text in at.y.ticks] == ["-2M", "0", "2M", "4M", "6M", "8M"]
    assert [text for _, text in at.x.ticks] == ["0%", "20%", "40%", "60%", "80%", "100%"]
    assert at.traces[0].runs == [[(0, 100), (25, 80), (100, 0)]]


def test_a_missing_value_breaks_the_line():
    assert [len(run) for run in laid_out([(0, 1), (1, 2), (2, None), (3, 1)]).traces[0].runs] == [
        2,
        1,
    ]


@pytest.mark.parametrize("points", [[(0, 0)], [(1, -5), (1, -5)], [(0.5, 1e-12), (0.6, 2e-12)]])
def test_a_flat_or_tiny_series_stays_inside_the_plot(points):
    [run] = laid_out(points, "figure").traces[0].runs
    assert all(0 <= place <= 100 for point in run for place in point)


@pytest.mark.parametrize(
    ("steps_at", "runs"),
    [
        ("end", [[(0, 100), (50, 100), (50, 0), (100, 0)]]),
        ("start", [[(0, 100), (0, 0), (100, 0)]]),
    ],
)
def test_a_step_line_holds_its_value_up_to_the_step(steps_at, runs):
    series = Series("", [(0, 0), (0.5, 10), (1, None)], steps_at=steps_at)
    at = lay_out(Chart("", "", Axis("", "percent"), Axis("", "amount"), [series]))
    assert at.traces[0].runs == runs
