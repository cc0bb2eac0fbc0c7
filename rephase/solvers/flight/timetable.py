"""Windows that obey an operator's limits whatever part of each is burnt.

Each wanted burn gets a window as near as it can to its time, or else to the same angle on another
revolution. The windows then grow into the room that is left, and spare ones fill the gaps.
"""

import bisect
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.path import Path
from rephase.solvers.flight.rules import BurnRules

_CLOCK_CHANGE = 2e-3
"""Windows are fixed in angle, so their times stretch by up to this share as the burns settle."""

_LONGEST_SHIFT = math.radians(35.0)
"""A burn that would move further round the orbit goes to another revolution instead."""

_LEAST_PART = 0.5
"""A burn that is offered less of its length than this goes to another revolution too."""

_GROWTH = (0.08, 0.15, 0.3, 1.0, 1.0)
"""The shares by which the windows grow in turn, so that neighbours divide the room fairly."""

_LEAST_GROWTH = math.radians(30.0)
_NEARBY_REVOLUTIONS = 30
_SPARES, _SPARE_WIDTH = 240, math.radians(60.0)


class Placed(NamedTuple):
    """Windows in order of time."""

    bounds: Array
    centres: Array
    """Of the burns, as times."""
    source: list[int]
    """The wanted burn that each is for, or −1 for a spare."""


def place(
    path: Path, allowed: Array, centres: Array, durations: Array, solver_budget: SolverBudget
) -> Placed:
    """Windows for burns of these `durations`, wanted at the angles `centres` of a steered path."""
    rules, duration = path.departure.rules, path.departure.duration
    table = _Timetable(_tightened(rules), path.time_at(allowed))
    radian = duration / path.end_angle
    shortest = (1.0 + 5.0 * _CLOCK_CHANGE) * path.departure.shortest_burn / (1.0 - rules.margin)
    reach = _NEARBY_REVOLUTIONS + int(4.0 * max(rules.min_coast, table.span) / (math.tau * radian))
    turns = math.tau * np.array(sorted(range(-reach, reach + 1), key=abs))

    # The ends of the flight have the most leverage, so they choose first.
    for burn in np.argsort(np.minimum(centres, path.end_angle - centres)).tolist():
        solver_budget.check()
        length = max(float(durations[burn]) / (1.0 - rules.margin), shortest, 1e-3 * radian)
        length = min(length, table.rules.duty_burn)
        angles = centres[burn] + turns
        for time in path.time_at(angles[(angles >= 0.0) & (angles <= path.end_angle)]).tolist():
            least = max(_LEAST_PART * length, shortest)
            if table.add(time, length, least, _LONGEST_SHIFT * radian + 0.2 * length, burn):
                break
    burn_centres = {source: 0.5 * (a + b) for a, b, source in table.windows}

    for share in _GROWTH:
        solver_budget.check()
        for index, (start, end, _) in enumerate(table.windows):
            table.grow(index, share * min(max(end - start, _LEAST_GROWTH * radian), 2.0 * radian))

    ends = np.arange(0.25, 8.0) * 0.5 * math.pi
    spread = np.linspace(0.0, 1.0, _SPARES) * path.end_angle + 2.4 * (np.arange(_SPARES) % 5)
    angles = np.concatenate([ends, path.end_angle - ends, spread])
    length = max(min(_SPARE_WIDTH * radian, rules.duty_burn), shortest)
    for time in path.time_at(angles[(angles > 0.0) & (angles < path.end_angle)]).tolist():
        table.add(time, length, max(0.1 * length, shortest), length, -1)

    bounds = np.reshape([window[:2] for window in table.windows], (-1, 2))
    middles = [burn_centres[s] if s >= 0 else 0.5 * (a + b) for a, b, s in table.windows]
    return Placed(bounds, np.array(middles), [window[2] for window in table.windows])


def _tightened(rules: BurnRules) -> BurnRules:
    return rules._replace(
        min_coast=(1.0 + _CLOCK_CHANGE) * rules.min_coast,
        duty_burn=max((1.0 - _CLOCK_CHANGE) * rules.duty_burn, rules.min_burn),
        duty_span=(1.0 + _CLOCK_CHANGE) * rules.duty_span,
    )


@dataclass
class _Timetable:
    rules: BurnRules
    allowed: Array
    windows: list[tuple[float, float, int]] = field(default_factory=list)
    """Start, end and source, in order."""

    @property
    def span(self) -> float:
        """How far apart two windows can be and still share a limit on duty."""
        return self.rules.duty_span if self.rules.duty_span < math.inf else 0.0

    def add(self, centre: float, length: float, least: float, shift: float, source: int) -> bool:
        """Add a window of `least` to `length`, centred within `shift`, if there is room."""
        index = bisect.bisect(
            self.windows, centre, key=lambda window: 0.5 * (window[0] + window[1])
        )
        low, high = self._room(index - 1, index, centre)
        low, high = (
            max(low, centre - shift - 0.5 * length),
            min(high, centre + shift + 0.5 * length),
        )
        length = min(length, high - low)
        for attempt in range(1, 6):
            start = min(max(centre - 0.5 * length, low), high - length)
            if length < least or abs(start + 0.5 * length - centre) > shift:
                break
            self.windows.insert(index, (start, start + length, source))
            if (excess := self._excess_duty(index)) <= 0.0:
                return True
            del self.windows[index]
            length -= attempt * excess + 1e-6
        return False

    def grow(self, index: int, extra: float) -> None:
        """Lengthen a window by up to `extra` in all."""
        start, end, source = self.windows[index]
        low, high = self._room(index - 1, index + 1, 0.5 * (start + end))
        for attempt in range(1, 5):
            earlier = min(max(start - low, 0.0), max(0.5 * extra, extra - max(high - end, 0.0)))
            later = min(max(high - end, 0.0), extra - earlier)
            self.windows[index] = (start - earlier, end + later, source)
            if (excess := self._excess_duty(index)) <= 0.0:
                return
            if (extra := earlier + later - attempt * excess - 1e-6) <= 0.0:
                break
        self.windows[index] = (start, end, source)

    def _room(self, before: int, after: int, time: float) -> tuple[float, float]:
        """The part of the allowed interval nearest `time` that two neighbours leave."""
        low, high = self.allowed[intervals.nearest(self.allowed, np.array(time))].tolist()
        if before >= 0:
            low = max(low, self.windows[before][1] + self.rules.min_coast)
        if after < len(self.windows):
            high = min(high, self.windows[after][0] - self.rules.min_coast)
        return low, high

    def _excess_duty(self, index: int) -> float:
        if not self.span:
            return -math.inf
        start, end, _ = self.windows[index]
        first = bisect.bisect(self.windows, start - self.span, key=lambda window: window[1])
        last = bisect.bisect(self.windows, end + self.span, key=lambda window: window[0])
        return self.rules.excess_duty(np.array(self.windows[first:last])[:, :2])
