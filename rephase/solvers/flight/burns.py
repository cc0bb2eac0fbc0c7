"""Burns of full thrust and one direction, each free to change within its own window."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.conic import Checkpoints
from rephase.solvers.flight.linear_model import Cells
from rephase.solvers.flight.path import Departure, Path, apsides_of, make_steps, markers, sizes
from rephase.solvers.flight.steering import cell_count, grid_steps, midway_price, on_axes
from rephase.solvers.flight.sweeps import ANGLE, IMPULSE, SPEED, TIME
from rephase.solvers.propagation.gravity import MU_KM3_S2
from rephase.solvers.rocket import delta_v_from, impulse_for

_CELLS_WITH_DRAG, _CELLS_WITHOUT_DRAG = 12, 4
"""In each revolution, at which the natural forces act."""


_SPARE_PRICE = 0.05
"""In a correction an empty window opens only if the burns would otherwise change by this share."""

_GAP_S = 2e-3
"""Left unused at each end of a window, so that burns stay apart when their dates are rounded."""


class Windows(NamedTuple):
    """Where each burn may lie, as angles.

    A window that shadows or forbidden times cut into parts keeps the part nearest its `anchor`.
    Its burn is flown as that many `pieces`, and if it `is_held` cannot fall under the shortest.
    """

    bounds: Array
    anchor: Array
    pieces: NDArray[np.intp]
    is_held: NDArray[np.bool_]
    seconds: Array
    """The most that it counts for, however the clock stretches it: the duty was shared out so."""


class Pricing(NamedTuple):
    """What is minimised besides ΔV, for the sake of few burns."""

    midway_premium: float
    burn_charge: float
    """The ΔV that each burn must save, as a share of that of the average burn."""
    dearest: float = 0.5
    """The highest premium on a small burn. An empty window opens only if it saves more."""


class Commitment(NamedTuple):
    """The first part of a flight, which is flown by the clock and no longer changed."""

    burns: Array = np.zeros((0, 5))
    """The first rows of `Schedule.burns`."""
    bounds: Array = np.zeros((0, 2))
    """The angles at which the mean model starts and ends each."""
    pieces: Array = np.zeros((0, IMPULSE + 3))
    """The mean model's steps for them."""
    legs: int = 0
    """How many of the calibration's legs it covers."""

    @property
    def end(self) -> float:
        """Of its last burn."""
        start, duration = self.burns[:, :2].T
        return float(np.max(start + duration, initial=-math.inf, where=duration > 0.0))


class _Timing(NamedTuple):
    """Each burn in time, and the window that it lies in."""

    bounds: Array
    earliest: Array
    room: Array
    longest: Array
    start: Array
    duration: Array
    burnt: Array
    """The seconds of thrust before it."""


