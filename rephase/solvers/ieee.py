"""Arithmetic that gives infinity or NaN where Python's raises, as it does in compiled code."""

import math as python_math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

_NUMPY_NAMES = {"pow": "power"} | {
    f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}


def divisor(number: Any) -> Any:
    """`number`, but a zero as NumPy's, by which one may divide."""
    return np.float64(number) if type(number) in (float, int) and number == 0 else number


def power(base: Any, exponent: Any) -> Any:
    """`base ** exponent`, which neither overflows nor turns complex."""
    return math.pow(base, exponent) if type(base) is float else base**exponent


def integer(number: Any) -> int:
    """`int(number)`. Machine code gives an arbitrary integer for NaN and infinity."""
    return int(number) if python_math.isfinite(number) else 0


def _total(name: str) -> Callable[..., Any]:
    """A function of `math`, for every float and for numbers that have a method of its name."""
    function = getattr(python_math, name)

    def total(*numbers: Any) -> Any:
        try:
            return function(*numbers)
        except (ValueError, OverflowError):
            return float(getattr(np, _NUMPY_NAMES.get(name, name))(*numbers))
        except TypeError:
            return getattr(numbers[0], name)(*numbers[1:])

    return total


math = SimpleNamespace(
    **{
        name: _total(name) if callable(member) else member
        for name, member in vars(python_math).items()
        if not name.startswith("_")
    }
)
"""Stands in for the module `math`."""
