"""The primer vector, which for motion out of the plane is one number at each anomaly.

Equation numbers are those of Serra, Arzelier and Rondepierre.
"""

import math
from typing import NamedTuple, Self

from rephase.solvers.out_of_plane.window import Window, direction


class NormalPrimer(NamedTuple):
    """p(θ) = (a cos(θ − anchor) + b sin(θ − anchor)) / r(θ).

    This is Eq. 16, measured from an impulse so that it stays accurate when λ is large.
    """

    window: Window
    anchor: float
    a: float
    b: float

    @classmethod
    def tangent(cls, window: Window, anomaly: float, sign: float) -> Self:
        """The primer with an extremum of value `sign` at `anomaly` (Eq. 19)."""
        return cls(window, anomaly, sign * window.r(anomaly), -sign * window.e * math.sin(anomaly))

    @classmethod
    def through_ends(cls, window: Window, at_start: float, at_end: float) -> Self:
        """The primer with the given values at the ends of the window (Eqs. 73, 76 and 79)."""
        ends = [(window.start, at_start), (window.end, at_end)]
        # Anchored where r is least, since dividing by r magnifies rounding most there.
        (anchor, near), (other, far) = sorted(ends, key=lambda end: window.r(end[0]))
        a, sweep = near * window.r(anchor), other - anchor
        b = (far * window.r(other) - a * math.cos(sweep)) / math.sin(sweep)
        return cls(window, anchor, a, b)

    @property
    def multipliers(self) -> complex:
        """λ1 + i λ2 of Eq. 16."""
        return complex(self.a, self.b) * direction(self.anchor)

    def at(self, anomaly: float) -> float:
        sweep = anomaly - self.anchor
        return (self.a * math.cos(sweep) + self.b * math.sin(sweep)) / self.window.r(anomaly)

    def peak(self) -> float:
        """The greatest |p| in the window: at an end, or where Eq. 17 vanishes."""
        window, multipliers = self.window, self.multipliers
        lambda_1, lambda_2 = multipliers.real, multipliers.imag
        middle = math.atan2(lambda_2, lambda_1)
        spread = math.atan2(math.hypot(window.beta * lambda_1, lambda_2), -window.e * lambda_1)
        places = [window.start, window.first(middle - spread), window.first(middle + spread)]
        if window.end - window.start < math.tau:
            places.append(window.end)
        return max(abs(self.at(place)) for place in places if place is not None)
