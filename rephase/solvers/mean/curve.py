"""The estimate of one move against its time of flight, and the times that are sought on it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self, TypeAlias

from rephase.errors import ImpactError, NotConvergedError
from rephase.solvers.first_time import Excess, first_time, time_of_least
from rephase.solvers.mean.estimate import solve_one
from rephase.solvers.mean.legs import Answer, Forces, Status, Table

SPARE_THRUST, RULED_SPARE_THRUST = 0.015, 0.08
"""The least time leaves this share to burns of fixed direction, and to their correction. The
second is for burns that must also fit limits on their timing."""

_RESOLUTION, _SCAN_STEP = 2e-3, 0.2

_ABOUT_THE_LEAST = 1.004


Measure: TypeAlias = Literal["delta_v", "peak_drift"]


class Limit(NamedTuple):
    """A budget, or a limit on drift."""

    measure: Measure
    most: float
    enough: float = 0.0
    """A plan gets no lower than about this, whatever the estimate."""
    noise: float = 0.0
    """What the estimate leaves out may change the measure by this much, however small it is."""


class TargetDecayedError(ImpactError):
    """A passive target re-enters before the time of arrival."""

    def __init__(self, detail: str = "The target re-enters before the arrival.") -> None:
        super().__init__(detail)


@dataclass(frozen=True)
class Curve:
    """Times are whole seconds, which survive a round trip through days and dates.

    A search passes over a time at which the estimate does not converge. If it converges at none,
    it raises `NotConvergedError`.
    """

    leg_for: Callable[[float], Table]
    """A table of one leg, for a time of flight. It may raise `TargetDecayedError`."""
    forces: Forces
    shortest: float
    longest: float
    check: Callable[[Answer], object] = lambda _: None
    """Called with each new answer, and may raise."""
    spare_thrust: float = SPARE_THRUST
    _answers: dict[float, Answer] = field(default_factory=dict, init=False)

    def at(self, duration: float) -> Answer:
        """Raises `TargetDecayedError`."""
        if duration not in self._answers:
            answer = solve_one(self.leg_for(duration), self.forces)
            if answer.status == Status.TARGET_DECAYS:
                raise TargetDecayedError
            self.check(answer)
            self._answers[duration] = answer
        return self._answers[duration]

    def cost(self, duration: float) -> float:
        """Infinite if no flight is known."""
        return self.measured("delta_v", duration)

    def has_flight(self, duration: float) -> bool:
        try:
            return self.cost(duration) < math.inf
        except TargetDecayedError:
            return False

    def edited(self, edit: Callable[[Table], object]) -> Self:
        """The curve of the legs as `edit` leaves them."""

        def leg_for(duration: float) -> Table:
            edit(leg := self.leg_for(duration).copy())
            return leg

        return replace(self, leg_for=leg_for)

    def with_thrust(self, factor: float) -> Self:
        def scale(leg: Table) -> None:
            leg["acceleration"] *= factor

        return self.edited(scale)

    def with_drag(self, factor: float) -> Self:
        def scale(leg: Table) -> None:
            leg["start"]["drag_m2_kg"] *= factor

        return self.edited(scale)

    def least_time(self, after: float = 0.0) -> float | None:
        """The first time from `after` with a little thrust to spare, if there is one.

        Raises `TargetDecayedError` if there is none before the target re-enters.
        """
        weaker = self._weaker

        def excess(duration: float) -> float:
            answer = weaker.at(duration)
            return math.inf if answer.status == Status.NOT_CONVERGED else answer.thrust_ratio

        found = self._first(excess, max(after, self.shortest))
        if found is None and self._lifetime < self.longest:
            raise TargetDecayedError
        if found is None and self.longest_ruled_out() < after:
            raise NotConvergedError("The estimate did not converge.")
        return found

    def longest_ruled_out(self) -> float:
        """The longest time that `least_time` has shown to be too short, or else -inf."""
        tried = self._weaker._answers.items()
        too_short = (time for time, answer in tried if answer.status == Status.TOO_WEAK)
        return max(too_short, default=-math.inf)

    def first_within(self, measure: Measure, limit: float, after: float) -> float | None:
        """The first time from `after` at which there is a flight whose `measure` is in `limit`."""
        return self._first(lambda time: self.measured(measure, time) / limit, after)

    def time_of_least(self, measure: Measure, after: float, enough: float = 0.0) -> float:
        """The first time from `after` at which `measure` is about its least, or low `enough`."""
        last = self._lifetime

        def value(time: float) -> float:
            return self.measured(measure, _whole(time, last))

        best = _whole(time_of_least(value, after, last, _SCAN_STEP), last)
        limit = _ABOUT_THE_LEAST * max(value(best), enough, 1e-300)
        return self._first(lambda time: value(time) / limit, after, best) or best

    def measured(self, measure: Measure, duration: float) -> float:
        answer = self.at(duration)
        return getattr(answer, measure) if answer.status == Status.SOLVED else math.inf

    def _first(self, excess: Excess, first: float, last: float | None = None) -> float | None:
        def search(end: float) -> float | None:
            found = first_time(
                lambda time: excess(_whole(time, end)), min(first, end), end, _RESOLUTION
            )
            return None if found is None else _whole(found, end)

        try:
            return search(last or self.longest)
        except TargetDecayedError:
            if self._lifetime < first:
                raise
            return search(self._lifetime)

    @cached_property
    def _weaker(self) -> Self:
        return self.with_thrust(1.0 - self.spare_thrust)

    @cached_property
    def _lifetime(self) -> float:
        """The longest time, or about the last before the target re-enters."""
        coasting = self.with_thrust(0.0)

        def lasts(duration: float) -> bool:
            try:
                coasting.at(duration)
            except TargetDecayedError:
                return False
            return True

        if lasts(self.longest):
            return self.longest
        gone = first_time(
            lambda time: math.inf if lasts(time) else 0.0, self.shortest, self.longest, _RESOLUTION
        )
        return float(math.floor((gone or self.longest) * (1.0 - 5.0 * _RESOLUTION)))


def _whole(duration: float, last: float) -> float:
    return min(float(math.ceil(duration)), last)
