"""What look-ups return. Each number is a float, or an array if any argument was one."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rephase.solvers.costates import Costates, linear_costates
from rephase.solvers.elementwise import Real

Source: TypeAlias = Any
"""One of "table", "asymptotic" and "solved", or an array of them."""


class MinTime(NamedTuple):
    """The fastest move."""

    chi: Real
    delta_l: Real
    lambda_1: Real
    source: Source

    @property
    def costates(self) -> Costates:
        """The initial costates of a move ahead, scaled so that λt = 1."""
        unit = np.ones_like(self.delta_l) if isinstance(self.delta_l, np.ndarray) else 1.0
        return linear_costates(self.delta_l, unit, self.lambda_1)


class MinPropellant(NamedTuple):
    """The cheapest move within ΔL."""

    chi: Real
    delta_l: Real
    eta: Real
    lambda_0: Real
    lambda_1: Real
    burn_fraction: Real
    """J/(a_max ΔL)."""
    source: Source

    @property
    def costates(self) -> Costates:
        """The initial costates of a move ahead, for which λt = λ0 > 0."""
        return linear_costates(self.delta_l, self.lambda_0, self.lambda_1)


class RadiusChange(NamedTuple):
    """The fastest change of radius."""

    chi: Real
    """|Δr|/ε."""
    delta_tau: Real
    """The time of flight."""
    amplitude: Real
    """A. At time τ from its middle, a raise thrusts along (A sin τ, 1 + 2A cos τ)."""
    source: Source


@dataclass(frozen=True)
class Range:
    """The values of one variable that look-ups accept."""

    min: float
    max: float


@dataclass(frozen=True)
class AxisInfo:
    """The extent of one axis of a table."""

    nodes: int
    min: float
    max: float


@dataclass(frozen=True)
class Accuracy:
    """The relative error of a look-up against the exact linear solution, on random points."""

    worst: float
    median: float
    samples: int


@dataclass(frozen=True)
class AtlasInfo:
    """What an atlas file holds. `axes` and `accuracy` are keyed by "table/quantity"."""

    format_version: int
    checksum: str
    smoothing: float
    """The smoothing of the extra minimum-propellant table, or 0 if there is none."""
    axes: dict[str, AxisInfo]
    ranges: dict[str, Range]
    accuracy: dict[str, Accuracy]
    build_settings: dict[str, Any]
