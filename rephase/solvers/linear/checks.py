"""Checks on the arguments of the linear solvers, made before a kernel sees them.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math

from rephase.errors import InvalidRequestError


def require_finite(field: str, value: float) -> None:
    """Refuse NaN and infinity."""
    if not math.isfinite(value):
        raise InvalidRequestError(f"{field} must be finite, not {value}.", field=field)


def require_positive(field: str, value: float) -> None:
    """Refuse anything but a finite number above zero."""
    if not 0.0 < value < math.inf:
        raise InvalidRequestError(f"{field} must be positive and finite, not {value}.", field=field)


def require_smoothing(smoothing: float) -> None:
    """Refuse a width for Eq. 35 that is negative or not finite."""
    if not 0.0 <= smoothing < math.inf:
        raise InvalidRequestError(
            f"smoothing must be positive, or 0 for bang-bang thrust, not {smoothing}.",
            field="smoothing",
        )
