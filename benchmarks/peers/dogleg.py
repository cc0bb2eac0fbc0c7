"""SciPy's `fsolve` for a shooter, with no flight wasted."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import fsolve

from benchmarks.peers import RESIDUAL, PeerError

Array = NDArray[np.float64]


class _Converged(Exception):
    """Stops `fsolve`, which has no test on the residuals, as soon as they are small enough."""

    def __init__(self, burn_time: float) -> None:
        self.burn_time = burn_time


def dogleg(
    fly: Callable[[Array], tuple[Array, float]],
    start: Array,
    seconds: float,
    jacobian: Callable[[Array], Array] | None = None,
) -> float:
    """The burn time of the flight that does not miss. `fly` returns the misses and burn time."""
    expiry = time.perf_counter() + seconds
    origin = start - 1.0  # `fsolve` sizes its differences and first step by the unknowns.

    def residuals(z: Array) -> Array:
        if time.perf_counter() > expiry:
            raise PeerError("out of time")
        miss, burn_time = fly(z)
        if miss.dot(miss) <= len(miss) * RESIDUAL**2:
            raise _Converged(burn_time)
        return miss

    def remembered(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
        """`fsolve` asks for its first point more than once."""
        known: dict[bytes, Array] = {}

        def recall(shifted: Array) -> Array:
            key = shifted.tobytes()
            if key not in known:
                known[key] = function(origin + shifted)
            return known[key].copy()

        return recall

    try:
        *_, message = fsolve(
            remembered(residuals),
            np.ones_like(start),
            fprime=jacobian and remembered(jacobian),
            xtol=1e-14,
            epsfcn=1e-12,
            factor=0.1,
            full_output=True,
        )
    except _Converged as done:
        return done.burn_time
    except (ArithmeticError, TypeError, ValueError) as error:
        raise PeerError(f"diverged ({error})") from error
    raise PeerError(" ".join(message.split()))
