"""A transfer problem, and a path of the mean model through it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.dynamics import MeanModel, MeanState, coast, secular_rates
from rephase.solvers.flight.eclipses import shadow_passes
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.sweeps import (
    ANGLE,
    ARRIVAL_TIME,
    IMPULSE,
    PRECESSION,
    SPEED,
    STATES,
    TIME,
    backward,
    forward,
)
from rephase.solvers.mean.elements import Equinoctial, wrapped
from rephase.solvers.mean.legs import Gravity
from rephase.solvers.propagation.gravity import MU_KM3_S2

_MAX_ECCENTRICITY = 0.85
"""A trial path beyond it has left the region in which its steps can be trusted."""

_FLOOR_REACH_KM = 50.0

_SAME_PATH, _STRIDE = 4e-4, 7
"""While the elements at every so many steps change by less, the derivatives hold to 0.1%."""


class Calibration(NamedTuple):
    """What makes the mean model follow a numerical flight.

    The state jumps at each of `angles`, and `bias` is added to it at the end.
    """

    angles: Array = np.zeros(0)
    jumps: Array = np.zeros((0, STATES))
    bias: Array = np.zeros(STATES)


class Floor(NamedTuple):
    """A least radius for the mean perigee."""

    radius: float
    depth: float
    """How far under the lower of the two orbits it lies."""


@dataclass(frozen=True)
class Departure:
    """A spacecraft on its way: everything about a transfer but where it must end."""

    model: MeanModel
    start: Equinoctial
    duration: float
    acceleration: float
    """At full thrust and the initial mass."""
    floor: Floor | None = None
    sunlit_only: bool = False
    no_burn: Array = field(default_factory=lambda: np.zeros((0, 2)))
    rules: BurnRules = field(default_factory=BurnRules)
    calibration: Calibration = field(default_factory=Calibration)

    @cached_property
    def initial(self) -> Array:
        """The mean state at angle 0: the frame begins turned to the spacecraft."""
        return mean_state(self.start, 0.0, self.start.longitude)

    @property
    def shortest_burn(self) -> float:
        return self.rules.shortest(self.acceleration)

    @cached_property
    def coast_angle(self) -> float:
        """The angle that the start's orbit sweeps in the time of flight."""
        return self.duration * angle_rate(self.initial, self.model.gravity)


class Derivatives(NamedTuple):
    """The results of `sweeps.backward`."""

    influence: Array
    transition: Array

    def from_final(self, rows: NDArray[np.intp]) -> Array:
        """The speed, f and g after these steps, as derivatives by the final ones."""
        return np.asarray(np.linalg.inv(self.transition[rows]), np.float64)


