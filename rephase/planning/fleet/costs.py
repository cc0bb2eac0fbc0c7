"""What moves cost the members of a fleet, in scaled units and on arrays.

With a deadline a move's cost is its ΔV, and without one it is the least time in which it can be
flown. A move that cannot be flown costs infinity.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rephase.atlas import MAX_DELTA_L, Atlas
from rephase.messages import Message
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.rephasing import equivalent
from rephase.planning.rephasing.equivalent import MoveStatus, ScaledMove
from rephase.solvers.averaged import farthest_radius
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array, Real

_NO_MOVE_DEG = 1e-11  # Covers the rounding in a difference of phases.
CHUNK = 16384  # Moves solved at once: their arrays stay in the cache.
_RESOLUTION = 1e-4  # Of the search for a time that clears the surface or spares the tank.


class Obstacle(IntEnum):
    NONE = 0
    TOO_SOON = 1
    IMPACT = 2
    PROPELLANT = 3
    OUT_OF_RANGE = 4


class Costs(NamedTuple):
    phase_deg: Array
    cost: Array
    delta_v: Array
    obstacle: Array


def short_way(phase_deg: Real) -> Array:
    """The same move within ±180°, and exactly zero if only rounding tells it from none."""
    wrapped = phase_deg - 360.0 * np.round(phase_deg / 360.0)
    return np.where(abs(wrapped) < _NO_MOVE_DEG, 0.0, wrapped)


def long_way(short_deg: Array) -> Array:
    return np.asarray(short_deg - np.copysign(360.0, short_deg))


class FleetCostModel:
    """The spacecraft of a fleet. `who` indexes them, and has the shape of `phase_deg`."""

    def __init__(
        self, atlas: Atlas, orbit: Orbit, crafts: Sequence[Spacecraft], time_limit_s: float
    ) -> None:
        self.atlas, self.units = atlas, Units.of(orbit)
        body = orbit.central_body
        self._surface = 0.0 if body is None else body.radius_km / self.units.length_km
        self.parameters = np.array([_parameters(craft, self.units) for craft in crafts])
        """A row for each spacecraft: `a_max`, `inverse_exhaust_speed` and the ΔV in its tank."""
        remedy = Message("Give the slots, plan fewer satellites at once, or raise `time_limit_s`.")
        self.solver_budget = SolverBudget(time_limit_s, "Planning the fleet", remedy)

    def costs(self, who: Real, phase_deg: Array, deadline: float | None) -> Costs:
        """The cost of each move, the way round that `phase_deg` says."""
        figures = np.zeros((3, phase_deg.size))
        who, phases = who.ravel(), phase_deg.ravel()
        moving = np.flatnonzero(phases)
        for start in range(0, moving.size, CHUNK):
            part = moving[start : start + CHUNK]
            parameters, delta_t_f = self.parameters[who[part]].T, -np.radians(phases[part])
            if deadline is None:
                cost, delta_v, obstacle = self._fastest_flyable(parameters, delta_t_f)
            else:
                delta_v, obstacle = self._by(parameters, delta_t_f, np.full(part.size, deadline))
                cost = delta_v
            figures[:, part] = np.where(obstacle, np.inf, cost), delta_v, obstacle
        return Costs(phase_deg, *figures.reshape(3, *phase_deg.shape))

    def _by(self, parameters: Array, delta_t_f: Array, deadline: Array) -> tuple[Array, Array]:
        """The ΔV of each move by its deadline, and its obstacle."""
        self.solver_budget.check()
        a_max, inverse_exhaust_speed, tank = parameters
        move = equivalent.by_deadline(self.atlas, a_max, delta_t_f, deadline, inverse_exhaust_speed)
        return move.delta_v, self._obstacle(move, tank)

    def _obstacle(self, move: ScaledMove, tank: Array) -> Array:
        """What `estimate` would refuse each move for."""
        radius = farthest_radius(move.delta_l, move.burn_fraction, move.drift_speed)
        causes = {
            Obstacle.TOO_SOON: move.status == MoveStatus.TOO_SOON,
            Obstacle.OUT_OF_RANGE: move.status != MoveStatus.OK,
            Obstacle.IMPACT: radius < self._surface,
            Obstacle.PROPELLANT: move.delta_v > tank,
        }
        return np.select(list(causes.values()), list(causes), Obstacle.NONE)

    def _fastest_flyable(self, parameters: Array, delta_t_f: Array) -> tuple[Array, Array, Array]:
        """Time, ΔV and obstacle. Where the fastest move is ruled out, a slower one may not be."""
        self.solver_budget.check()
        a_max, inverse_exhaust_speed, tank = parameters
        move = equivalent.fastest(self.atlas, a_max, delta_t_f, inverse_exhaust_speed)
        duration, delta_v, obstacle = move.time_of_flight, move.delta_v, self._obstacle(move, tank)
        blocked = np.flatnonzero(obstacle)
        if blocked.size:
            slowest = MAX_DELTA_L + delta_t_f[blocked]
            least_delta_v, lasting = self._by(parameters[:, blocked], delta_t_f[blocked], slowest)
            delta_v[blocked], obstacle[blocked] = least_delta_v, lasting
            recoverable = blocked[lasting == Obstacle.NONE]
            if recoverable.size:
                duration[recoverable], delta_v[recoverable] = self._slowed(
                    parameters[:, recoverable],
                    delta_t_f[recoverable],
                    duration[recoverable],
                    delta_v[recoverable],
                )
        return duration, delta_v, obstacle

    def _slowed(
        self, parameters: Array, delta_t_f: Array, refused: Array, delta_v: Array
    ) -> tuple[Array, Array]:
        """Bisect between a time that is `refused` and the longest, which costs `delta_v`."""
        a_max, inverse_exhaust_speed, tank = parameters
        flown = MAX_DELTA_L + delta_t_f

        def attempt(which: Real, times: Array) -> None:
            cost, obstacle = self._by(parameters[:, which], delta_t_f[which], times)
            refused[which] = np.where(obstacle, times, refused[which])
            flown[which] = np.where(obstacle, flown[which], times)
            delta_v[which] = np.where(obstacle, delta_v[which], cost)

        # If the tank is the obstacle, the move that empties it all but settles the search.
        if (some := np.flatnonzero(tank < np.inf)).size:
            emptying = equivalent.within_budget(
                self.atlas, a_max[some], delta_t_f[some], tank[some], inverse_exhaust_speed[some]
            ).time_of_flight
            for margin in (0.45 * _RESOLUTION, -0.45 * _RESOLUTION):
                attempt(some, np.clip(emptying * (1.0 + margin), refused[some], flown[some]))
        while (some := np.flatnonzero(flown > refused * (1.0 + _RESOLUTION))).size:
            attempt(some, np.minimum(np.sqrt(flown * refused), 4.0 * refused)[some])
        return flown, delta_v


def _parameters(craft: Spacecraft, units: Units) -> tuple[float, float, float]:
    a_max, inverse_exhaust_speed = ScaledSpacecraft.of(craft, units)
    if craft.mass_kg is None or craft.dry_mass_kg is None:
        return a_max, inverse_exhaust_speed, math.inf
    return (
        a_max,
        inverse_exhaust_speed,
        math.log(craft.mass_kg / craft.dry_mass_kg) / inverse_exhaust_speed,
    )
