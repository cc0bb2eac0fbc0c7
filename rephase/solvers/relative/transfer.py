"""A transfer in a fixed time, reduced to ∫G(τ)u(τ)dτ = demand, and halved where it is symmetric.

Equation numbers are those of Pontani.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array
from rephase.solvers.relative.drift import drift

ROUNDING = 1e-14
"""The share of the two states that is lost in forming their difference."""

TOLERANCE = 1e-9
"""The largest residual of a plan."""

# For the plane and for its normal: the components moved by thrust that is even in τ along the
# track or the normal (and odd along the radius), and those moved by thrust of the other parity.
_PARITIES = (([0, 4], [1, 3]), ([5], [2]))


class RelativeTransfer(NamedTuple):
    """What the thrust must add to the state, with both ends drifted to the middle of the flight."""

    duration: float
    demand: Array
    scale: Array
    """Of each component: the inverse of the size of its row of G."""
    size: float
    """Of the scaled demand, or 0 if free drift meets it. Residuals are shares of this."""
    unknowns: NDArray[np.intp]
    """The components of the multiplier that are not zero by symmetry."""
    halved: bool
    """Whether the second half of the flight mirrors the first."""

    @classmethod
    def between(cls, initial: Array, final: Array, duration: float) -> Self:
        half = 0.5 * duration
        return cls.at_middle(drift(initial, half), drift(final, -half), duration)

    @classmethod
    def at_middle(cls, initial: Array, final: Array, duration: float) -> Self:
        """The second symmetry property applies if each part of the demand has one parity.

        Reversing time then maps an optimal thrust to another, and by convexity one is its own
        image. In the plane that needs more than Eq. 43: (ẋ_i + ẋ_f) sin(Δt/2) must vanish too.
        """
        brief = min(duration, 1.0)
        scale = 1.0 / np.array([brief, duration, brief, 1.0, 1.0, 1.0])
        demand = final - initial
        noise = ROUNDING * float(np.linalg.norm(scale * initial) + np.linalg.norm(scale * final))
        needed = np.abs(scale * demand) > noise
        size = float(np.linalg.norm(scale * demand)) + noise / TOLERANCE if needed.any() else 0.0
        groups = [[group for group in part if needed[group].any()] for part in _PARITIES]
        unknowns = np.array([k for part in groups for group in part for k in group], dtype=np.intp)
        transfer = cls(duration, demand, scale, size, unknowns, halved=True)
        return transfer if all(len(part) < 2 for part in groups) else transfer.whole()

    @property
    def span(self) -> tuple[float, float]:
        """The times over which to integrate."""
        return 0.0 if self.halved else -0.5 * self.duration, 0.5 * self.duration

    @property
    def copies(self) -> float:
        """How many times the span fits in the flight."""
        return 2.0 if self.halved else 1.0

    def whole(self) -> Self:
        """The same transfer, with no use made of its symmetry in time."""
        parts = [even + odd for even, odd in _PARITIES]
        unknowns = [k for part in parts if np.isin(part, self.unknowns).any() for k in part]
        return self._replace(unknowns=np.array(unknowns, dtype=np.intp), halved=False)

    def restrict(self, multiplier: Array) -> Array:
        """`multiplier`, without the components that are zero by symmetry."""
        restricted = np.zeros(6)
        restricted[self.unknowns] = multiplier[self.unknowns]
        return restricted

    def residual(self, reach: Array) -> float:
        return float(np.linalg.norm(self.scale * (self.demand - reach))) / self.size
