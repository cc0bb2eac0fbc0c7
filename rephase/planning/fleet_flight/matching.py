"""Who may take which slot: a closed-form cost that narrows the choice, and the matching."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from rephase.planning.fleet_flight import layout
from rephase.planning.fleet_flight.layout import Coast
from rephase.planning.flight import Tolerances
from rephase.solvers.elementwise import Array
from rephase.solvers.mean.phase import node_gap

OUT_OF_REACH_M_S = 1e6
"""Added to the cost of a pair that cannot be flown, so that it is chosen only as a last resort."""

_CONVEXITY = 1.02
"""Drifting costs in proportion to the angle, so one long move ties with two short ones. This power
of the costs decides for the short ones, in which nobody passes a neighbour."""

_OFFSETS = 24
_OFFSET_PASSES = 3
_SLOTS_PER_SPARE = 16


class Mover(NamedTuple):
    coast: Coast
    acceleration_m_s2: float
    is_spare: bool


class DriftCosts(NamedTuple):
    """ΔV by thrusting to a drift orbit, coasting, and thrusting into the slot, with J2's node."""

    movers: Sequence[Mover]
    reference: Coast
    box: Tolerances
    """A side that is None is free."""
    duration_s: float

    def to(self, slots: Array) -> Array:
        """In m/s, with a row for each mover."""
        return np.array([self._row(mover, slots) for mover in self.movers])

    def best_even_slots(self, count: int) -> Array:
        """By a scan over one spacing, repeated more finely about the best offset."""
        ring = np.arange(count) * math.tau / count

        def total(offset: float) -> float:
            costs = self.to(ring + offset)
            return sum(costs[pair] ** _CONVEXITY for pair in match(costs).items())

        best, span = 0.0, math.tau / count
        for _ in range(_OFFSET_PASSES):
            best = min((best + span * np.linspace(-0.5, 0.5, _OFFSETS + 1)).tolist(), key=total)
            span *= 2.0 / _OFFSETS
        return np.sort((ring + best) % math.tau)

    def candidates(self, slots: Array) -> dict[tuple[int, int], float]:
        """The pairs that are worth a true price, with this one. They hold a complete matching.

        They are each mover's slot in the best matching, the two beside it, and its cheapest slots.
        """
        costs = self.to(slots)
        pairs = {
            (row, (slot + step) % len(slots))
            for row, slot in match(costs).items()
            for step in (-1, 0, 1)
        }
        for row, mover in enumerate(self.movers):
            cheapest = np.argsort(costs[row])[: _SLOTS_PER_SPARE if mover.is_spare else 1]
            pairs |= {(row, int(slot)) for slot in cheapest}
        return {pair: float(costs[pair]) for pair in sorted(pairs)}

    def _row(self, mover: Mover, slots: Array) -> Array:
        own, reference, time = mover.coast, self.reference, self.duration_s
        speed, radius = 1e3 * reference.first.speed, 1e3 * reference.first.semi_major_axis
        drift = math.tau * (1.0 / own.first.period - 1.0 / reference.first.period)
        # Each row is one number of whole turns, from stopping the drift at once to keeping it.
        undone = -drift * time / math.tau
        turns = np.arange(math.floor(min(undone, 0.0)) - 1, math.ceil(max(undone, 0.0)) + 2)
        change = slots - layout.phase(own.last, reference.last) + math.tau * turns[:, None]
        gain, slope = change + drift * time, 3.0 * mover.acceleration_m_s2 / radius
        ahead, behind = (_rate_change(s * gain, s * drift, slope, time) for s in (1.0, -1.0))
        in_plane = radius / 3.0 * np.maximum(np.maximum(ahead, behind), abs(drift))

        node = node_gap(own.last, reference.last)
        nodes = node + layout.node_per_phase(reference.first) * change
        tilt = np.hypot(
            _excess(nodes, self.box.node_deg) * math.sin(reference.last.inclination),
            _excess(own.last.inclination - reference.last.inclination, self.box.inclination_deg),
        )
        cost = np.hypot(in_plane, 0.5 * math.pi * speed * tilt).min(axis=0)
        return np.asarray(cost + OUT_OF_REACH_M_S * (cost > mover.acceleration_m_s2 * time))


def match(costs: Array) -> dict[int, int]:
    """The slot of each row that gets one. An infinite cost forbids a pair."""
    rows, slots = linear_sum_assignment(costs**_CONVEXITY)
    return dict(zip(rows.tolist(), slots.tolist(), strict=True))


def _rate_change(gain: Array, drift: float, slope: float, time: float) -> Array:
    """The total change of a rate that rises from `drift` to a plateau, and then falls to zero.

    It changes at `slope`, and its integral over `time` is `gain`. For a gain that is out of reach
    the result goes on growing past `slope * time`.
    """
    reach = slope * time + drift
    discriminant = reach**2 - 2.0 * drift**2 - 4.0 * slope * gain
    return np.asarray(slope * time - np.sign(discriminant) * np.sqrt(np.abs(discriminant)))


def _excess(angle: Array | float, tolerance_deg: float | None) -> Array:
    size = np.abs((np.asarray(angle) + math.pi) % math.tau - math.pi)
    limit = math.inf if tolerance_deg is None else math.radians(tolerance_deg)
    return np.asarray(np.maximum(size - limit, 0.0))
