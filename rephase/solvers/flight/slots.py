"""The two kinds of slot: a place on an orbit that is flown, and a geostationary longitude.

Each gives a `forecast` by the same mean model as the spacecraft's, so that what the model leaves
out largely cancels, and a `goal` by the numerical model. Both are the mean elements to have at a
time, but the forecast is without the offset.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rephase.errors import ImpactError
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Freedom
from rephase.solvers.flight.dynamics import secular_rates
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.flight.path import Calibration, Departure, Path, elements_of, mean_state
from rephase.solvers.flight.steering import cell_count, grid_steps
from rephase.solvers.flight.sweeps import TIME, state_of
from rephase.solvers.mean import phase
from rephase.solvers.mean.coasts import REENTRY_KM
from rephase.solvers.mean.curve import TargetDecayedError
from rephase.solvers.mean.elements import Equinoctial, wrapped
from rephase.solvers.mean.legs import EARTH_RATE
from rephase.solvers.propagation.gravity import RADIUS_KM

_AIR_CELLS, _VACUUM_CELLS = 12, 4
"""For each revolution of a coast."""


class Aim(NamedTuple):
    """What is asked of the arrival, whatever the slot."""

    freedom: Freedom
    offset: float
    """How far ahead of the target to end, in radians."""
    direction: Literal["ahead", "behind"] | None


class Reached(NamedTuple):
    """The end of a numerical flight."""

    time: float
    state: Array
    burnt_s: float


@dataclass(frozen=True)
class Target:
    """An object that has `state` at time 0, and the place that follows it.

    That place is where the object was `delay` seconds before, turned east by `node_offset`.
    """

    numerical: NumericalModel
    state: Array
    delay: float = 0.0
    node_offset: float = 0.0
    _ends: dict[float, tuple[Equinoctial, Equinoctial]] = field(default_factory=dict, init=False)

    @cached_property
    def initial(self) -> Equinoctial:
        return self.places(np.zeros(1))[0]

    def places(self, times: Array) -> list[Equinoctial]:
        """The mean elements of the place at increasing times."""
        return [
            self.numerical.mean_elements(time, state).rotated(self.node_offset)
            for time, state in self._flown(times)
        ]

    def ending(self, time: float) -> tuple[Equinoctial, Equinoctial]:
        """The place at a time, and after a further sidereal day under gravity alone."""
        if time not in self._ends:
            ((then, state),) = self._flown(np.array([time]))
            now, later = self.numerical.over_a_day(then, state)
            self._ends[time] = now.rotated(self.node_offset), later.rotated(self.node_offset)
        return self._ends[time]

    def _flown(self, times: Array) -> list[tuple[float, Array]]:
        times, first, state = times - self.delay, 0.0, self.state
        if times[0] < 0.0:
            first, state = times[0], self.numerical.fly(0.0, state, times[:1])[0]
        states = state[None] if times[-1] == first else self.numerical.fly(first, state, times)
        return list(zip(times.tolist(), states, strict=True))


@dataclass(frozen=True)
class OrbitSlot:
    """A place on the path of a target. What is known of that path depends on the time of arrival:
    an ephemeris is read there, and a decay is matched until then."""

    aim: Aim
    target_at: Callable[[float], Target]

    def forecast(self, departure: Departure) -> Equinoctial:
        target = self.target_at(departure.duration)
        return coasted(departure, target.initial, target.numerical.craft.drag_m2_kg)

    def goal(self, time: float, reached: Reached) -> Equinoctial:
        """Of the size at which an orbit like that `reached` keeps its phase to the target.

        The target's own would not do. An average over one revolution keeps some metres of the
        terms that turn with the Earth, and J2 hurries an orbit by its inclination. Either is a
        drift of up to kilometres a day.
        """
        target = self.target_at(time)
        try:
            place, later_place = target.ending(time)
        except ImpactError:
            raise TargetDecayedError from None
        goal = place._replace(longitude=place.longitude + self.aim.offset)
        if self.aim.freedom.phase:
            return goal
        own, later = target.numerical.over_a_day(reached.time, reached.state)
        advance, wanted = (math.tau * SIDEREAL_DAY_S / each.period for each in (own, place))
        gain = phase.lead(later, later_place) - phase.lead(own, place)
        gain = advance - wanted + wrapped(gain - advance + wanted)
        return goal._replace(speed=own.speed / math.cbrt(1.0 + gain / wanted))


@dataclass(frozen=True)
class LongitudeSlot:
    """At rest at the longitude `east`, for the spacecraft that has `state` at time 0.

    Unless an `eccentricity` is given, that vector ends as coasting would have left it. Unless the
    inclination is free, it is measured from the equator.
    """

    aim: Aim
    numerical: NumericalModel
    state: Array
    east: float
    eccentricity: complex | None = None
    _coasted: dict[float, complex] = field(default_factory=dict)

    def forecast(self, departure: Departure) -> Equinoctial:
        own = coasted(departure, departure.start, 0.0)
        e = own.eccentricity if self.eccentricity is None else self.eccentricity
        longitude = self.east + departure.model.sidereal_angle
        initial = Equinoctial(phase.SYNCHRONOUS_SPEED, e, self._plane(own), longitude)
        state = state_of(mean_state(initial, 0.0, 0.0))
        rate, precession, _ = secular_rates(state, departure.model.gravity)
        speed = phase.SYNCHRONOUS_SPEED * math.cbrt(EARTH_RATE / (rate + precession))
        return initial._replace(speed=speed, longitude=longitude + EARTH_RATE * departure.duration)

    def goal(self, time: float, reached: Reached) -> Equinoctial:
        east = self.east + self.aim.offset
        rest = self.numerical.at_rest(reached.time, reached.state, east, reached.burnt_s)
        return rest._replace(
            eccentricity=self.final_eccentricity(time),
            plane=self._plane(rest),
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

    def _plane(self, own: Equinoctial) -> complex:
        return own.plane if self.aim.freedom.inclination == math.inf else 0j


Slot: TypeAlias = OrbitSlot | LongitudeSlot


def coasted(departure: Departure, start: Equinoctial, drag_m2_kg: float) -> Equinoctial:
    """The elements of an object at the time of arrival."""
    model = departure.model._replace(drag_m2_kg=drag_m2_kg)
    passive = replace(departure, model=model, start=start, calibration=Calibration())
    per_revolution, end = _AIR_CELLS if drag_m2_kg else _VACUUM_CELLS, passive.coast_angle
    while True:
        idle = np.zeros((cell_count(end, per_revolution), 3))
        path = Path.flown(passive, grid_steps(idle, per_revolution, end))
        if not (path.is_sound and path.apsides[0].min() > RADIUS_KM + REENTRY_KM):
            raise TargetDecayedError
        sweep = (departure.duration - path.final[TIME]) / path.by_end_angle()[TIME]
        if abs(sweep) < math.tau / per_revolution:
            return elements_of(path.final + sweep * path.by_end_angle(), end + sweep)
        end += sweep
