"""A safeguarded secant method for one increasing function, or for an array of them at once."""

import math
from collections.abc import Callable
from typing import NamedTuple

from rephase.solvers.elementwise import Real, namespace

_FREE_STEPS = 3  # After these, a step that fails to halve the function is followed by a bisection.
_MAX_STEPS = 100  # Each two steps thus halve the function or the bracket, and 50 exhaust a double.
_NO_PROGRESS = 1e-12  # A step this small is at a bound or a jump, whatever the function's value.


class Root(NamedTuple):
    x: Real
    slope: Real
    """The last secant's slope."""


def increasing_root(
    function: Callable[[Real], Real],
    guess: Real,
    slope: Real,
    low: Real,
    high: Real,
    tolerance: float,
) -> Root:
    """Where `function` crosses zero in [low, high], or exactly the bound beyond which it does.

    `slope` is a first guess at the derivative. The search ends with one more step once both that
    step and the function are under `tolerance`. Each element of an array takes the steps that it
    would take alone.
    """
    xp = namespace(guess, low, high)
    x = xp.clip(guess, low, high)
    value = previous = function(x)
    below, above = -math.inf, math.inf
    searching: Real = True
    for step in range(_MAX_STEPS):
        below = xp.where(value <= 0.0, x, below)
        above = xp.where(value >= 0.0, x, above)
        proposal = xp.clip(x - value / slope, low, high)
        bisect = (proposal < below) | (proposal > above)
        if step >= _FREE_STEPS:
            bisect |= (abs(value) > 0.5 * abs(previous)) & (above - below < math.inf)
        if xp.any(bisect):
            middle = 0.5 * (xp.maximum(below, low) + xp.minimum(above, high))
            proposal = xp.where(bisect, middle, proposal)
        change = (proposal - x) * searching
        x = xp.where(searching, proposal, x)
        searching = abs(change) > xp.where(abs(value) < tolerance, tolerance, _NO_PROGRESS)
        if not xp.any(searching):
            break
        previous, value = value, function(x)
        secant = (value - previous) / xp.where(searching, change, 1.0)
        slope = xp.where(searching, xp.where(secant > 0.0, secant, 0.5 * slope), slope)
    return Root(x, slope)
