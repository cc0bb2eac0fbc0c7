"""Numerical flights, and the mean elements that they show."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from rephase.errors import ImpactError
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.dynamics import MeanState, coast
from rephase.solvers.flight.path import angle_rate, elements_of, mean_state
from rephase.solvers.mean.elements import Equinoctial, osculating, wrapped
from rephase.solvers.mean.legs import EARTH_RATE, Gravity
from rephase.solvers.mean.phase import SYNCHRONOUS_SPEED
from rephase.solvers.propagation import frames
from rephase.solvers.propagation.forces import Craft

Propagate: TypeAlias = Callable[[Craft, float, Array, Array, Array, float], Array]
"""From a craft, a time, its GCRF state then, burns, times and the seconds already burnt, the states
at those times. See `propagation.flight.propagate`."""

SIDEREAL_DAY_S = math.tau / EARTH_RATE

KEPT = Craft(0.0, 0.0, 0.0, 0.0)
"""A kept slot feels only gravity."""

_NO_BURNS = np.zeros((0, 5))

_SAMPLES = (np.arange(32) + 0.5) / 32
"""Of one revolution. Their mean removes every harmonic of it below the 32nd."""

_INVERSIONS = 5
"""Each shrinks the error in a state from given mean elements a hundredfold or more."""


@dataclass(frozen=True)
class NumericalModel:
    """One craft in one propagator. Times are seconds from the instant `epoch`."""

    propagate: Propagate
    epoch: int
    gravity: Gravity
    craft: Craft = KEPT

    def of(self, craft: Craft) -> Self:
        return replace(self, craft=craft)

    def fly(
        self,
        time: float,
        state: Array,
        times: Array,
        burns: Array = _NO_BURNS,
        burnt_s: float = 0.0,
    ) -> Array:
        """The states at `times`. Raises `ImpactError` if the flight re-enters."""
        states = self.propagate(self.craft, time, state, burns, times, burnt_s)
        if not np.isfinite(states).all():
            raise ImpactError("The flight re-enters the atmosphere.")
        return states

    def mean_elements(self, time: float, state: Array) -> Equinoctial:
        """The elements on the equator of date, averaged over the next revolution without drag.

        The average belongs to the middle of that revolution, and the secular rates bring it back.
        """
        rotation = self._true_of_date(time)
        period = Equinoctial(*(each.item() for each in osculating(state[None]))).period
        for _ in range(2):  # The first pass finds the period of the short-periodic terms.
            states = self.of(KEPT).fly(time, state, time + period * _SAMPLES)
            speed, e, plane, longitude = osculating(_rotated(states, rotation))
            longitude = np.unwrap(longitude - math.tau * _SAMPLES) + math.pi
            average = Equinoctial(*(each.mean().item() for each in (speed, e, plane, longitude)))
            middle = mean_state(average, 0.0, 0.0)
            rate = angle_rate(middle, self.gravity)
            sweep, period = -0.5 * period * rate, math.tau / rate
        start = np.array(coast(MeanState(*middle.tolist()), sweep, self.gravity))
        return elements_of(start, average.longitude + sweep)

    def over_a_day(self, time: float, state: Array) -> tuple[Equinoctial, Equinoctial]:
        """The mean elements, and those after a sidereal day under gravity alone.

        The terms that turn with the Earth are the same in both, so what differs is true drift.
        """
        later = time + SIDEREAL_DAY_S
        coasted = self.of(KEPT).fly(time, state, np.array([later]))[0]
        return self.mean_elements(time, state), self.mean_elements(later, coasted)

    def ground_track(self, time: float, state: Array, burnt_s: float = 0.0) -> Array:
        """Longitudes east, not wrapped: now, at even steps over a sidereal day, and at its end."""
        times = time + SIDEREAL_DAY_S * np.concatenate([[0.0], _SAMPLES, [1.0]])
        states = self.fly(time, state, times, burnt_s=burnt_s)
        x, y = frames.from_gcrf("ITRF", self._instants(times), states)[:, :2].T
        return np.asarray(np.unwrap(np.arctan2(y, x)))

    def state_with(self, time: float, mean: Equinoctial) -> Array:
        """The osculating GCRF state whose `mean_elements` these are."""
        rotation, guess = self._true_of_date(time).T, mean
        for _ in range(_INVERSIONS):
            found = self.mean_elements(time, _rotated(guess.cartesian(), rotation))
            guess = Equinoctial(
                guess.speed + mean.speed - found.speed,
                guess.eccentricity + mean.eccentricity - found.eccentricity,
                guess.plane + mean.plane - found.plane,
                guess.longitude + wrapped(mean.longitude - found.longitude),
            )
        return _rotated(guess.cartesian(), rotation)

    def at_rest(self, time: float, state: Array, east: float, burnt_s: float = 0.0) -> Equinoctial:
        """The mean elements near those of `state` that stand still at the longitude `east`.

        That is, the sub-satellite longitude has that mean over the next sidereal day, and ends the
        day where it began.
        """
        track = self.ground_track(time, state, burnt_s)
        drift, mean = float(track[-1] - track[0]), self.mean_elements(time, state)
        return mean._replace(
            speed=mean.speed / math.cbrt(1.0 + drift / math.tau),
            longitude=mean.longitude + wrapped(east - track[1:-1].mean()) + 0.5 * drift,
        )

    def state_at_rest(self, time: float, east: float) -> Array:
        """The state on a mean circle in the equator that is `at_rest` at the longitude `east`."""
        mean = Equinoctial(SYNCHRONOUS_SPEED, 0j, 0j, east + self.sidereal_angle(time))
        for _ in range(3):
            mean = self.at_rest(time, self.state_with(time, mean), east)
        return self.state_with(time, mean)

    def sidereal_angle(self, time: float) -> float:
        return float(frames.sidereal_angle(self._instants(np.array(time))))

    def _instants(self, times: Array) -> frames.Instants:
        return self.epoch + np.rint(1e6 * times).astype(np.int64)

    def _true_of_date(self, time: float) -> Array:
        return frames.rotation_from_gcrf("TOD", self._instants(np.array(time)))


def _rotated(states: Array, rotation: Array) -> Array:
    return np.reshape(states.reshape(-1, 3) @ rotation.T, states.shape)
