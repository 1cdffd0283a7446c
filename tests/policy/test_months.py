import pytest

from cutline.errors import InputError
from cutline.policy.months import FIRST_MONTH, LAST_MONTH, format_month, parse_month


def test_months_subtract_across_a_year_end():
    assert format_month(parse_month("2024-01") - 13) == "2022-12"


def test_every_month_reads_back():
    assert all(parse_month(format_month(m)) == m for m in range(FIRST_MONTH, LAST_MONTH + 1))


@pytest.mark.parametrize("text", ["2024-13", "2024-1", "1949-12", "2024-01\n", "2024-01-01", ""])
def test_other_text_is_not_a_month(text):
    with pytest.raises(InputError, match="YYYY-MM"):
        parse_month(text)
