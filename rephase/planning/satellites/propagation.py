"""Mean elements at any epoch, from SGP4 (Vallado et al., AIAA 2006-6753)."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from sgp4.api import SGP4_ERRORS, WGS72, Satrec
from sgp4.propagation import gstime

from rephase.formats.angles import short_way_deg
from rephase.formats.elements import ElementSet
from rephase.planning.common.bodies import BODIES

EARTH = BODIES["earth"]
DAY = timedelta(days=1)

_KEPLER_GEO_KM = (EARTH.mu_km3_s2 / 7.2921158553e-5**2) ** (1 / 3)
SYNCHRONOUS_KM = _KEPLER_GEO_KM * (1 + 2 * EARTH.j2 * (EARTH.radius_km / _KEPLER_GEO_KM) ** 2)
"""The mean semi-major axis whose mean longitude, at n (1 + 3 J2 R²/a²), keeps pace with Earth."""

_GEO_BAND_KM = 1000.0
"""A longitude is given this far from it, which takes in the graveyard orbits."""

_ESCAPE_KM = 1e7
"""Well outside Earth's sphere of influence."""

_ORIGIN = datetime(1949, 12, 31)
_ORIGIN_JULIAN_DATE = 2433281.5
_MINUTES_PER_DAY = 1440


class MeanElements(NamedTuple):
    """Elements with the secular effects of J2, drag, Sun and Moon, and no periodic ones."""

    semi_major_axis_km: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    argument_of_latitude_deg: float
    longitude_deg: float | None


class PropagationError(Exception):
    """SGP4 gives no orbit at the epoch. The message is the reason, as a clause."""


def mean_elements(elements: ElementSet, epoch: datetime) -> MeanElements:
    """The mean elements of a set at `epoch`."""
    model = _model(elements)
    minutes = (epoch - elements.epoch) / DAY * _MINUTES_PER_DAY
    for time in _checkpoints(minutes) if model.method == "n" else [minutes]:
        if error := model.sgp4_tsince(time)[0]:
            raise PropagationError(SGP4_ERRORS[error])
    a_km = model.am * model.radiusearthkm
    i, node, perigee, anomaly = map(math.degrees, (model.im, model.Om, model.om, model.mm))
    is_finite = math.isfinite(model.em + i + node + perigee + anomaly)
    if not (is_finite and EARTH.radius_km < a_km < _ESCAPE_KM):
        raise PropagationError("the orbit has decayed or escaped")
    if (
        i := short_way_deg(0.0, i)
    ) < 0:  # The Sun and Moon carry an equatorial orbit through i = 0.
        i, node, perigee = -i, node + 180, perigee - 180
    longitude = None
    if abs(a_km - SYNCHRONOUS_KM) < _GEO_BAND_KM and i < 90:
        greenwich = math.degrees(gstime(_ORIGIN_JULIAN_DATE + (epoch - _ORIGIN) / DAY))
        longitude = short_way_deg(greenwich, node + perigee + anomaly)
    return MeanElements(
        a_km, model.em, i, node % 360, perigee % 360, (perigee + anomaly) % 360, longitude
    )


def _checkpoints(minutes: float) -> list[float]:
    """Times that end at `minutes`, each 1.5 times the last, from about a day.

    SGP4 squares its drag polynomial, so that long after a decay it gives an orbit again. It is
    in error for longer than one such step in between.
    """
    times = [minutes]
    while abs(times[-1]) > _MINUTES_PER_DAY:
        times.append(times[-1] / 1.5)
    return times[::-1]


def _model(elements: ElementSet) -> Satrec:
    """SGP4 uses neither the catalogue number nor the mean motion's derivatives."""
    model = Satrec()
    model.sgp4init(
        WGS72,
        "i",
        0,
        (elements.epoch - _ORIGIN) / DAY,
        elements.bstar,
        0.0,
        0.0,
        elements.eccentricity,
        math.radians(elements.argument_of_perigee_deg),
        math.radians(elements.inclination_deg),
        math.radians(elements.mean_anomaly_deg),
        elements.mean_motion_rev_day * math.tau / _MINUTES_PER_DAY,
        math.radians(elements.raan_deg),
    )
    return model
