"""What to build: the settings, their presets, and the nodes that they give.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from rephase.atlas.ranges import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L, check_range
from rephase.errors import InvalidRequestError
from rephase.solvers.elementwise import Array
from rephase.solvers.linear.checks import require_smoothing

# The paper's grid (section IV.B) is uniform, from this ΔL and over this range of η.
_PAPER_FIRST_DELTA_L = 0.125
_PAPER_ETA = (0.3, 0.9)
# The cost of short burns has a corner at each whole turn of ΔL. Steps there shrink by this part.
_TURN_CROWDING = 0.6
# Nodes crowd within this distance of η = 0 and η = 1, where a coast or a burn is under a radian.
_ETA_CROWDING = 0.02
# A smoothed table keeps to these η. Towards 0 its λ0 has no bound, and towards 1 the smoothing is
# wider than the burn.
_SMOOTHED_ETA = (0.01, 0.99)
# The step of the minimum-time table grows with ΔL until here, where it must still resolve a period.
_MIN_TIME_KNEE = 1500.0
# That table ends where χ − 3ΔL²/4 passes its mean, and swings by under 3e-7 of χ.
_MIN_TIME_END = 1601.0 * math.pi
# The radius-change table ends on a whole turn, where it meets the refined long approximation,
# which is good to 3e-7 from there on.
_RADIUS_CHANGE_END = 128.0 * math.pi

# A build works in memory. At these sizes, far above the shipped atlas's, it needs gigabytes.
MAX_SAMPLES = 10**7
_MAX_NODES = 10**8


class Preset(StrEnum):
    """A named set of `BuildSettings`."""

    DEFAULT = "default"
    PAPER = "paper"
    QUICK = "quick"


@dataclass(frozen=True)
class BuildSettings:
    """Everything that decides the contents of an atlas."""

    preset: Preset
    min_time_nodes: int
    """Of each minimum-time table: rephasing and radius change."""
    delta_l_nodes: int
    eta_nodes: int
    max_delta_l: float
    """The end of the minimum-propellant table."""
    samples: int
    """The number of random points on which each table's accuracy is measured."""
    smoothing: float = 0.0
    """If positive, a table with this ε (Eq. 35) is built beside the bang-bang one."""

    def __post_init__(self) -> None:
        for name, least in [
            ("min_time_nodes", 100),
            ("delta_l_nodes", 2),
            ("eta_nodes", 4),
            ("samples", 1),
        ]:
            if getattr(self, name) < least:
                raise InvalidRequestError(f"{name} must be at least {least}.", field=name)
        for name, size, most in [
            ("min_time_nodes", self.min_time_nodes, _MAX_NODES),
            ("delta_l_nodes × eta_nodes", self.delta_l_nodes * self.eta_nodes, _MAX_NODES),
            ("samples", self.samples, MAX_SAMPLES),
        ]:
            if size > most:
                raise InvalidRequestError(f"{name} must be at most {most:,}.", field=name)
        check_range("max_delta_l", self.max_delta_l, 1.0, MAX_DELTA_L)
        require_smoothing(self.smoothing)

    def min_time_axis(self) -> Array:
        """ΔL in steps proportional to 2 + ΔL at first, and constant in the end."""
        first, last = (
            math.log(math.expm1((2.0 + end) / _MIN_TIME_KNEE))
            for end in (MIN_DELTA_L, _MIN_TIME_END)
        )
        nodes = _MIN_TIME_KNEE * np.log1p(np.exp(np.linspace(first, last, self.min_time_nodes)))
        return _with_ends(nodes - 2.0, MIN_DELTA_L, _MIN_TIME_END)

    def radius_change_times(self) -> Array:
        """Δτ in even steps of its root, which are fine in the transition zone."""
        ends = MIN_DELTA_L, _RADIUS_CHANGE_END
        first, last = map(math.sqrt, ends)
        return _with_ends(np.linspace(first, last, self.min_time_nodes) ** 2, *ends)

    def delta_l_axis(self) -> Array:
        """The paper's even steps, or steps that grow with ΔL and crowd at whole turns."""
        if self.preset is Preset.PAPER:
            return np.linspace(_PAPER_FIRST_DELTA_L, self.max_delta_l, self.delta_l_nodes)
        first, last = (math.sqrt(1.0 + _uncrowded(end)) for end in (MIN_DELTA_L, self.max_delta_l))
        smooth = np.linspace(first, last, self.delta_l_nodes) ** 2 - 1.0
        return _with_ends(smooth - _TURN_CROWDING * np.sin(smooth), MIN_DELTA_L, self.max_delta_l)

    def eta_axis(self, smoothing: float) -> Array:
        """The paper's even steps, or steps that shrink towards both ends."""
        if self.preset is Preset.PAPER:
            return np.linspace(*_PAPER_ETA, self.eta_nodes)
        ends = _SMOOTHED_ETA if smoothing else (0.0, MAX_ETA)
        stretch = 0.5 + _ETA_CROWDING
        first, last = (math.atanh((end - 0.5) / stretch) for end in ends)
        return _with_ends(0.5 + stretch * np.tanh(np.linspace(first, last, self.eta_nodes)), *ends)


PRESETS = {
    Preset.DEFAULT: BuildSettings(Preset.DEFAULT, 32_000, 2400, 401, 80.0 * math.pi, 100_000),
    Preset.PAPER: BuildSettings(Preset.PAPER, 32_000, 1000, 601, 125.0, 100_000),
    Preset.QUICK: BuildSettings(Preset.QUICK, 4000, 320, 33, 24.0 * math.pi, 1000),
}


def _uncrowded(delta_l: float) -> float:
    """Solve x − _TURN_CROWDING sin x = ΔL, which is Kepler's equation, by iterating to rounding."""
    x = delta_l
    for _ in range(100):
        x = delta_l + _TURN_CROWDING * math.sin(x)
    return x


def _with_ends(nodes: Array, first: float, last: float) -> Array:
    """The nodes, with the rounding taken out of their ends."""
    nodes[0], nodes[-1] = first, last
    return nodes
