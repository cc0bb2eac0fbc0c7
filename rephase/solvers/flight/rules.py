"""An operator's limits on burns, in seconds."""

import math
from typing import NamedTuple

import numpy as np

from rephase.solvers.elementwise import Array, Real, namespace
from rephase.solvers.flight import intervals

_ROUNDING_S = 1e-5

_SLIVER_S, _SLIVER_KM_S = 1.0, 1e-6
"""Whatever the rules, a burn is too short if it is both shorter and smaller than these."""


def shortest_burn(min_burn: Real, longest: Real, acceleration: Real) -> Real:
    """That of `BurnRules`, on floats or on arrays."""
    xp = namespace(acceleration)
    sliver = xp.minimum(xp.minimum(_SLIVER_S, _SLIVER_KM_S / acceleration), 0.1 * longest)
    return xp.maximum(min_burn, sliver)


class BurnRules(NamedTuple):
    """The defaults forbid nothing."""

    min_burn: float = 0.0
    max_burn: float = math.inf
    min_coast: float = 0.0
    duty_burn: float = math.inf
    duty_span: float = math.inf
    """There is at most `duty_burn` of thrust in any span of this length."""
    axes: tuple[bool, bool, bool] = (True, True, True)
    """Whether there may be radial, transverse and normal thrust."""
    margin: float = 0.0
    """The share of the allowed time that is left unused."""
    earlier: tuple[tuple[float, float], ...] = ()
    """The starts and ends of burns before time 0, which count towards the duty."""

    @property
    def limits_timing(self) -> bool:
        """Whether burns must be placed with regard to their lengths and to each other."""
        return self._replace(axes=(True, True, True), margin=0.0, earlier=()) != BurnRules()

    @property
    def longest(self) -> float:
        return min(self.max_burn, self.duty_burn)

    def shortest(self, acceleration: float) -> float:
        return float(shortest_burn(self.min_burn, self.longest, acceleration))

    @property
    def duty(self) -> tuple[float, float]:
        """The greatest share of the time that can be spent burning, and the span that it is of."""
        cycle = self.longest + self.min_coast
        return min(
            (self.longest / cycle, cycle) if cycle < math.inf else (1.0, math.inf),
            (self.duty_burn / self.duty_span, self.duty_span)
            if self.duty_span < math.inf
            else (1.0, math.inf),
        )

    def excess_duty(self, burns: Array) -> float:
        """By how much the busiest span exceeds `duty_burn`, for ordered rows of start and end."""
        if self.duty_span == math.inf or not len(burns):
            return -math.inf
        if self.earlier and burns[0, 0] < self.duty_span:
            burns = np.concatenate([self.earlier, burns])
        before, after = intervals.measure_until(
            burns, burns[:, 0] + np.array([[0.0], [self.duty_span]])
        )
        return float((after - before).max()) - self.duty_burn

    def admit(self, burns: Array) -> bool:
        """Whether burns obey the limits on time. Each row has a start and a duration."""
        start, duration = burns[:, 0], burns[:, 1]
        return bool(
            np.all(duration >= self.min_burn)
            and np.all(duration <= self.max_burn)
            and np.all(np.diff(start) - duration[:-1] >= self.min_coast - _ROUNDING_S)
            and self.excess_duty(np.column_stack([start, start + duration])) <= 0.0
        )
