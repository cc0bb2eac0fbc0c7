"""An element set at any epoch, by SGP4 (Vallado et al., AIAA 2006-6753)."""

import math
from datetime import datetime, timedelta

from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from rephase.formats.elements import ElementSet
from rephase.planning.common.bodies import BODIES

DAY = timedelta(days=1)

_ESCAPE_KM = 1e7
"""Well outside Earth's sphere of influence."""

_ORIGIN = datetime(1949, 12, 31)
_ORIGIN_JULIAN_DATE = 2433281.5
_MINUTES_PER_DAY = 1440


class PropagationError(Exception):
    """SGP4 gives no orbit at the epoch. The message is the reason, as a clause."""


def run_sgp4(elements: ElementSet, epoch: datetime) -> tuple[Satrec, list[float]]:
    """The model, holding its mean elements at `epoch`, and the state in TEME in km and km/s."""
    model = _model(elements)
    minutes = (epoch - elements.epoch) / DAY * _MINUTES_PER_DAY
    for time in _checkpoints(minutes) if model.method == "n" else [minutes]:
        error, position, velocity = model.sgp4_tsince(time)
        if error:
            raise PropagationError(SGP4_ERRORS[error])
    state = [*position, *velocity]
    is_finite = math.isfinite(model.em + model.im + model.Om + model.om + model.mm + sum(state))
    a_km = model.am * model.radiusearthkm
    if not (is_finite and BODIES["earth"].radius_km < a_km < _ESCAPE_KM):
        raise PropagationError("the orbit has decayed or escaped")
    return model, state


def julian_date(epoch: datetime) -> float:
    return _ORIGIN_JULIAN_DATE + (epoch - _ORIGIN) / DAY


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
