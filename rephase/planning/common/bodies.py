"""The central bodies that an orbit can name."""

from typing import Literal, NamedTuple, TypeAlias

BodyName: TypeAlias = Literal[
    "earth", "moon", "sun", "mercury", "venus", "mars", "jupiter", "saturn", "uranus", "neptune"
]


class Body(NamedTuple):
    """A central body. Altitudes are measured from `radius_km`, the equatorial radius."""

    title: str
    mu_km3_s2: float
    radius_km: float
    j2: float
    altitude_floor_km: float
    """The default for warning of a low pass: a round figure, clear of terrain or dense air."""
    drag_altitude_km: float
    """Roughly where drag on 0.01 m²/kg reaches 1e-6 m/s²; zero where drag is not assessed."""


BODIES: dict[BodyName, Body] = {
    "earth": Body("Earth", 398600.4418, 6378.137, 1.08262668e-3, 200.0, 450.0),
    "moon": Body("the Moon", 4902.800118, 1738.0, 2.0322e-4, 20.0, 0.0),
    "sun": Body("the Sun", 1.32712440041e11, 695700.0, 2.2e-7, 5e6, 0.0),
    "mercury": Body("Mercury", 22031.868551, 2440.53, 5.03e-5, 20.0, 0.0),
    "venus": Body("Venus", 324858.592, 6051.8, 4.458e-6, 180.0, 220.0),
    "mars": Body("Mars", 42828.375, 3396.19, 1.9566e-3, 150.0, 200.0),
    "jupiter": Body("Jupiter", 126686531.9, 71492.0, 1.46965e-2, 3000.0, 0.0),
    "saturn": Body("Saturn", 37931206.2, 60268.0, 1.62906e-2, 3000.0, 0.0),
    "uranus": Body("Uranus", 5793951.3, 25559.0, 3.5107e-3, 3000.0, 0.0),
    "neptune": Body("Neptune", 6835100.0, 24764.0, 3.5363e-3, 3000.0, 0.0),
}

GEO_RADIUS_KM = 42164.17
"""The orbit about Earth whose period is a sidereal day."""
