"""Figures in messages, rounded so that they can be sent back."""

from decimal import ROUND_CEILING, Context

from rephase.messages import Message


def rounded_up(value: float, digits: int = 7) -> str:
    """A lower limit to so many significant digits, and never under it."""
    return f"{float(Context(digits, ROUND_CEILING).create_decimal(repr(float(value)))):.{digits}g}"


def least_deadline(time_s: float) -> Message:
    """The shortest time that works, as one figure that the library words in seconds and days."""
    text = f"{rounded_up(time_s)} s ({rounded_up(time_s / 86400.0, 6)} days)"
    return Message.figure("min_time_of_flight_s", time_s, text)


def least(field: str, value: float, spec: str = ".4g") -> Message:
    """The least value of an input, as a figure in the input's own unit."""
    return Message.figure("min_" + field.rpartition(".")[2], value, format(value, spec))


def most(field: str, value: float, spec: str = ".4g") -> Message:
    """The greatest, likewise."""
    return Message.figure("max_" + field.rpartition(".")[2], value, format(value, spec))
