"""How fast the members of a plane drift along it, by SGP4's secular rates."""

import math
from collections.abc import Sequence

import numpy as np

from rephase.planning.common.sgp4_model import EARTH_ROTATION_RAD_S
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.satellites.catalog import Satellite

STATION_KEEPING_DEG_DAY = 0.02
"""Above the drift inside a GEO station-keeping box. A slower satellite is taken to be held."""

_EARTH_DEG_DAY = math.degrees(EARTH_ROTATION_RAD_S) * SECONDS_PER_DAY


def drifts_deg_day(
    members: Sequence[Satellite], inclination_deg: float, *, from_earth: bool
) -> list[float]:
    """Each member's gain on slots that keep pace with the median member, or with Earth.

    They keep pace with Earth if `from_earth`, and also if any member is geostationary.
    """
    along = np.array([each.argument_of_latitude_rate_deg_day for each in members])
    node = np.array([each.raan_rate_deg_day for each in members])
    drifts = along + node - _EARTH_DEG_DAY
    if not (from_earth or (abs(drifts) <= STATION_KEEPING_DEG_DAY).any()):
        rates = along + node * math.cos(math.radians(inclination_deg))
        # Of two middle members the earlier counts, whatever the rounding.
        drifts = rates - rates[abs(rates - np.median(rates)).round(9).argmin()]
    return [drift if abs(drift) > STATION_KEEPING_DEG_DAY else 0.0 for drift in drifts.tolist()]
