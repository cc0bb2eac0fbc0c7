"""The two kinds of slot: a place on an orbit that is flown, and a geostationary longitude.

Each gives a `forecast` by the same mean model as the spacecraft's, so that what the model leaves
out largely cancels, and a `goal` by the numerical model: the mean elements to have at a time.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rephase.errors import ImpactError
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Freedom
from rephase.solvers.flight.dynamics import EARTH_RATE, secular_rates
from rephase.solvers.flight.elements import Equinoctial
from rephase.solvers.flight.numerical import SYNCHRONOUS_SPEED, NumericalModel
from rephase.solvers.flight.path import Calibration, Departure, Path, elements_of, mean_state
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.sweeps import PRECESSION, TIME, state_of
from rephase.solvers.propagation.gravity import RADIUS_KM

_REENTRY_KM = 130.0
"""An object whose mean perigee is this low has at most a few revolutions left."""


class TargetDecayedError(ImpactError):
    """A passive target re-enters before the time of arrival."""


class Aim(NamedTuple):
    """What is asked of the arrival, whatever the slot."""

    freedom: Freedom
    offset: float
    """How far ahead of the target to end, in radians."""
    direction: Literal["ahead", "behind"] | None


class Forecast(NamedTuple):
    """Where the mean model takes a target, without the offset. The longitude is not wrapped."""

    initial: Equinoctial
    final: Equinoctial
    precession: float


class Reached(NamedTuple):
    """The end of a numerical flight."""

    time: float
    state: Array
    burnt_s: float


@dataclass(frozen=True)
class OrbitSlot:
    """A place on the path of a target that has `state` at time 0."""

    aim: Aim
    numerical: NumericalModel
    state: Array
    _goals: dict[float, Equinoctial] = field(default_factory=dict)

    @cached_property
    def initial(self) -> Equinoctial:
        return self.numerical.mean_elements(0.0, self.state)

    def forecast(self, departure: Departure) -> Forecast:
        final, angle = _coasted(departure, self.initial, self.numerical.craft.drag_m2_kg)
        precession = float(final[PRECESSION]) - self.initial.longitude
        return Forecast(self.initial, elements_of(final, angle), precession)

    def goal(self, time: float, reached: Reached) -> Equinoctial:
        if time not in self._goals:
            try:
                final = self.numerical.fly(0.0, self.state, np.array([time]))[0]
                self._goals[time] = self.numerical.mean_elements(time, final)
            except ImpactError:
                raise TargetDecayedError("The target re-enters before the arrival.") from None
        mean = self._goals[time]
        return mean._replace(longitude=mean.longitude + self.aim.offset)


@dataclass(frozen=True)
class LongitudeSlot:
    """At rest at the longitude `east`, for the spacecraft that has `state` at time 0.

    Unless an `eccentricity` is given, that vector ends as coasting would have left it.
    """

    aim: Aim
    numerical: NumericalModel
    state: Array
    east: float
    eccentricity: complex | None = None
    _coasted: dict[float, complex] = field(default_factory=dict)

    def forecast(self, departure: Departure) -> Forecast:
        coasted = elements_of(*_coasted(departure, departure.start, 0.0))
        e = coasted.eccentricity if self.eccentricity is None else self.eccentricity
        longitude = self.east + departure.model.sidereal_angle
        initial = Equinoctial(SYNCHRONOUS_SPEED, e, coasted.plane, longitude)
        state = state_of(mean_state(initial, 0.0, 0.0))
        rate, precession, _ = secular_rates(state, departure.model.gravity)
        speed = SYNCHRONOUS_SPEED * math.cbrt(EARTH_RATE / (rate + precession))
        final = initial._replace(speed=speed, longitude=longitude + EARTH_RATE * departure.duration)
        return Forecast(initial, final, float(precession * departure.duration))

    def goal(self, time: float, reached: Reached) -> Equinoctial:
        east = self.east + self.aim.offset
        rest = self.numerical.at_rest(reached.time, reached.state, east, reached.burnt_s)
        return rest._replace(
            eccentricity=self.final_eccentricity(time),
            longitude=rest.longitude + EARTH_RATE * (time - reached.time),
        )

    def final_eccentricity(self, time: float) -> complex:
        if self.eccentricity is not None:
            return self.eccentricity
        if time not in self._coasted:
            numerical = self.numerical.of(self.numerical.craft._replace(drag_m2_kg=0.0))
            final = numerical.fly(0.0, self.state, np.array([time]))[0]
            self._coasted[time] = numerical.mean_elements(time, final).eccentricity
        return self._coasted[time]


Slot: TypeAlias = OrbitSlot | LongitudeSlot


def _coasted(departure: Departure, start: Equinoctial, drag_m2_kg: float) -> tuple[Array, float]:
    """The mean state and the angle of an object at the time of arrival."""
    model = departure.model._replace(drag_m2_kg=drag_m2_kg)
    passive = replace(departure, model=model, start=start, calibration=Calibration())
    steps = Steering.coasting(passive).path.steps
    dilation = passive.coast_angle / float(steps[-1, 0])
    for _ in range(12):
        path = Path.flown(passive, steps, dilation)
        if not (path.is_sound and path.apsides[0].min() > RADIUS_KM + _REENTRY_KM):
            raise TargetDecayedError("The target re-enters before the arrival.")
        lateness = float(path.final[TIME]) - departure.duration
        if abs(lateness) < 1e-6:
            break
        dilation -= lateness / (path.by_end_angle()[TIME] * path.angles[-1])
    return path.final, path.end_angle
