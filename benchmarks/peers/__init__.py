"""Other ways to solve our problems, for the benchmarks. None imports `rephase`.

The peers of the flight estimate are in `estimates`. Those here solve the nonlinear problem.
Each is a module with `ladder(task)`, which yields its settings from the loosest to the
tightest, and `CANDIDATES`. The benchmark takes that many that reach our answer, and times the
quickest: a tighter setting can win by saving iterations.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

RESIDUAL = 1e-9
"""Where every solver stops: the miss at the end (a shooter's RMS), over the size of the move."""


class PeerError(Exception):
    """A peer gave up. The message says why."""


class Task(NamedTuple):
    """A move in scaled units, and the linear solution to start from, with |λt| = 1."""

    a_max: float
    delta_t_f: float
    arcs: tuple[float, ...]
    """The lengths of the burns and coasts in turn, from a burn to a burn."""
    constants: tuple[float, float, float]
    """The constants of integration in the linear λp, λf and λg."""
    threshold: float | None
    """The engine burns where the primer vector is longer than this. None for minimum time."""
    inverse_exhaust_speed: float = 0.0
    """If positive, the thrust is constant and the mass falls."""

    @property
    def delta_l(self) -> float:
        """The longitude to sweep, which for minimum time is only a guess."""
        return math.fsum(self.arcs)

    @property
    def mass_falls(self) -> bool:
        return self.inverse_exhaust_speed > 0.0

    @property
    def lambda_t(self) -> float:
        return -math.copysign(1.0, self.delta_t_f)

    @property
    def size(self) -> float:
        """The scale of p − 1, f and g."""
        return abs(self.delta_t_f) / self.delta_l


class Setting(NamedTuple):
    """A solver that is built and ready to time.

    `solve(seconds)` returns the time spent burning, which is the time of flight of a fastest move
    and a measure of the propellant of any, or raises `PeerError`.
    """

    label: str
    solve: Callable[[float], float]