@dataclass(frozen=True)
class Path:
    """The mean model flown through `steps`, of which the first and the last only mark the ends."""

    departure: Departure
    steps: Array
    rows: Array
    linearised_at: "Path | None" = None
    """A path so near to this one that its derivatives serve."""

    @classmethod
    def flown(cls, departure: Departure, steps: Array) -> Self:
        calibration = departure.calibration
        jump_steps = np.searchsorted(steps[:-1, ANGLE], calibration.angles)
        rows = forward(
            departure.model, departure.initial, steps, 0.0, jump_steps, calibration.jumps
        )
        return cls(departure, steps, rows)

    @cached_property
    def angles(self) -> Array:
        return np.ascontiguousarray(self.steps[:, ANGLE])

    @property
    def end_angle(self) -> float:
        return float(self.angles[-1])

    @property
    def final(self) -> Array:
        return np.asarray(self.rows[-1, :STATES] + self.departure.calibration.bias)

    @cached_property
    def eccentricities(self) -> Array:
        return np.asarray(np.sqrt(self.rows[:, 1] ** 2 + self.rows[:, 2] ** 2))

    @property
    def is_sound(self) -> bool:
        """Whether the path stays a bound orbit."""
        return bool(
            np.isfinite(self.rows[-1, :STATES]).all()
            and self.rows[:, SPEED].min() > 0.0
            and self.eccentricities.max() < _MAX_ECCENTRICITY
        )

    @property
    def apsides(self) -> tuple[Array, Array]:
        """The radii of the mean perigee and apogee after each step."""
        return apsides_of(self.rows)

    @cached_property
    def continuous_states(self) -> Array:
        """The states, with each jump of the calibration spread over the leg that it corrects.

        That is how the numerical flight parts from the model, so these are the nearer to it.
        """
        calibration, clock = self.departure.calibration, self.rows[:, TIME]
        states = self.rows[:, :STATES] + np.outer(clock / self.departure.duration, calibration.bias)
        rows = np.searchsorted(self.angles[:-1], calibration.angles)
        for (first, last), jump in zip(pairwise([0, *rows]), calibration.jumps, strict=True):
            share = np.interp(clock[first:last], clock[[first, last]], [0.0, 1.0])
            states[first:last] += np.outer(share, jump)
        return np.asarray(states)

    @property
    def clears_floor(self) -> bool:
        floor = self.departure.floor
        return floor is None or bool(self.apsides[0].min() >= floor.radius - 1e-3)

    @property
    def near_floor(self) -> Floor | None:
        """The floor, unless the path keeps too far above it for a step to reach."""
        floor = self.departure.floor
        if floor is None:
            return floor
        return floor if self.apsides[0].min() < floor.radius + _FLOOR_REACH_KM else None

    @property
    def spent(self) -> Array:
        """The ΔV up to the end of each step."""
        return np.cumsum(sizes(self.steps[:, IMPULSE:]))

    def following(self, earlier: "Path") -> Self:
        """The same path, with the derivatives of an `earlier` one on its grid if they hold."""
        reference = earlier.linearised_at or earlier
        if reference.rows.shape != self.rows.shape:
            return self
        change = np.abs(self.rows[::_STRIDE, :TIME] - reference.rows[::_STRIDE, :TIME])
        change[:, SPEED] /= self.rows[0, SPEED]
        return replace(self, linearised_at=reference) if change.max() < _SAME_PATH else self

    @cached_property
    def derivatives(self) -> Derivatives:
        if self.linearised_at is not None:
            return self.linearised_at.derivatives
        gravity = self.departure.model.gravity
        return Derivatives(*backward(gravity, self.steps, self.rows))

    def by_end_angle(self) -> Array:
        """The derivative of the final state by a longer coast at the end."""
        final, sweep = MeanState(*self.rows[-1, :STATES].tolist()), 1e-2
        return np.asarray(
            np.subtract(coast(final, sweep, self.departure.model.gravity), final) / sweep
        )

    def time_at(self, angles: Array) -> Array:
        return np.interp(angles, *self._clock)

    def angle_at(self, times: Array) -> Array:
        angles, clock = self._clock
        return np.asarray(np.interp(times, clock, angles))

    def passes(self, margin: float) -> Array:
        """See `shadow_passes`."""
        return shadow_passes(self.departure.model, self.angles, self.rows, margin)

    def shadows(self, margin: float) -> Array:
        """The intervals of angle in which the shadow forbids thrust."""
        return self.passes(margin)[:, ::2] if self.departure.sunlit_only else np.zeros((0, 2))

    @cached_property
    def _clock(self) -> tuple[Array, Array]:
        """Time against angle, continued for a revolution past the end."""
        gravity, last = self.departure.model.gravity, self.rows[-1]
        period = math.tau / angle_rate(last, gravity)
        times = 0.5 * (self.rows[:, TIME] + self.rows[:, ARRIVAL_TIME])
        return (
            np.maximum.accumulate(np.append(self.angles, self.angles.max() + math.tau)),
            np.maximum.accumulate(np.append(times, times.max() + period)),
        )


def make_steps(
    angles: Array, widths: Array | float, spans: Array | float, impulses: Array
) -> Array:
    """Rows for `sweeps.forward`. Each impulse is spread over its width."""
    steps = np.empty((len(angles), IMPULSE + 3))
    steps[:, 0], steps[:, 1], steps[:, 2] = angles, np.sinc(widths / math.tau), spans
    steps[:, IMPULSE:] = impulses
    return steps


def markers(angles: Array) -> Array:
    """Steps at which nothing happens."""
    return make_steps(angles, 0.0, 0.0, np.zeros(3))


def sizes(vectors: Array) -> Array:
    """The length of each row."""
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)))


def apsides_of(states: Array) -> tuple[Array, Array]:
    """The radii of perigee and apogee, for rows that begin with a mean state."""
    a, e = MU_KM3_S2 / states[:, SPEED] ** 2, np.sqrt(states[:, 1] ** 2 + states[:, 2] ** 2)
    return a * (1.0 - e), a * (1.0 + e)


def angle_rate(state: Array, gravity: Gravity) -> float:
    return float(secular_rates(MeanState(*state[:STATES].tolist()), gravity)[0])


def mean_state(elements: Equinoctial, time: float, precession: float) -> Array:
    """The state of an orbit in a frame that has turned by `precession`."""
    speed, e, plane, _ = elements.rotated(-precession)
    return np.array([speed, e.real, e.imag, plane.real, plane.imag, time, precession])


def elements_of(state: Array, angle: float) -> Equinoctial:
    """The inverse of `mean_state`, at an `angle`."""
    speed, f, g, h, k, _, precession = state[:STATES].tolist()
    return Equinoctial(speed, complex(f, g), complex(h, k), angle).rotated(precession)


def discrepancy(
    elements: Equinoctial, time: float, state: Array, angle: float, gravity: Gravity
) -> Array:
    """What must be added to the `state` at `angle`, for it to have these `elements` at `time`."""
    precession = float(state[PRECESSION])
    seen = MeanState(*mean_state(elements, time, precession).tolist())
    sweep = wrapped(angle + precession - elements.longitude)
    return np.asarray(np.array(coast(seen, sweep, gravity)) - state[:STATES])
