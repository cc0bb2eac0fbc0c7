"""The ranges that look-ups cover, and the errors for anything outside them.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import numpy as np

from rephase.errors import OutOfRangeError
from rephase.messages import Message
from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.linear.checks import unreachable

MIN_DELTA_L = 1e-3
MAX_DELTA_L = 1e6
MAX_ETA = 1.0 - 1e-6

_LEAST_CHI_RATIO = (1.0 - MAX_ETA) * (1.0 + MAX_ETA)


def check_range(field: str, value: Real, low: float, high: float) -> None:
    """Refuse a float, or an array that holds one, outside [low, high]. NaN is outside."""
    if isinstance(value, np.ndarray):
        if low <= value.min() and value.max() <= high:
            return
        value = value[~((low <= value) & (value <= high))][0]
    elif low <= value <= high:
        return
    raise _out_of_range(field, value, low, high)


def eta_from_chi(delta_l: Real, chi: Real, max_chi: Real, uncertainty: float) -> Real:
    """Invert Eq. 37. χ is in range within `uncertainty`, the relative error of `max_chi`."""
    xp = namespace(chi)
    ratio = chi / max_chi
    inside = (ratio >= _LEAST_CHI_RATIO * (1.0 - uncertainty)) & (ratio <= 1.0 + uncertainty)
    if not xp.all(inside):
        first = np.argmin(inside)
        raise _refusal(*(float(np.ravel(value)[first]) for value in (delta_l, chi, max_chi)))
    return xp.minimum(xp.sqrt(xp.maximum(1.0 - ratio, 0.0)), MAX_ETA)


def chi_from_eta(eta: Real, max_chi: Real) -> Real:
    """Eq. 37."""
    return (1.0 - eta) * (1.0 + eta) * max_chi


def _refusal(delta_l: float, chi: float, max_chi: float) -> Exception:
    if chi > max_chi:
        return unreachable(chi, delta_l, max_chi, digits=10)
    return _out_of_range("chi", chi, _LEAST_CHI_RATIO * max_chi, max_chi)


def _out_of_range(field: str, value: float, low: float, high: float) -> OutOfRangeError:
    message = Message(
        "`{field}` = {value:.10g} is outside the atlas.",
        "Use a value from {low:.10g} to {high:.10g}.",
        field=field,
        value=value,
        low=low,
        high=high,
    )
    return OutOfRangeError(message, field=field, valid_min=low, valid_max=high)
