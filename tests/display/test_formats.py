import math

import pytest

from cutline.display import formats


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (formats.cutoff, 612.3456789, "612.3456789"),
        (formats.cutoff, 0.0, "0"),
        (formats.cutoff, None, "Decline all"),
        (formats.count, 1200.0, "1,200"),
        (formats.count, 12.345678, "12.35"),
        (formats.amount, 4685070.4, "4,685,070"),
        (formats.amount, 0.012345, "0.0123"),
        (formats.figure, -0.0260912, "-0.02609"),
        (formats.figure, 123456.7, "123,457"),
        (formats.percent, 0.0, "0.0%"),
        (formats.percent, 0.0001, "<0.1%"),
        (formats.percent, 0.9999, ">99.9%"),
        (formats.percent, 1.0, "100.0%"),
        (formats.saving, -0.00001, "0.0%"),
        (formats.saving, -0.021, "-2.1%"),
        (formats.saving, 0.1, "+10.0%"),
        (formats.p_value, math.log10(0.0312), "0.0312"),
        (formats.p_value, math.log10(9.97e-8), "1.0e-7"),
        (formats.p_value, -5000 + math.log10(2.5), "2.5e-5000"),
        (formats.sentence, "as_of: it is in the future", "as_of: it is in the future."),
        (formats.sentence, "there are no rows", "There are no rows."),
    ],
)
def test_a_figure_is_written_without_misleading(write, value, text):
    assert write(value) == text
