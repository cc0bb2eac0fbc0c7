"""The conditions at arrival: which elements must match the goal, and how closely."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.path import Path, elements_of
from rephase.solvers.flight.sweeps import PRECESSION, STATES, TIME
from rephase.solvers.mean.conditions import INSIDE, UNSTEERED_KM
from rephase.solvers.mean.elements import Equinoctial, wrapped

_PHASE, _ECCENTRICITY, _INCLINATION, _NODE = 1, [2, 3], 4, 5
"""The rows of `Arrival._errors`, after that of the semi-major axis."""

_STEPS = np.diag([1e-7] * PRECESSION + [1e-5] * 2)
"""Of the central differences. The last two are of angles that reach thousands of radians."""

_ILL_DEFINED_NODE = 0.3
"""While the tilt is under this share of the goal's, the node is no guide."""

_SMALL_TILT, _LONGEST_NODE_STEP = math.radians(5.0), 0.5
"""At a small tilt a little thrust swings a free node far, so each step's swing is bounded."""

_HALF_LINE = math.radians(20.0)
"""A tilt of this much, give or take as much, stands for any tilt that is not negative."""

_DAY_S = 86400.0


class Freedom(NamedTuple):
    """How far each element may end from the goal's, in radians: 0 to match, infinite if free."""

    phase: float = 0.0
    eccentricity: float = 0.0
    inclination: float = 0.0
    node: float = 0.0


class Conditions(NamedTuple):
    """The errors at arrival in km, made linear.

    `jacobian` is by the final state and then the final angle. Each of `slack` has the shape
    (conditions, 3), and adds a vector of length up to its `allowance` to the errors.
    """

    errors: Array
    jacobian: Array
    slack: Array
    allowance: Array


