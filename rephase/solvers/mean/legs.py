"""A leg, which is the problem that an estimate solves, and its answer. Each is a table's row."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array

EARTH_RATE = 7.2921158553e-5
"""Of the sidereal angle, in rad/s. It counts from the equinox, which itself precesses."""

RESONANCE_BAND = 0.1
"""Further from synchronous than this share, the tesseral forces average out within days."""

Table: TypeAlias = NDArray[np.void]
Record: TypeAlias = Any
"""A row of a table."""


class Gravity(NamedTuple):
    """The zonal terms of the mean model."""

    j2: float
    j3_over_j2: float
    j4: float
    j5_over_j3: float
    j7_over_j3: float


class Forces(NamedTuple):
    """What the legs of one table share."""

    gravity: Gravity
    resonance: Array
    """Rows of degree n, order m, and m·P̄nm(0) times each of C̄nm and S̄nm."""
    sun_and_moon: bool
    atmosphere: Array
    no_burn: Array
    """Ordered rows of start and end that do not overlap, in seconds from a leg's start."""


BODY = np.dtype(
    [
        ("speed", float),
        ("eccentricity", complex),
        ("plane", complex),
        ("longitude", float),
        ("rests", bool),
        ("drag_m2_kg", float),
        ("solar_m2_kg", float),
    ],
    align=True,
)
"""An object at time 0, as in `Equinoctial`. If it `rests` in GEO, its speed is found for it."""

LEG = np.dtype(
    [
        ("day", float),  # Of the start, in UT from J2000.
        ("duration", float),
        ("start", BODY),
        ("target", BODY),
        ("stands_still", bool),  # The target keeps its longitude on the Earth, and is not flown.
        ("keeps_eccentricity", bool),  # Such a target has the start's own, after a coast.
        ("offset", float),
        ("direction", float),  # 1 for ahead, −1 for behind, and 0 for either.
        # How far each element may end from the target's: 0 to match, infinite if free.
        ("phase_freedom", float),
        ("eccentricity_freedom", float),
        ("inclination_freedom", float),
        ("node_freedom", float),
        ("acceleration", float),  # At the initial mass, and less any margin.
        ("inverse_exhaust_speed", float),
        ("sunlit_only", bool),
        ("radial_thrust", bool),
        ("normal_thrust", bool),
        ("duty", float),  # The share of each `duty_span` that may be spent burning.
        ("duty_span", float),
        ("floor", float),  # The least radius of the perigee, or NaN for the default.
    ],
    align=True,
)


def free_node(legs: Table) -> None:
    legs["node_freedom"] = np.inf


class Status(IntEnum):
    SOLVED = 0
    TOO_WEAK = 1
    """The thrust falls short."""
    TARGET_DECAYS = 2
    NOT_CONVERGED = 3


class Answer(NamedTuple):
    """A leg without thrust only follows its target, and gives what that sets."""

    status: int
    delta_v: float
    thrust_ratio: float
    """Over 1, the factor by which the thrust falls short. Under 1, it is a lower bound."""
    unsettled: float
    """The least cost at which a route was left, because it did not converge."""
    lowest_radius: float
    highest_radius: float
    peak_drift: float
    """Of the phase against the slot, in rad/s. Without thrust, it is that at the start."""
    target_perigee: float
    """Its radius on arrival."""
    floor: float
    node: float
    longitude: float
    """Of the goal, with the whole turns that the route makes."""
    angle: float
    """That which the route sweeps."""
    by_node: bool
    nodes: int
    steps: int
    passes: int
    """Over the cells, in all the convex steps of all the routes."""


ANSWER = np.dtype(list(Answer.__annotations__.items()), align=True)