@dataclass(frozen=True)
class Schedule:
    """Burns and the path that they fly.

    Each burn has two controls: its ΔV as a vector, and its place in its window, from −½ to ½.
    Windows are fixed in angle, and the last path's clock turns them into times. So the burns keep
    to the nodes and the sunlight as the path changes, and always obey the rules on time exactly.
    """

    path: Path
    windows: Windows
    impulses: Array
    places: Array
    pricing: Pricing | None
    """None in a correction, which changes the burns as little as it can."""
    shadow_margin: float | None
    """None once the windows are held still."""
    rows: NDArray[np.intp]
    """The path's row at the start of each burn, then at the end of each, then of each piece."""
    committed: Commitment = field(default_factory=Commitment)

    @classmethod
    def along(
        cls,
        path: Path,
        windows: Windows,
        impulses: Array,
        centres: Array,
        pricing: Pricing,
        shadow_margin: float,
    ) -> Self:
        """Burns that are centred, as nearly as they can be, at these angles of a steered path."""
        places, rows = np.zeros(len(impulses)), np.zeros(0, np.intp)
        draft = cls(path, windows, impulses, places, pricing, shadow_margin, rows)
        timing = draft._timing
        wait = path.time_at(centres) - 0.5 * timing.duration - timing.earliest
        places = np.clip(wait / np.maximum(timing.room - timing.duration, 1e-9), 0.0, 1.0) - 0.5
        return replace(draft, places=places).under(path.departure)

    @property
    def controls(self) -> Array:
        controls = np.zeros((2 * len(self.places), 3))
        controls[::2], controls[1::2, 0] = self.impulses, self.places
        return controls

    @property
    def burns(self) -> Array:
        """A row of start, duration and direction for every window, with empty ones lasting 0 s."""
        timing = self._timing
        start = np.round(timing.start, 6)
        duration = np.minimum(timing.duration, self.path.departure.duration - start)
        burns = np.column_stack([start, np.maximum(duration, 0.0), self._directions])
        return np.concatenate([self.committed.burns, burns[len(self.committed.burns) :]])

    def holding(self, held: NDArray[np.bool_]) -> Self:
        """With these burns too kept from falling under the shortest."""
        return replace(self, windows=self.windows._replace(is_held=self.windows.is_held | held))

    def committing(self, latest: float) -> Self:
        """With half of the open legs committed, but none that ends after the time `latest`."""
        angles, legs = self.path.departure.calibration.angles, self.committed.legs
        legs = min((legs + len(angles) + 1) // 2, int(np.sum(self.path.time_at(angles) < latest)))
        if legs <= self.committed.legs:
            return self
        starts, ends, pieces = np.split(self.rows, [len(self.places), 2 * len(self.places)])
        bounds = self.path.angles[np.column_stack([starts, ends])]
        count = np.searchsorted(bounds[:, 0], angles[legs - 1])
        steps = self.path.steps[pieces[: self.windows.pieces[:count].sum()]]
        return replace(self, committed=Commitment(self.burns[:count], bounds[:count], steps, legs))

    def under(self, departure: Departure) -> Self:
        """The same burns, at the same angles, flown in another problem."""
        return self._flown(departure, self._timing, self.path.end_angle)

    def _flown(self, departure: Departure, timing: _Timing, end: float) -> Self:
        """With a new path to the angle `end`, on which the burns keep their present angles."""
        path, pieces = self.path, self.windows.pieces
        owner, rank = intervals.parts_of(pieces)
        shares = np.array([rank, rank + 1]) / pieces[owner]
        elapsed = shares * timing.duration[owner]
        first, last = path.angle_at(timing.start[owner] + elapsed)
        gained = np.diff(self._delta_v(timing.burnt[owner] + elapsed), axis=0).T
        thrust = make_steps(
            0.5 * (first + last), last - first, 0.0, gained * self._directions[owner]
        )

        per_revolution = _CELLS_WITH_DRAG if departure.model.drag_m2_kg else _CELLS_WITHOUT_DRAG
        grid = grid_steps(np.zeros((cell_count(end, per_revolution), 3)), per_revolution, end)
        starts, ends = path.angle_at(np.array([timing.start, timing.start + timing.duration]))
        _, bounds, committed_steps, _ = self.committed
        starts[: len(bounds)], ends[: len(bounds)] = bounds.T
        thrust[: len(committed_steps)] = committed_steps
        jumps = markers(departure.calibration.angles[departure.calibration.angles < end])
        # Where angles are equal the order is this one: a burn's start, its pieces, its end.
        steps = np.concatenate(
            [grid[:1], jumps, markers(starts), thrust, markers(ends), grid[1:-1]]
        )
        order = np.argsort(steps[:, ANGLE], kind="stable")
        row_of = np.argsort(order)[1 + len(jumps) :]
        count = len(pieces)
        rows = np.concatenate(
            [row_of[:count], row_of[count + len(owner) :][:count], row_of[count:][: len(owner)]]
        )
        impulses = np.add.reduceat(thrust[:, IMPULSE:], np.cumsum(pieces) - pieces)
        flown = Path.flown(departure, np.concatenate([steps[order], grid[-1:]]))
        return replace(self, path=flown, impulses=impulses, rows=rows)

    def moved(self, controls: Array, stretch: float) -> Self:
        end = self.path.end_angle
        end += min(max(stretch, -0.5 * end), end)
        draft = replace(self, impulses=controls[::2], places=controls[1::2, 0])
        return draft._flown(self.path.departure, draft._timed(self._timing.bounds, end), end)

    def held_still(self) -> Self:
        """For corrections: with the windows where they are, and no price on ΔV."""
        windows = self.windows._replace(bounds=self._timing.bounds)
        return replace(self, windows=windows, pricing=None, shadow_margin=None)

    def without(self, dropped: NDArray[np.bool_]) -> Self:
        """With some burns and their windows removed, unless they are committed."""
        kept = ~dropped | (np.arange(len(dropped)) < len(self.committed.burns))
        windows = Windows(*(each[kept] for each in self.windows))  # type: ignore[arg-type]
        draft = replace(
            self, windows=windows, impulses=self.impulses[kept], places=self.places[kept]
        )
        return draft.under(self.path.departure)

    def linearised(self) -> Cells:
        path, timing, pieces = self.path, self._timing, self.windows.pieces
        derivatives, count = path.derivatives, len(pieces)
        at_start, at_end, at_pieces = np.split(derivatives.influence[self.rows], [count, 2 * count])
        mean = np.add.reduceat(at_pieces, np.cumsum(pieces) - pieces) / pieces[:, None, None]
        size, along = sizes(self.impulses), self._directions[:, :, None]
        cap = self._delta_v(timing.burnt + timing.longest) - self._delta_v(timing.burnt)
        shortest = path.departure.shortest_burn
        least = self._delta_v(timing.burnt + shortest) - self._delta_v(timing.burnt)

        # Turning a burn acts all along it, but lengthening or shifting it acts at its ends.
        share = (0.5 + self.places)[:, None, None]
        lengthening = (share * at_start + (1.0 - share) * at_end - mean) @ along
        influence = np.zeros((2 * count, *mean.shape[1:]))
        influence[::2] = on_axes(
            mean + lengthening * along.transpose(0, 2, 1), path.departure.rules
        )
        acceleration = size / np.maximum(timing.duration, 1e-300)
        spare_s = timing.room - timing.duration
        influence[1::2, :, :1] = (
            (at_end - at_start) @ along * (acceleration * spare_s)[:, None, None]
        )

        typical = max(size.sum() / max(np.count_nonzero(size), 1), 1e-6)
        prices, first_open = self._prices(size, typical), len(self.committed.burns)
        influence[: 2 * first_open], prices[:first_open] = 0.0, 0.0

        # The steps are scaled to what is linear: about a radian of length, or of shift.
        radian_s = MU_KM3_S2 / path.rows[self.rows[:count], SPEED] ** 3
        scale = np.minimum(cap, path.departure.acceleration * radian_s)
        scale = np.minimum(scale, np.maximum(size, typical))
        leverage = np.maximum(size, 0.01 * typical) * (spare_s / radian_s + 0.03) ** 2

        checkpoints = None
        if (floor := path.near_floor) is not None:
            rows = self._lowest_rows()
            checkpoints = Checkpoints(
                floor,
                np.arange(1, 2 * count, 2),
                path.continuous_states[rows, :3],
                derivatives.from_final(rows),
                influence[:, :3],
            )
        return Cells(
            influence,
            _interleaved(cap, 0.5),
            _interleaved(prices, 0.0),
            _interleaved(scale, 0.3 / leverage),
            np.arange(2 * count) % 2 == 0,
            np.append(path.by_end_angle(), 1.0),
            checkpoints,
            _interleaved(least * self.windows.is_held, 0.0),
        )

    def _lowest_rows(self) -> NDArray[np.intp]:
        """For each burn, the row of the lowest perigee from its middle to the next one's.

        That need not be its end, as drag and J3 lower a perigee that coasts.
        """
        starts, ends = self.rows[: 2 * len(self.places)].reshape(2, -1)
        perigees, _ = apsides_of(self.path.continuous_states)
        owner = np.searchsorted((starts + ends) // 2, np.arange(len(perigees)), side="right") - 1
        by_height = np.lexsort((perigees, owner))
        owners, firsts = np.unique(owner[by_height], return_index=True)
        rows = ends.copy()
        rows[owners[owners >= 0]] = by_height[firsts][owners >= 0]
        return np.asarray(np.where(perigees[rows] < perigees[ends], rows, ends))

    def _prices(self, size: Array, typical: float) -> Array:
        if self.pricing is None:
            return np.where(
                size > 0.0, 0.0, 1.0 if self.path.departure.rules.min_burn else _SPARE_PRICE
            )
        premium = self.pricing.burn_charge * typical / np.maximum(size, 1e-300)
        elapsed = self._timing.start / self.path.departure.duration
        return midway_price(elapsed, self.pricing.midway_premium) + np.minimum(
            premium, self.pricing.dearest
        )

    @cached_property
    def _directions(self) -> Array:
        return self.impulses / np.maximum(sizes(self.impulses), 1e-300)[:, None]

    @cached_property
    def _timing(self) -> _Timing:
        bounds = self.windows.bounds
        if self.shadow_margin is not None and self.path.departure.sunlit_only:
            shadows = self.path.shadows(self.shadow_margin)
            sunlit = intervals.gaps(shadows, 0.0, self.path.end_angle + math.tau)
            bounds = _within(bounds, sunlit, self.windows.anchor)
        return self._timed(bounds, self.path.end_angle)

    def _timed(self, bounds: Array, end_angle: float) -> _Timing:
        path, departure = self.path, self.path.departure
        end = float(path.time_at(np.array(end_angle)) + departure.calibration.bias[TIME])
        times = path.time_at(bounds)
        if len(allowed := intervals.gaps(departure.no_burn, 0.0, end)):
            times = _within(times, allowed, path.time_at(self.windows.anchor))
        else:
            times[:, 1] = times[:, 0]
        rules = departure.rules
        earliest = times[:, 0] + _GAP_S
        earliest[1:] = np.maximum(earliest[1:], times[:-1, 1] + rules.min_coast)
        still_open = earliest[len(self.committed.burns) :]
        np.maximum(still_open, self.committed.end + rules.min_coast + _GAP_S, out=still_open)
        room = np.maximum(times[:, 1] - _GAP_S - earliest, 0.0)
        longest = (1.0 - rules.margin) * np.minimum(room, self.windows.seconds)
        longest = np.minimum(longest, max((1.0 - rules.margin) * rules.max_burn, rules.min_burn))
        longest *= longest >= departure.shortest_burn
        spent = np.cumsum(np.append(0.0, sizes(self.impulses)))
        wanted = impulse_for(spent, departure.model.inverse_exhaust_speed) / departure.acceleration
        duration = np.maximum(np.diff(wanted), departure.shortest_burn * self.windows.is_held)
        duration = np.minimum(duration, longest) * (sizes(self.impulses) > 0.0)
        start = earliest + (0.5 + self.places) * (room - duration)
        return _Timing(
            bounds, earliest, room, longest, start, duration, np.cumsum(duration) - duration
        )

    def _delta_v(self, burnt_s: Array) -> Array:
        """The ΔV of that much thrust from the start, short of burning the whole mass."""
        departure = self.path.departure
        inverse = departure.model.inverse_exhaust_speed
        impulse = np.minimum(departure.acceleration * burnt_s, 0.99 / max(inverse, 1e-300))
        return np.asarray(delta_v_from(impulse, inverse))


def _within(bounds: Array, allowed: Array, anchors: Array) -> Array:
    """Each of `bounds`, cut to the allowed interval nearest its anchor."""
    limits = allowed[intervals.nearest(allowed, anchors)]
    return np.clip(bounds, limits[:, :1], limits[:, 1:])


def _interleaved(first: Array, second: Array | float) -> Array:
    return np.column_stack(np.broadcast_arrays(first, second)).ravel()
