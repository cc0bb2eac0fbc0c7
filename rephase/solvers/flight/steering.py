"""Free steering: an impulse in every cell of a grid of angles."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight import duty, intervals
from rephase.solvers.flight.conic import Checkpoints
from rephase.solvers.flight.linear_model import Cells
from rephase.solvers.flight.path import Departure, Path, make_steps, markers
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.sweeps import IMPULSE, SPEED
from rephase.solvers.propagation.gravity import MU_KM3_S2

_LARGEST_IMPULSE = 0.1
"""Of one cell, as a share of the orbital speed: what the midpoint rule can be trusted with."""

_UNWATCHED_DIP_KM = 2.0
"""The floor is checked as often as it takes for thrust to lower the perigee this far."""

_MOST_CHECKPOINTS = 2000
"""Unless the path has more revolutions, each of which has one."""


@dataclass(frozen=True)
class Steering:
    """Impulses in equal cells, of which the last may be short, and the path that they fly."""

    path: Path
    per_revolution: int
    midway_premium: float = 0.0
    """The extra price of thrust halfway through the flight, which falls to none at its ends.

    It breaks the ties between revolutions, so that the thrust gathers into few of them.
    """
    shadow_margin: float = 0.0
    preference: Array | None = None
    """Under a limit on duty, how much each cell wants of its block's thrust. None for alike."""
    reserve: float = 0.0
    """A further share of the thrust that is held back, to leave the burns room."""

    @property
    def controls(self) -> Array:
        return self.path.steps[1:-1, IMPULSE:]

    @property
    def edges(self) -> Array:
        return _edges(len(self.controls), self.per_revolution, float(self.path.angles[-1]))

    def under(self, departure: Departure) -> Self:
        """The same controls, flown in another problem."""
        path = Path.flown(departure, self.path.steps)
        return replace(self, path=path.following(self.path))

    def moved(self, controls: Array, stretch: float) -> Self:
        path, end = self.path, self.path.end_angle
        end += min(max(stretch, -0.5 * end), end)
        controls = _resized(controls, cell_count(end, self.per_revolution), self.per_revolution)
        steps = grid_steps(controls, self.per_revolution, end)
        return replace(self, path=Path.flown(path.departure, steps).following(path))

    def preferring(self, primer: Array, step: float) -> Self:
        """With its preferences moved by `step` towards the cells of the greatest `primer`."""
        seconds, (budget, block) = self._allowed_seconds(), self._duty_blocks()
        now = duty.shared(seconds, self._preference, budget, block) / np.maximum(seconds, 1e-300)
        best = duty.best_cells(seconds, primer, budget, block)
        return replace(self, preference=now + step * (best - now) + 1e-3)

    def linearised(self) -> Cells:
        path, derivatives = self.path, self.path.derivatives
        departure, influence = path.departure, derivatives.influence[1:-1]
        influence = on_axes(influence, departure.rules)
        cap, times = self.caps(), path.time_at(path.angles[1:-1])
        stretch = np.append(path.by_end_angle(), 1.0)
        checkpoints = None
        if (floor := path.near_floor) is not None:
            cells = np.arange(len(cap) - 1)[:: -self._cells_per_checkpoint(cap)][::-1]
            checkpoints = Checkpoints(
                floor,
                cells,
                path.continuous_states[cells + 1, :3],
                derivatives.from_final(cells + 1),
                influence[:, :3],
            )
        price = midway_price(times / departure.duration, self.midway_premium)
        return Cells(influence, cap, price, cap, np.ones(len(cap), bool), stretch, checkpoints)

    def allowed(self) -> Array:
        """The intervals of angle that shadows and `no_burn` leave."""
        path, forbidden = self.path, self.path.shadows(self.shadow_margin)
        forbidden = np.concatenate([forbidden, path.angle_at(path.departure.no_burn)])
        return intervals.gaps(forbidden, 0.0, float(path.angles[-1]))

    def caps(self) -> Array:
        """The ΔV that the thrust may give in each cell."""
        rules, seconds = self.path.departure.rules, self._allowed_seconds()
        if rules.duty[0] < 1.0:
            seconds = duty.shared(seconds, self._preference, *self._duty_blocks())
        cap = (1.0 - rules.margin) * (1.0 - self.reserve) * self.accelerations() * seconds
        return np.asarray(np.minimum(cap, _LARGEST_IMPULSE * self.path.rows[1:-1, SPEED]))

    def accelerations(self) -> Array:
        """At full thrust in each cell, as the mass falls."""
        departure = self.path.departure
        exponent = departure.model.inverse_exhaust_speed * self.path.spent[1:-1]
        return np.asarray(departure.acceleration * np.exp(np.minimum(exponent, 5.0)))

    def seconds_per_radian(self) -> Array:
        """In each cell of the grid."""
        return np.asarray(MU_KM3_S2 / self.path.rows[1:-1, SPEED] ** 3)

    def _allowed_seconds(self) -> Array:
        angles = np.diff(intervals.measure_until(self.allowed(), self.edges))
        return np.asarray(np.maximum(angles * self.seconds_per_radian(), 0.0))

    def _duty_blocks(self) -> tuple[Array, int]:
        """What each cell adds to its block's seconds of thrust, and the cells in a block."""
        share, span = self.path.departure.rules.duty
        seconds = np.diff(self.edges) * self.seconds_per_radian()
        cells = span / float(seconds.mean())
        return share * seconds, min(max(round(cells), 1), self.per_revolution)

    @property
    def _preference(self) -> Array:
        count = len(self.controls)
        known = np.ones(1) if self.preference is None else self.preference[:count]
        return np.pad(known, (0, count - len(known)), mode="edge")

    def _cells_per_checkpoint(self, cap: Array) -> int:
        speed = float(self.path.rows[0, SPEED])
        dip_per_cell = 4.0 * MU_KM3_S2 / speed**3 * max(float(cap.max()), 1e-300)
        cells = max(_UNWATCHED_DIP_KM / dip_per_cell, len(cap) / _MOST_CHECKPOINTS, 1.0)
        return int(min(cells, self.per_revolution))


