"""Figures in messages, rounded so that they can be sent back."""

from decimal import ROUND_CEILING, Context


def rounded_up(least: float, digits: int = 7) -> str:
    """A lower limit to so many significant digits, and never under it."""
    return f"{float(Context(digits, ROUND_CEILING).create_decimal(repr(float(least)))):.{digits}g}"
