"""Mean elements at any epoch, from SGP4."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from sgp4.propagation import gstime

from rephase.formats.angles import short_way_deg
from rephase.formats.elements import ElementSet
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.sgp4_model import DAY, julian_date, run_sgp4

EARTH = BODIES["earth"]

EARTH_ROTATION_RAD_S = 7.2921158553e-5

_KEPLER_GEO_KM = (EARTH.mu_km3_s2 / EARTH_ROTATION_RAD_S**2) ** (1 / 3)
SYNCHRONOUS_KM = _KEPLER_GEO_KM * (1 + 2 * EARTH.j2 * (EARTH.radius_km / _KEPLER_GEO_KM) ** 2)
"""The mean semi-major axis whose mean longitude, at n (1 + 3 J2 R²/a²), keeps pace with Earth."""

_GEO_BAND_KM = 1000.0
"""A longitude is given this far from it, which takes in the graveyard orbits."""

_MINUTE = timedelta(minutes=1)


class MeanElements(NamedTuple):
    """Elements with the secular effects of J2, drag, Sun and Moon, and no periodic ones."""

    semi_major_axis_km: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    argument_of_latitude_deg: float
    longitude_deg: float | None
    osculating_state: list[float]
    """With the periodic terms: SGP4's position in km and velocity in km/s, in TEME."""
    raan_rate_deg_day: float
    argument_of_latitude_rate_deg_day: float


def mean_elements(elements: ElementSet, epoch: datetime) -> MeanElements:
    """The mean elements of a set at `epoch`."""
    model, state = run_sgp4(elements, epoch)
    a_km = model.am * model.radiusearthkm
    i, node, perigee, anomaly = map(math.degrees, (model.im, model.Om, model.om, model.mm))
    eccentricity = model.em
    # SGP4's own rates leave out drag, the Sun and the Moon, and a step of a minute has them.
    model.sgp4_tsince((epoch - elements.epoch) / _MINUTE + 1.0)
    steps = (node, model.Om), (perigee + anomaly, model.om + model.mm)
    rates = [short_way_deg(now, math.degrees(then)) * (DAY / _MINUTE) for now, then in steps]
    if (
        i := short_way_deg(0.0, i)
    ) < 0:  # The Sun and Moon carry an equatorial orbit through i = 0.
        i, node, perigee = -i, node + 180, perigee - 180
    longitude = None
    if abs(a_km - SYNCHRONOUS_KM) < _GEO_BAND_KM and i < 90:
        greenwich = math.degrees(gstime(julian_date(epoch)))
        longitude = short_way_deg(greenwich, node + perigee + anomaly)
    return MeanElements(
        a_km,
        eccentricity,
        i,
        node % 360,
        perigee % 360,
        (perigee + anomaly) % 360,
        longitude,
        state,
        *rates,
    )
