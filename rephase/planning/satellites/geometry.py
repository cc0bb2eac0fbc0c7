"""Angles between orbits, from unit vectors, which stay meaningful where the node does not."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from rephase.solvers.elementwise import Array


class Oriented(Protocol):
    """An orbit's plane."""

    @property
    def inclination_deg(self) -> float: ...
    @property
    def raan_deg(self) -> float: ...


class Axes(NamedTuple):
    """For each orbit, a row: towards its node, 90° ahead of that, and along its normal."""

    node: Array
    apex: Array
    normal: Array

    @classmethod
    def of(cls, orbits: Sequence[Oriented]) -> Self:
        i, raan = np.radians([(each.inclination_deg, each.raan_deg) for each in orbits]).T
        sin_i, cos_i, sin_raan, cos_raan = np.sin(i), np.cos(i), np.sin(raan), np.cos(raan)
        return cls(
            node=np.column_stack([cos_raan, sin_raan, np.zeros_like(i)]),
            apex=np.column_stack([-cos_i * sin_raan, cos_i * cos_raan, sin_i]),
            normal=np.column_stack([sin_i * sin_raan, -sin_i * cos_raan, cos_i]),
        )

    def towards(self, from_node_deg: Sequence[float]) -> Array:
        """The direction at each angle from the node."""
        angle = np.radians(from_node_deg)[:, None]
        return np.asarray(np.cos(angle) * self.node + np.sin(angle) * self.apex)


def angle_deg(a: Array, b: Array) -> float:
    """The angle between two unit vectors."""
    return float(np.degrees(2 * np.arctan2(np.linalg.norm(a - b), np.linalg.norm(a + b))))


def phases_deg(directions: Array, normals: Array, normal: Array) -> Array:
    """How far each direction is ahead of the first, from 0 to 360, in the plane of `normal`.

    Each orbit is first turned into that plane about the line in which the two meet, as a plane
    change would. To first order the phase is Δu + ΔΩ cos i, and at i = 0 it is the difference
    of mean longitudes.
    """
    height = (directions @ normal) / (1 + normals @ normal)
    flat = directions - height[:, None] * (normals + normal)
    phases = np.degrees(np.arctan2(flat @ np.cross(normal, flat[0]), flat @ flat[0]))
    # Rounding keeps a satellite that is level with the first at 0, and not a hair under 360.
    return np.asarray(np.round(phases, 10) % 360)
