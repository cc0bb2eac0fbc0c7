"""An element set at any epoch, by SGP4 (Vallado et al., AIAA 2006-6753)."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol, Self

import numpy as np
from pydantic import Field
from sgp4.api import SGP4_ERRORS, WGS72, Satrec
from sgp4.propagation import gstime

from rephase.formats.angles import short_way_deg
from rephase.formats.elements import ElementSet
from rephase.planning.common.base import Model
from rephase.planning.common.bodies import BODIES

EARTH = BODIES["earth"]

EARTH_ROTATION_RAD_S = 7.2921158553e-5
"""Against the equinox of date, from which SGP4 counts."""

_KEPLER_GEO_KM = (EARTH.mu_km3_s2 / EARTH_ROTATION_RAD_S**2) ** (1 / 3)
SYNCHRONOUS_KM = _KEPLER_GEO_KM * (1 + 2 * EARTH.j2 * (EARTH.radius_km / _KEPLER_GEO_KM) ** 2)
"""The mean semi-major axis whose mean longitude, at n (1 + 3 J2 R²/a²), keeps pace with Earth."""

_GEO_BAND_KM = 1000.0
"""A longitude is given this far from it, which takes in the graveyard orbits."""

DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)


_ESCAPE_KM = 1e7
"""Well outside Earth's sphere of influence."""

_ORIGIN = datetime(1949, 12, 31)
_ORIGIN_JULIAN_DATE = 2433281.5
_MINUTES_PER_DAY = 1440

_DECAY_NODES = 8
"""Of Gauss-Legendre quadrature. SGP4's decay is a polynomial of low degree."""


class PropagationError(Exception):
    """SGP4 gives no orbit at the epoch. The message is the reason, as a clause."""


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
    decay_km_day: float


class _HasRates(Protocol):
    @property
    def inclination_deg(self) -> float: ...
    @property
    def raan_rate_deg_day(self) -> float: ...
    @property
    def argument_of_latitude_rate_deg_day(self) -> float: ...
    @property
    def decay_km_day(self) -> float: ...


class SetRates(Model):
    """What an element set knows better than the state that SGP4 makes of it."""

    along_track_deg_day: float = Field(
        ge=1, le=1e4, description="The rate of the argument of latitude, plus the node's × cos i."
    )
    decay_km_day: float = Field(description="How fast drag lowers the semi-major axis.")

    @classmethod
    def of(cls, orbit: _HasRates) -> Self | None:
        """None for an orbit that was saved without its rates, or that no flight is planned on."""
        node = orbit.raan_rate_deg_day * math.cos(math.radians(orbit.inclination_deg))
        if not 1 <= (rate := orbit.argument_of_latitude_rate_deg_day + node) <= 1e4:
            return None
        return cls(along_track_deg_day=rate, decay_km_day=orbit.decay_km_day)


def mean_elements(elements: ElementSet, epoch: datetime) -> MeanElements:
    """The mean elements of a set at `epoch`."""
    model, state = _run(elements, epoch)
    a_km = model.am * model.radiusearthkm
    i, node, perigee, anomaly = map(math.degrees, (model.im, model.Om, model.om, model.mm))
    eccentricity = model.em
    # SGP4's own rates leave out drag, the Sun and the Moon, and a step of a minute has them.
    model.sgp4_tsince((epoch - elements.epoch) / _MINUTE + 1.0)
    steps = (node, model.Om), (perigee + anomaly, model.om + model.mm)
    rates = [short_way_deg(now, math.degrees(then)) * (DAY / _MINUTE) for now, then in steps]
    # In deep space the size swings with the Earth's resonance, and there is no drag to speak of.
    decay = (
        (a_km - model.am * model.radiusearthkm) * (DAY / _MINUTE) if model.method == "n" else 0.0
    )
    if (i := short_way_deg(0.0, i)) < 0:  # The Sun and Moon carry an orbit through i = 0.
        i, node, perigee = -i, node + 180, perigee - 180
    longitude = None
    if abs(a_km - SYNCHRONOUS_KM) < _GEO_BAND_KM and i < 90:
        greenwich = math.degrees(gstime(_julian_date(epoch)))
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
        rates[0],
        rates[1],
        decay,
    )


def gain_by_decay(elements: ElementSet, epoch: datetime, span_s: float) -> float:
    """The angle that a set gains after `epoch` on an orbit that keeps the rate it has then."""
    times_s, weights = np.polynomial.legendre.leggauss(_DECAY_NODES)
    first, *later, _ = (
        _run(elements, epoch + timedelta(seconds=time_s))[0]
        for time_s in (0.0, *(0.5 * span_s * (1.0 + times_s)), span_s)
    )
    if first.method != "n":
        return 0.0
    excess = np.array([(first.am / each.am) ** 1.5 for each in later]) - 1.0
    return float(first.nm / 60.0 * 0.5 * span_s * weights @ excess)


def _run(elements: ElementSet, epoch: datetime) -> tuple[Satrec, list[float]]:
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
    if not (is_finite and EARTH.radius_km < a_km < _ESCAPE_KM):
        raise PropagationError("the orbit has decayed or escaped")
    return model, state


def _julian_date(epoch: datetime) -> float:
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
