"""Equinoctial elements and their state vectors. They stay regular on circles and the equator."""

import cmath
import math
from typing import NamedTuple, Self

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.propagation.gravity import MU_KM3_S2

_KEPLER_ITERATIONS = 8
"""Of Newton's method: enough for full precision up to an eccentricity of 0.9."""


class Equinoctial(NamedTuple):
    """An orbit, and a place on it."""

    speed: float
    """√(μ/a), which tangential thrust changes linearly."""
    eccentricity: complex
    """e · exp i(Ω + ω)."""
    plane: complex
    """tan(i/2) · exp iΩ."""
    longitude: float
    """The mean longitude Ω + ω + M, not wrapped."""

    @classmethod
    def from_classical(
        cls, a_km: float, e: float, inclination: float, node: float, perigee: float, latitude: float
    ) -> Self:
        """From angles in radians. `latitude` is the mean argument of latitude, ω + M."""
        return cls(
            math.sqrt(MU_KM3_S2 / a_km),
            cmath.rect(e, node + perigee),
            cmath.rect(math.tan(0.5 * inclination), node),
            node + latitude,
        )

    @property
    def semi_major_axis(self) -> float:
        return MU_KM3_S2 / self.speed**2

    @property
    def perigee_radius(self) -> float:
        return self.semi_major_axis * (1.0 - abs(self.eccentricity))

    @property
    def inclination(self) -> float:
        return 2.0 * math.atan(abs(self.plane))

    @property
    def period(self) -> float:
        return math.tau * self.semi_major_axis / self.speed

    def rotated(self, angle: float) -> Self:
        """The orbit turned eastward about the pole."""
        turn = cmath.rect(1.0, angle)
        return type(self)(
            self.speed, self.eccentricity * turn, self.plane * turn, self.longitude + angle
        )

    def cartesian(self) -> Array:
        """Position and velocity, taking the elements as osculating."""
        e = self.eccentricity
        anomaly = self.longitude
        for _ in range(_KEPLER_ITERATIONS):
            along = e.conjugate() * cmath.rect(1.0, anomaly)
            anomaly += (self.longitude - anomaly + along.imag) / (1.0 - along.real)
        unit = cmath.rect(1.0, anomaly)
        along, beta = e.conjugate() * unit, 1.0 / (1.0 + math.sqrt(1.0 - abs(e) ** 2))
        position = self.semi_major_axis * (unit - e - 1j * beta * e * along.imag)
        velocity = 1j * self.speed * (unit - beta * e * along.real) / (1.0 - along.real)
        first, second = _axes(np.array(self.plane))
        return np.concatenate([z.real * first + z.imag * second for z in (position, velocity)])


def osculating(states: Array) -> tuple[Array, Array, Array, Array]:
    """The fields of `Equinoctial` for rows of position and velocity. Longitudes are wrapped."""
    position, velocity = states[:, :3], states[:, 3:]
    radius = np.linalg.norm(position, axis=1, keepdims=True)
    momentum = np.cross(position, velocity)
    plane = (1j * momentum[:, 0] - momentum[:, 1]) / (
        np.linalg.norm(momentum, axis=1) + momentum[:, 2]
    )
    first, second = _axes(plane)
    vector = np.cross(velocity, momentum) / MU_KM3_S2 - position / radius
    e = np.sum(vector * (first + 1j * second), axis=1)
    true_longitude = np.angle(np.sum(position * (first + 1j * second), axis=1))
    along, eta = e.conj() * np.exp(1j * true_longitude), np.sqrt(1.0 - np.abs(e) ** 2)
    centre = 2.0 * np.arctan2(along.imag, 1.0 + eta + along.real)
    centre += eta * along.imag / (1.0 + along.real)
    speed = np.sqrt(2.0 * MU_KM3_S2 / radius[:, 0] - np.sum(velocity**2, axis=1))
    return speed, e, plane, true_longitude - centre


def wrapped(angle: float) -> float:
    """The same angle within ±π."""
    return math.remainder(angle, math.tau)


def _axes(plane: Array) -> tuple[Array, Array]:
    """The two axes in the orbit's plane from which longitudes are measured."""
    h, k = plane.real, plane.imag
    size = (1.0 + h * h + k * k)[..., None]
    return (
        np.stack([1.0 + h * h - k * k, 2.0 * h * k, -2.0 * k], axis=-1) / size,
        np.stack([2.0 * h * k, 1.0 - h * h + k * k, 2.0 * h], axis=-1) / size,
    )