@dataclass(frozen=True)
class Arrival:
    """A goal, whose longitude and `node` count the whole turns that the spacecraft must make."""

    goal: Equinoctial
    node: float
    freedom: Freedom
    initial_plane: complex
    """In the turning frame, where J2 does not move it."""
    by_node: bool
    """Whether phase and perigee are measured from the node, and not from the equinox. The plane is
    then matched as an inclination and a node, in which J2 drift is linear."""
    has_normal_thrust: bool = True

    def later(self, revolutions: int) -> Self:
        """The same slot, reached with that many more revolutions."""
        longitude = self.goal.longitude + math.tau * revolutions
        return replace(self, goal=self.goal._replace(longitude=longitude))

    def aimed_at(self, goal: Equinoctial) -> Self:
        """The same turns, to a better estimate of the goal."""
        longitude = self.goal.longitude + wrapped(goal.longitude - self.goal.longitude)
        node = self.node + wrapped(cmath.phase(goal.plane) - self.node)
        return replace(self, goal=goal._replace(longitude=longitude), node=node)

    @cached_property
    def rows(self) -> list[int]:
        """Those of the six errors that are bounded."""
        return [
            0,
            *(row for group, freedom in self._groups() if freedom < math.inf for row in group),
        ]

    def conditions(self, final: Array, angle: float) -> Conditions:
        point, plane = np.append(final, angle), complex(final[3], final[4])
        jacobian = np.zeros((6, STATES + 1))
        for column, step in enumerate(_STEPS):
            if column != TIME:
                change = self._errors(point + step, plane) - self._errors(point - step, plane)
                jacobian[:, column] = change / (2.0 * step[column])

        rows, slack, allowance = self.rows, [], []
        for group, freedom in self._groups():
            if 0.0 < freedom < math.inf:
                slack.append(np.pad(np.eye(6)[:, group], [(0, 0), (0, 3 - len(group))]))
                allowance.append(freedom * self.goal.semi_major_axis)
        return Conditions(
            self._errors(point, plane)[rows],
            jacobian[rows],
            np.reshape(slack, (-1, 6, 3))[:, rows],
            np.array(allowance),
        )

    def miss(self, reached: Equinoctial) -> tuple[float, float]:
        """The distance and the speed from `reached` to the nearest orbit that will do."""
        goal, freedom = self.goal, self.freedom
        shift = _clipped(wrapped(cmath.phase(reached.plane) - self.node), self._node_freedom)
        tilt = goal.inclination + _clipped(
            reached.inclination - goal.inclination, freedom.inclination
        )
        goal = goal.rotated(shift) if self.by_node else goal
        nearest = Equinoctial(
            goal.speed,
            goal.eccentricity
            + _clipped(reached.eccentricity - goal.eccentricity, freedom.eccentricity),
            cmath.rect(math.tan(0.5 * tilt), self.node + shift),
            reached.longitude if freedom.phase else goal.longitude,
        )
        error = reached.cartesian() - nearest.cartesian()
        return math.hypot(*error[:3]), math.hypot(*error[3:])

    def distance(self, path: Path) -> float:
        """Roughly how far, in km, a path of the mean model ends from an orbit that will do."""
        lateness = float(path.final[TIME]) - path.departure.duration
        sweep = -lateness / path.by_end_angle()[TIME]
        final = path.final + sweep * path.by_end_angle()
        return self.gap(elements_of(final, path.end_angle + sweep))

    def gap(self, reached: Equinoctial) -> float:
        """The `miss` as one distance: its speed counts as what it grows to in a radian."""
        distance, speed = self.miss(reached)
        return max(distance, speed * reached.period / math.tau)

    def gap_a_day_later(self, reached: Equinoctial) -> float:
        return self.gap(self.drifted(reached))

    def drifted(self, reached: Equinoctial) -> Equinoctial:
        """`reached`, moved along its orbit by what it gains on the goal in a day."""
        gain = math.tau * _DAY_S * (1.0 / reached.period - 1.0 / self.goal.period)
        return reached._replace(longitude=reached.longitude + gain)

    def lead(self, final: Array, angle: float) -> float:
        """How many revolutions ahead of the goal a path ends."""
        errors = self._errors(np.append(final, angle), complex(final[3], final[4]))
        return float(errors[_PHASE]) / (math.tau * self.goal.semi_major_axis)

    @cached_property
    def _admits_equator(self) -> bool:
        """Whether the inclination's tolerance takes in the equator, where there is no node."""
        tolerance = self.freedom.inclination
        if tolerance == math.inf:
            return self.goal.inclination < 1e-6
        return tolerance > 0.0 and self.goal.inclination <= tolerance

    @cached_property
    def _node_freedom(self) -> float:
        is_free = self._admits_equator or self.freedom.node >= math.pi
        return math.inf if is_free else self.freedom.node

    @cached_property
    def _is_half_line(self) -> bool:
        """Whether any small tilt will do, but only about the goal's node and not the opposite."""
        is_free = self.freedom.inclination == math.inf
        return is_free and self._node_freedom < math.inf and not self.by_node

    def _groups(self) -> list[tuple[list[int], float]]:
        """The rows that share a tolerance, and that tolerance as a share of the radius."""
        freedom, tilt = self.freedom, self.goal.inclination
        leeway = 0.0 if self.has_normal_thrust else UNSTEERED_KM / self.goal.semi_major_axis
        inclination = max(INSIDE * freedom.inclination, leeway)
        groups = [([_PHASE], freedom.phase), (_ECCENTRICITY, INSIDE * freedom.eccentricity)]
        if self._admits_equator:
            disc = (
                math.inf if inclination == math.inf else 2.0 * math.tan(0.5 * (tilt + inclination))
            )
            return [*groups, ([_INCLINATION, _NODE], disc)]
        if self._is_half_line:
            inclination = _HALF_LINE
        if self._node_freedom < math.inf:
            node = max(INSIDE * freedom.node * math.sin(tilt), leeway)
        elif tilt < _SMALL_TILT and inclination < math.inf and self.has_normal_thrust:
            node = _LONGEST_NODE_STEP * tilt
        else:
            node = math.inf
        return [*groups, ([_INCLINATION], inclination), ([_NODE], node)]

    def _errors(self, point: Array, about: complex) -> Array:
        """In semi-major axis, phase, eccentricity (two), inclination and node.

        `about` is the plane, in the turning frame, at which the conditions are made linear.
        """
        goal, reached = self.goal, elements_of(point, float(point[STATES]))
        plane = complex(point[3], point[4])
        reference = self.initial_plane if self.by_node else about
        shift = point[PRECESSION] + cmath.phase(reference) - self.node
        shift += cmath.phase(plane * reference.conjugate())
        is_boxed = self.freedom.inclination > 0.0 or self.freedom.node > 0.0
        is_boxed = is_boxed and not (self._is_half_line and self.freedom.node == 0.0)

        if self._admits_equator:
            tilt = 2.0 * plane
        elif self._node_freedom == math.inf:
            along = plane * cmath.rect(1.0, -cmath.phase(about))
            tilt = complex(2.0 * math.atan(along.real) - goal.inclination, 2.0 * along.imag)
        elif (self.by_node or is_boxed) and abs(about) > _ILL_DEFINED_NODE * abs(goal.plane):
            across = (shift if self.by_node else wrapped(shift)) * math.sin(goal.inclination)
            tilt = complex(reached.inclination - goal.inclination, across)
        else:
            tilt = (reached.plane - goal.plane) * cmath.rect(2.0, -self.node)
            tilt /= 1.0 + abs(goal.plane) ** 2

        if self._is_half_line:
            tilt += goal.inclination - _HALF_LINE

        aligned = reached.rotated(-shift) if self.by_node else reached
        eccentricity = aligned.eccentricity - goal.eccentricity
        errors = (
            2.0 * (1.0 - reached.speed / goal.speed),
            aligned.longitude - goal.longitude,
            eccentricity.real,
            eccentricity.imag,
            tilt.real,
            tilt.imag,
        )
        return np.asarray(np.multiply(goal.semi_major_axis, errors))


_Number = TypeVar("_Number", float, complex)


def _clipped(offset: _Number, limit: float) -> _Number:
    return offset if abs(offset) <= limit else offset * (limit / abs(offset))
