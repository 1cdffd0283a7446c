"""Figures as people read them. An unknown one is a dash."""

import json
import math
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

from cutline.policy.book.schedule import MONTHS_IN
from cutline.policy.costs.typical import TypicalLoan
from cutline.policy.money import money as money_text
from cutline.policy.months import parse_month
from cutline.policy.scorecard.grades import Grades, score_name

DASH = "\N{EN DASH}"


def score(value: float | None, grades: Grades = None) -> str:
    """A score as its grade, or else in full: a rounded cutoff would accept other applicants."""
    return DASH if value is None else score_name(value, grades)


def cutoff(value: float | None, grades: Grades = None) -> str:
    return "Decline all" if value is None else score(value, grades)


def exact(value: float | None) -> str:
    """A number in full that is no score, such as a margin in points."""
    return score(value)


def count(value: float | None) -> str:
    """A count, with decimals only where weights have made it fractional."""
    return DASH if value is None else f"{value:,.2f}".removesuffix(".00")


def amount(value: float | None, currency: str | None = None) -> str:
    digits = f"{value:,.0f}" if value is not None and abs(value) >= 1000 else figure(value, 3)
    return f"{digits} {currency}" if currency and value is not None else digits


def money(value: float | None, currency: str | None = None) -> str:
    return DASH if value is None else money_text(value, currency)


def figure(value: float | None, digits: int = 4) -> str:
    """A number to so many significant digits, and with every whole one."""
    if value is None:
        return DASH
    if value == 0:
        return "0"
    if abs(value) < 1e-6:
        return f"{value:.{digits - 1}e}"
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0))


def fixed(value: float | None, places: int = 2) -> str:
    return DASH if value is None else f"{value:z,.{places}f}"


def percent(value: float | None, places: int = 1) -> str:
    """A percentage. One that is nearly 0% or 100% is not shown as exactly that."""
    if value is None:
        return DASH
    least = 10.0 ** -(places + 2)
    if 1e-12 < value < least / 2:
        return f"<{least:.{places}%}"
    if 1e-12 < 1 - value < least / 2:
        return f">{1 - least:.{places}%}"
    return f"{value:z,.{places}%}"


def saving(value: float | None) -> str:
    return DASH if value is None else f"{value:+z,.1%}".replace("+0.0%", "0.0%")


def p_value(log10_p: float) -> str:
    """A p-value from its logarithm, since that of a large file underflows."""
    if log10_p >= -4:
        return f"{10**log10_p:.4f}"
    exponent = math.floor(log10_p)
    mantissa, carry = f"{10 ** (log10_p - exponent):.1e}".split("e")
    return f"{mantissa}e{exponent + int(carry)}"


def time(value: datetime | str | None) -> str:
    if value is None:
        return DASH
    moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def months(first: str, last: str) -> str:
    return " to ".join(dict.fromkeys([first, last]))


def month_spans(listed: Sequence[str]) -> str:
    """Runs of consecutive months, as in "2020-01 to 2020-06, 2020-09"."""
    runs = groupby(enumerate(listed), lambda pair: parse_month(pair[1]) - pair[0])
    spans = [[month for _, month in run] for _, run in runs]
    return ", ".join(months(span[0], span[-1]) for span in spans)


def typical_loan(loan: TypicalLoan, currency: str | None) -> str:
    """The loan in one sentence, and what a default loses in another."""
    days = loan.term_months / MONTHS_IN["days"]
    term = f"{days:.0f} days" if days < 80 else f"{round(loan.term_months, 1):g} months"
    paid = f"{loan.payments} instalments of {amount(loan.instalment)}"
    if loan.payments == 1:
        paid = f"one payment of {amount(loan.instalment + loan.balloon)}"
    elif loan.balloon:
        paid += f" and a balloon of {amount(loan.balloon)}"
    fee = f"a fee of {amount(loan.fee)}" if loan.fee else "no fee"
    said = (
        f"The typical loan is {amount(loan.amount, currency)} for {term}, repaid in {paid}, with "
        f"{fee}. It yields {percent(loan.yearly_yield)} a year."
    )
    if shares := loan.loss_given_default_range:
        low, high = (percent(share, 0) for share in shares)
        return f"{said} A default loses {low} to {high} of the balance, depending on the score."
    lost = percent(loan.loss_given_default, 0)
    return said if lost == DASH else f"{said} A default loses {lost} of the balance."


def words(name: str) -> str:
    return name.replace("_", " ")


def sentence(message: str) -> str:
    """Adds a capital and a full stop. A leading field, as in `as_of: ...`, keeps its spelling."""
    first = message.partition(" ")[0]
    start = message[:1].upper() if first.isalpha() else message[:1]
    return start + message[1:] + ("" if message.endswith((".", "?")) else ".")


def setting(value: object) -> str:
    if value is None or value == {}:
        return "not set"
    if isinstance(value, list):
        return ", ".join(map(setting, value))
    if isinstance(value, float):
        return score(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
