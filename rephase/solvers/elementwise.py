"""Write a formula once, and run it on plain floats or on arrays.

NumPy spends about a microsecond on each call, which would dominate a single look-up. A formula
that takes its functions from `namespace(...)` runs on `math` for floats and on NumPy for arrays.
Both branches of `where` are evaluated, and `math` raises where NumPy returns NaN, so arguments
must be inside each function's domain.
"""

import math
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Real: TypeAlias = Any
"""A float, or an array of floats."""

_FLOATS = SimpleNamespace(
    all=bool,
    any=bool,
    asinh=math.asinh,
    atan2=math.atan2,
    cbrt=math.cbrt,
    clip=lambda value, low, high: low if value < low else high if value > high else value,
    copysign=math.copysign,
    cos=math.cos,
    exp=math.exp,
    expm1=math.expm1,
    floor=math.floor,
    hypot=math.hypot,
    log=math.log,
    log1p=math.log1p,
    maximum=max,
    minimum=min,
    sin=math.sin,
    sqrt=math.sqrt,
    tanh=math.tanh,
    where=lambda condition, if_true, if_false: if_true if condition else if_false,
)


def namespace(*values: Real) -> Any:
    """NumPy if any of `values` is an array, and otherwise its counterpart for floats."""
    for value in values:
        if isinstance(value, np.ndarray):
            return np
    return _FLOATS
