"""Sums of money in sentences."""


def money(amount: float, currency: str | None = None) -> str:
    """An estimated sum as text, to three digits: more would claim a precision that it lacks."""
    rounded = float(f"{amount:.3g}") + 0.0
    digits = f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:.3g}"
    return f"{digits} {currency}" if currency else digits
