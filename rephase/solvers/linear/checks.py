"""Checks on the arguments of the linear solvers, made before a kernel sees them.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math

from rephase.errors import InfeasibleError, InvalidRequestError
from rephase.messages import Message


def require_finite(field: str, value: float) -> None:
    """Refuse NaN and infinity."""
    if not math.isfinite(value):
        raise _not(field, "finite", value)


def require_positive(field: str, value: float) -> None:
    """Refuse anything but a finite number above zero."""
    if not 0.0 < value < math.inf:
        raise _not(field, "positive and finite", value)


def require_smoothing(smoothing: float) -> None:
    """Refuse a width for Eq. 35 that is negative or not finite."""
    if not 0.0 <= smoothing < math.inf:
        raise _not("smoothing", "positive, or 0 for bang-bang thrust", smoothing)


def _not(field: str, what: str, value: float) -> InvalidRequestError:
    message = Message("`{field}` must be {what}, not {value}.", field=field, what=what, value=value)
    return InvalidRequestError(message, field=field)


def unreachable(chi: float, delta_l: float, max_chi: float, digits: int) -> InfeasibleError:
    """The refusal of a χ above the largest that ΔL allows, which is known to so many digits."""
    figures = {"chi": chi, "delta_l": delta_l, "max_chi": max_chi}
    message = Message(
        "`chi` = {chi} cannot be reached within `delta_l` = {delta_l}, which allows at most "
        "{max_chi}.",
        "Lower `chi` or raise `delta_l`.",
        **{name: f"{value:.{digits}g}" for name, value in figures.items()},
    )
    return InfeasibleError(message, field="chi", max_chi=max_chi)
