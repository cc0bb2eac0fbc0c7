"""The orbits that flights can be planned from and to, and the refusal of others. Needs Numba."""

import math

import numpy as np

from rephase.errors import ImpactError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.solvers.elementwise import Array, Real
from rephase.solvers.mean.elements import Equinoctial, osculating
from rephase.solvers.propagation.gravity import MU_KM3_S2

_LOWEST_KM, _HIGHEST_KM = 200.0, 37_000.0
_MAX_ECCENTRICITY, _MAX_INCLINATION_DEG = 0.05, 150.0
_LOWEST_PERIGEE_KM = 130.0

_PERIODIC_KM, _PERIODIC_ECCENTRICITY, _PERIODIC_DEG = 15.0, 0.003, 0.05
"""Mean elements may pass the limits by this, so that osculating ones within them always do."""

_OLDEST_DAYS = 732.0

_EARTH_RADIUS_KM = BODIES["earth"].radius_km


def check_closed(field: str, state: Array) -> None:
    radius, speed = math.hypot(*state[:3]), math.hypot(*state[3:])
    if speed**2 >= 2.0 * MU_KM3_S2 / radius or not np.cross(state[:3], state[3:]).any():
        raise OutOfRangeError(
            Message(
                "`{field}` is on no closed orbit: its speed is {speed_km_s:.6g} km/s at "
                "{radius_km:.6g} km from the Earth's centre.",
                "Check its frame, and that it is in km and km/s.",
                field=field,
                speed_km_s=speed,
                radius_km=radius,
            ),
            field=field,
        )


def check_state(field: str, state: Array) -> None:
    """Refuse a state that is too far from any orbit in range to be flown for its mean elements."""
    check_closed(field, state)
    with np.errstate(all="ignore"):
        elements = Equinoctial(*(each.item() for each in osculating(state[None])))
    check_orbit(field, elements, slack=3.0)


def check_orbit(field: str, orbit: Equinoctial, slack: float = 1.0) -> None:
    if (error := fault(field, orbit, slack)) is not None:
        raise error


def is_in_range(orbit: Equinoctial) -> Real:
    """Whether, or in which rows if its fields are arrays, an orbit surely has no `fault`."""
    altitude_km = orbit.semi_major_axis - _EARTH_RADIUS_KM
    steepest = math.tan(0.5 * math.radians(_MAX_INCLINATION_DEG + 0.5 * _PERIODIC_DEG))
    return (
        (abs(orbit.plane) <= steepest)
        & (abs(orbit.eccentricity) <= _MAX_ECCENTRICITY + 0.5 * _PERIODIC_ECCENTRICITY)
        & (altitude_km >= _LOWEST_KM - 0.5 * _PERIODIC_KM)
        & (altitude_km <= _HIGHEST_KM + 0.5 * _PERIODIC_KM)
        & (orbit.perigee_radius - _EARTH_RADIUS_KM >= _LOWEST_PERIGEE_KM)
    )


def fault(field: str, orbit: Equinoctial, slack: float = 1.0) -> OutOfRangeError | None:
    """The refusal of an orbit outside the range, widened by `slack` times the periodic terms."""
    tilt_deg = math.degrees(orbit.inclination) if np.isfinite(orbit.plane) else 180.0
    altitude_km = orbit.semi_major_axis - _EARTH_RADIUS_KM
    for name, unit, value, low, high, periodic in (
        ("inclination", "°", tilt_deg, 0.0, _MAX_INCLINATION_DEG, _PERIODIC_DEG),
        (
            "eccentricity",
            "",
            abs(orbit.eccentricity),
            0.0,
            _MAX_ECCENTRICITY,
            _PERIODIC_ECCENTRICITY,
        ),
        ("altitude", " km", altitude_km, _LOWEST_KM, _HIGHEST_KM, _PERIODIC_KM),
    ):
        if not low - slack * periodic <= value <= high + slack * periodic:
            return OutOfRangeError(
                Message(
                    "The {name} of `{field}` is {value:.5g}{unit}. Flight plans are for "
                    "near-circular Earth orbits",
                    "give one whose {name} is from {low:g} to {high:g}{unit}.",
                    name=name,
                    field=field,
                    value=value,
                    unit=unit,
                    low=low,
                    high=high,
                ),
                field=field,
                valid_min=low,
                valid_max=high,
            )
    if (perigee_km := orbit.perigee_radius - _EARTH_RADIUS_KM) < _LOWEST_PERIGEE_KM - slack * 5.0:
        return OutOfRangeError(
            Message(
                "The perigee of `{field}` is at {perigee_km:.4g} km, where no orbit lasts",
                "give one whose perigee is above {min_perigee_km:g} km.",
                field=field,
                perigee_km=perigee_km,
                min_perigee_km=_LOWEST_PERIGEE_KM,
            ),
            field=field,
            valid_min=_LOWEST_PERIGEE_KM,
        )
    return None


def check_age(field: str, time_s: float) -> None:
    if abs(time_s) > _OLDEST_DAYS * SECONDS_PER_DAY:
        raise OutOfRangeError(
            Message(
                "`{field}` is dated {age_days:.0f} days from the start, too far to propagate",
                "give an orbit from within two years of it.",
                field=field,
                age_days=abs(time_s) / SECONDS_PER_DAY,
            ),
            field=field,
        )


def decayed_at_start(field: str) -> ImpactError:
    message = Message(
        "`{field}` re-enters between its own date and the start",
        "give a newer orbit, or check the mass and the drag area.",
        field=field,
    )
    return ImpactError(message, field=field)
