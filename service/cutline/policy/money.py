"""Sums of money in sentences."""


def money(amount: float, currency: str | None = None) -> str:
    """An estimated sum as text, to three digits: more would claim a precision that it lacks."""
    rounded = float(f"{amount:.3g}") + 0.0
    digits = f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:.3g}"
    return f"{digits} {currency}" if currency else digits


def save_or_cost(gain: float, currency: str | None) -> str:
    """What a move is expected to do, as in "save 1,200 USD" or "cost 300"."""
    return f"{'save' if gain >= 0 else 'cost'} {money(abs(gain), currency)}"
