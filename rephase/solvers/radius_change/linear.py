"""The exact solution of the linear problem, on floats or arrays.

With τ counted from the middle of the flight, the thrust of a raise points along the primer vector
(A sin τ, 1 + 2A cos τ), radial and transverse (Eq. 18). The largest χ that a time Δτ allows is

    χ(Δτ) = min over A of 2 ∫ |primer| dτ,    τ from −Δτ/2 to Δτ/2.

The integral is convex in A, and its derivative is the eccentricity left at the end, so bracketing
the root of that derivative cannot fail.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root

from rephase.errors import NotConvergedError
from rephase.solvers.elementwise import Array, Real
from rephase.solvers.radius_change.approximations import LinearSolution

_MIDDLE_BRACKET = (-3.0, 5.0)
"""Of 1 + 2A, the primer at τ = 0. |A| peaks at 0.511."""

_ROOT_TOLERANCES = {"xrtol": 1e-12, "xatol": 1e-20}

# The primer can nearly vanish at τ = 0 and at τ = π. The tanh-sinh rule crowds its nodes at both.
_STEP = 1.0 / 32.0
_ABSCISSAE = _STEP * np.arange(-100, 101)
_NODES = 1.0 / (1.0 + np.exp(-math.pi * np.sinh(_ABSCISSAE)))
_WEIGHTS = _STEP * math.pi * np.cosh(_ABSCISSAE) * _NODES * _NODES[::-1]


class _PrimerAtNodes(NamedTuple):
    sin: Array
    cos: Array
    radial: Array
    transverse: Array

    def size(self) -> Array:
        return np.sqrt(self.radial**2 + self.transverse**2)

    def size_by_amplitude(self) -> Array:
        return (self.radial * self.sin + 2.0 * self.transverse * self.cos) / self.size()


def solve_from_delta_tau(delta_tau: Real) -> LinearSolution:
    """The largest change of radius that a time of flight allows."""
    middle = _root(
        lambda middle, time: _integral(_PrimerAtNodes.size_by_amplitude, middle, time),
        _MIDDLE_BRACKET,
        delta_tau,
    )
    chi = 2.0 * _integral(_PrimerAtNodes.size, middle, delta_tau)
    return LinearSolution(chi, delta_tau, 0.5 * (middle - 1.0))


def solve_from_chi(chi: Real) -> LinearSolution:
    """The fastest transfer. It takes at least χ/2, and under the sum of Eqs. 27 and 32."""
    delta_tau = _root(
        lambda time, goal: solve_from_delta_tau(time).chi - goal,
        (np.maximum(0.49 * chi, np.sqrt(chi)), 0.5 * chi + 2.0 * np.sqrt(chi)),
        chi,
    )
    return solve_from_delta_tau(delta_tau)._replace(chi=chi)


def _root(function: Callable[[Real, Real], Real], bracket: tuple[Real, Real], given: Real) -> Real:
    found = find_root(function, bracket, args=(given,), tolerances=_ROOT_TOLERANCES)
    if not np.all(found.success):
        raise NotConvergedError("The linear radius change needs a positive, finite χ or Δτ.")
    return found.x


def _integral(integrand: Callable[[_PrimerAtNodes], Array], middle: Real, delta_tau: Real) -> Real:
    """Over the flight. The integrand is even and periodic, so half a revolution shows all of it."""
    turns = np.rint(0.5 * delta_tau / math.tau)
    rest = 0.5 * delta_tau - math.tau * turns
    half_turn = math.pi * (integrand(_primer(middle, math.pi)) @ _WEIGHTS)
    return 4.0 * turns * half_turn + 2.0 * rest * (integrand(_primer(middle, rest)) @ _WEIGHTS)


def _primer(middle: Real, end: Real) -> _PrimerAtNodes:
    """At the nodes from 0 to `end`. In a short flight 1 + 2A cos τ would cancel, as A → −1/2."""
    tau = np.multiply.outer(end, _NODES)
    middle = np.expand_dims(middle, -1)
    sin, versine = np.sin(tau), 2.0 * np.sin(0.5 * tau) ** 2
    twice_amplitude = middle - 1.0
    return _PrimerAtNodes(
        sin, 1.0 - versine, 0.5 * twice_amplitude * sin, middle - twice_amplitude * versine
    )
