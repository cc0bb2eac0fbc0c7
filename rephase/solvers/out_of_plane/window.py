"""The arc of the target's orbit on which impulses may fall, and free motion along it.

The formulae are in half angles where the usual ones would cancel as e nears 1.

Equation numbers are those of Serra, Arzelier and Rondepierre.
"""

import math
from typing import NamedTuple

ANGLE_TOLERANCE = 1e-12
"""Anomalies this close are the same: far above rounding, and far below any clock's resolution."""

_SERIES_BELOW = 0.02
"""Where three terms of the series of x − sin x become more accurate than the subtraction."""


class Window(NamedTuple):
    """True anomalies from `start` to `end`, never wrapped, on an orbit of eccentricity `e`."""

    e: float
    start: float
    end: float

    @property
    def beta(self) -> float:
        """√(1 − e²)."""
        return math.sqrt((1.0 - self.e) * (1.0 + self.e))

    def r(self, anomaly: float) -> float:
        """1 + e cos θ (Eq. 8): the semi-latus rectum over the radius."""
        return (1.0 - self.e) + 2.0 * self.e * math.cos(0.5 * anomaly) ** 2

    def first(self, angle: float) -> float | None:
        """The first anomaly in the window that equals `angle` modulo 2π, if there is one."""
        turns = math.ceil((self.start - slack(self.start) - angle) / math.tau)
        return self.admit(angle + turns * math.tau)

    def admit(self, anomaly: float) -> float | None:
        """`anomaly`, moved onto an end that it misses only by rounding; None if it is outside."""
        for edge in (self.start, self.end):
            if abs(anomaly - edge) <= slack(edge):
                return edge
        return anomaly if self.start < anomaly < self.end else None

    def offset(self, anomaly: float, position: float, velocity: float) -> complex:
        """The constants of the free motion through a state: one term of Eq. 9, as z1 + i z2."""
        e_plus_cos = 2.0 * math.cos(0.5 * anomaly) ** 2 - (1.0 - self.e)
        from_position = position / self.beta**3 * complex(e_plus_cos, math.sin(anomaly))
        return from_position + velocity / self.r(anomaly) * direction(anomaly)

    def time_to(self, anomaly: float) -> float:
        """The time from the start to `anomaly`, by Kepler's equation in differences."""
        turns, sweep = divmod(anomaly - self.start, math.tau)
        first = self._half_eccentric(self.start)
        last = self._half_eccentric(self.start + sweep)
        cross, dot = self.beta * math.sin(0.5 * sweep), (last * first.conjugate()).real
        half_sweep = math.atan2(cross, dot)  # Of eccentric anomaly.
        half_middle = math.atan2(first.imag, first.real) + 0.5 * half_sweep
        middle_radius = (1.0 - self.e) + 2.0 * self.e * math.sin(half_middle) ** 2
        half_time = _less_sine(half_sweep) + middle_radius * math.sin(half_sweep)
        return turns * math.tau + 2.0 * half_time

    def _half_eccentric(self, anomaly: float) -> complex:
        """A vector whose angle is half the eccentric anomaly."""
        return complex(
            math.sqrt(1.0 + self.e) * math.cos(0.5 * anomaly),
            math.sqrt(1.0 - self.e) * math.sin(0.5 * anomaly),
        )


def direction(anomaly: float) -> complex:
    """R(θ) of Eq. 8: the direction in which an impulse at θ moves the offset z."""
    return complex(-math.sin(anomaly), math.cos(anomaly))


def slack(anomaly: float) -> float:
    """How far rounding may have moved `anomaly`."""
    return max(ANGLE_TOLERANCE, 2.0 * math.ulp(anomaly))


def _less_sine(x: float) -> float:
    if x < _SERIES_BELOW:
        return x**3 / 6.0 * (1.0 - x * x / 20.0 * (1.0 - x * x / 42.0))
    return x - math.sin(x)
