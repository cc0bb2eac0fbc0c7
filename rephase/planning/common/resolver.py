"""The one way from a given orbit to its state and its mean elements at the start. Needs Numba."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rephase.errors import ImpactError, OutOfRangeError, RephaseError
from rephase.formats import utc
from rephase.planning.common import orbit_range
from rephase.planning.common.given_orbits import GivenOrbit
from rephase.planning.common.sgp4_model import SetRates
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.mean.elements import Equinoctial, wrapped
from rephase.solvers.mean.phase import SYNCHRONOUS_SPEED, lead_along_track
from rephase.solvers.mean.sky import sidereal_angle
from rephase.solvers.propagation import frames


class Orbits(NamedTuple):
    """A row for each given orbit, at time 0. That of one which is refused is NaN."""

    states: Array
    """Osculating, in GCRF."""
    mean: Array
    """The fields of `Equinoctial`, as complex numbers."""
    errors: dict[int, RephaseError]

    def row(self, index: int) -> tuple[Array, Equinoctial]:
        """One state and its mean elements. Raises its error, if it has one."""
        if index in self.errors:
            raise self.errors[index]
        speed, eccentricity, plane, longitude = self.mean[index].tolist()
        return self.states[index], Equinoctial(speed.real, eccentricity, plane, longitude.real)


@dataclass(frozen=True)
class Resolved:
    """One orbit of `resolve`, which is flown only when something is asked of it that needs that."""

    given: GivenOrbit
    numerical: NumericalModel
    in_range: bool = True

    @property
    def state(self) -> Array:
        return self._row[0]

    @property
    def mean(self) -> Equinoctial:
        """Those of `state`."""
        return self._row[1]

    @property
    def rests(self) -> bool:
        return isinstance(self.given.orbit, float) and self.given.epoch == self.numerical.epoch

    @cached_property
    def elements(self) -> Equinoctial:
        """`mean` itself, unless that was given. If it `rests`, its size is only nominal."""
        field, epoch, orbit, _ = self.given
        if isinstance(orbit, float) and self.rests:
            return resting(orbit, epoch)
        if isinstance(orbit, Equinoctial) and epoch == self.numerical.epoch:
            orbit_range.check_orbit(field, orbit)
            return orbit
        return self.mean

    @cached_property
    def _row(self) -> tuple[Array, Equinoctial]:
        return resolve([self.given], self.numerical, in_range=self.in_range).row(0)


def resting(east: float, epoch: int) -> Equinoctial:
    """The synchronous circle of a point mass, at a longitude."""
    longitude = wrapped(east + sidereal_angle(float(frames.days_from_j2000(epoch))))
    return Equinoctial(SYNCHRONOUS_SPEED, 0j, 0j, longitude)


def resolve(
    orbits: Sequence[GivenOrbit], numerical: NumericalModel, *, in_range: bool = True
) -> Orbits:
    """One orbit or a whole catalogue, carried to the epoch of `numerical` in its forces.

    An orbit that cannot be planned from, or to, spoils no other. Unless `in_range`, any closed
    one is taken.
    """
    found = Orbits(
        np.full((len(orbits), 6), np.nan), np.full((len(orbits), 4), np.nan, complex), {}
    )
    for index, given in enumerate(orbits):
        try:
            found.states[index], found.mean[index] = _resolved(given, numerical, in_range)
        except ImpactError:
            found.errors[index] = orbit_range.decayed_at_start(given.field)
        except OutOfRangeError as error:
            found.errors[index] = error
    return found


def _resolved(
    given: GivenOrbit, numerical: NumericalModel, in_range: bool
) -> tuple[Array, Equinoctial]:
    field, orbit, time = given.field, given.orbit, (given.epoch - numerical.epoch) / utc.SECOND
    orbit_range.check_age(field, time)
    if isinstance(orbit, Equinoctial):
        orbit_range.check_orbit(field, orbit)
        state = numerical.state_with(time, orbit)
    elif isinstance(orbit, float):
        state = numerical.state_at_rest(time, orbit)
    else:
        (orbit_range.check_state if in_range else orbit_range.check_closed)(field, orbit)
        state = orbit if given.rates is None else _at_own_rate(orbit, given.rates, time, numerical)
    if time != 0.0:
        state = numerical.fly(time, state, np.zeros(1))[0]
    mean = numerical.mean_elements(0.0, state)
    if in_range:
        orbit_range.check_orbit(field, mean)
    return state, mean


def _at_own_rate(state: Array, rates: SetRates, time: float, numerical: NumericalModel) -> Array:
    """SGP4's state, resized so that it goes round at its element set's own rate.

    That rate is what tracking measures best. SGP4 leaves out the terms that turn with the Earth and
    the Moon's daily ones, so its semi-major axis is off by tens of metres in low orbit and by up to
    a kilometre in GEO. Either is a false drift of about ten kilometres a day.
    """
    if not numerical.gravity.j2:  # About a point mass, no orbit of this size has that rate.
        return state
    first, last = numerical.over_a_day(time, state)
    advance = math.radians(rates.along_track_deg_day) * SIDEREAL_DAY_S / SECONDS_PER_DAY
    scale = 1.0 + wrapped(lead_along_track(last, first) - advance) / (1.5 * advance)
    return np.concatenate([scale * state[:3], state[3:] / math.sqrt(scale)])