def on_axes(influence: Array, rules: BurnRules) -> Array:
    """With no effect from the axes along which there may be no thrust, so that none is used."""
    return influence if all(rules.axes) else influence * np.array(rules.axes)


def midway_price(elapsed: Array, premium: float) -> Array:
    """The price of thrust at each share of the time of flight."""
    elapsed = np.clip(elapsed, 0.0, 1.0)
    return np.asarray(1.0 + 4.0 * premium * elapsed * (1.0 - elapsed))


def cell_count(end: float, per_revolution: int) -> int:
    """The last cell is from a half to one and a half times as wide as the others."""
    return max(round(end * per_revolution / math.tau), 2)


def _edges(count: int, per_revolution: int, end: float) -> Array:
    return np.append(np.minimum(np.arange(count) * math.tau / per_revolution, end), end)


def grid_steps(controls: Array, per_revolution: int, end: float) -> Array:
    """A step in the middle of each cell, between markers of the two ends."""
    edges = _edges(len(controls), per_revolution, end)
    widths = np.diff(edges)
    cells = make_steps(edges[:-1] + 0.5 * widths, widths, widths, controls)
    return np.concatenate([markers(edges[:1]), cells, markers(edges[-1:])])


def _resized(controls: Array, count: int, per_revolution: int) -> Array:
    """With empty cells added, or with the thrust of those removed put in the last.

    The thrust of whole revolutions would be too much for one cell, and keeps its angles instead.
    """
    resized = np.zeros((count, 3))
    resized[: len(controls)] = controls[:count]
    removed = controls[count:]
    first = count - per_revolution * math.ceil(len(removed) / per_revolution)
    if len(removed) > per_revolution and first >= 0:
        resized[first : first + len(removed)] += removed
    else:
        resized[-1] += removed.sum(axis=0)
    return resized
