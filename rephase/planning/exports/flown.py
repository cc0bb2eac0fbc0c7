"""A flight plan flown again in its own forces: its path, and where it ends. Needs Numba."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from rephase.formats import utc
from rephase.formats.angles import short_way_deg
from rephase.formats.oem import OemSegment
from rephase.planning.exports import ephemeris
from rephase.planning.exports.frames import in_frame
from rephase.planning.exports.request import FileArrival, FlightFrame
from rephase.planning.flight import FlightPlan, Propagator
from rephase.planning.flight.forces import ForceModel, final_orbits, powered_craft
from rephase.planning.flight.report import burn_rows, state_row
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.numerical import KEPT, SIDEREAL_DAY_S
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.phase import lead_along_track

_STATES_PER_REVOLUTION = (90, 60, 40)
"""The first that fits the file is used. The harmonics of gravity need more than a circle does."""

_SLIVER_KM_S = 1e-8
_SLIVER_S = 0.1
"""A coast joins a burn's segment if it is this brief, and thrust would add so little during it."""

_GEO_PERIOD_SHARE = 0.04
_GEO_TILT = math.radians(70.0)
"""An orbit has a longitude if its period is this near a sidereal day, and it is tilted less."""


class FlownPath:
    """Times are ticks: whole microseconds from the start. `check` is called during each flight."""

    def __init__(
        self, plan: FlightPlan, check: Callable[[], object], propagator: Propagator | None = None
    ) -> None:
        assert plan.initial_state.epoch is not None
        self.epoch, self.plan = utc.parse(plan.initial_state.epoch), plan
        forces = ForceModel(self.epoch, plan.forces, propagator, check)
        self._numerical = forces.numerical(powered_craft(plan.spacecraft))
        self._start = state_row(plan.initial_state)
        self._burns = burn_rows(plan.burns)
        self._end = round(plan.time_of_flight_s * utc.SECOND)
        edges = np.rint(np.cumsum(self._burns[:, :2], axis=1).ravel() * utc.SECOND)
        self._edges = np.maximum.accumulate(edges.clip(0, self._end)).astype(np.int64)
        """Each burn's ignition and cut-off, in turn."""
        self._period = self._numerical.mean_elements(0.0, self._start).period * utc.SECOND

    def segments(self, frame: FlightFrame) -> list[OemSegment]:
        """One for each burn and each coast, so that nothing is interpolated across an edge."""
        bounds = self._segment_bounds()
        lengths = np.diff(bounds)
        for density in _STATES_PER_REVOLUTION:
            steps = np.maximum(ephemeris.DEGREE, np.ceil(density * lengths / self._period))
            counts = (lengths > 0) * (np.minimum(steps, lengths).astype(np.int64) + 1)
            if counts.sum() <= ephemeris.MAX_STATES:
                break
        ephemeris.check_size(int(counts.sum()))
        arcs = zip(itertools.pairwise(bounds), counts, strict=True)
        ticks = np.rint(np.concatenate([np.linspace(*ends, n) for ends, n in arcs])).astype(
            np.int64
        )
        instants = self.epoch + ticks
        states = in_frame(frame, instants, self._flown(ticks))
        return [
            OemSegment(
                _arc_name(arc), instants[rows], states[rows], min(ephemeris.DEGREE, len(rows) - 1)
            )
            for arc, rows in enumerate(np.split(np.arange(len(ticks)), counts.cumsum()[:-1]))
            if len(rows)
        ]

    def table(self, frame: FlightFrame, rows: int) -> dict[str, list[float] | list[str]]:
        """Both sides of each edge of a burn, and even steps that make up the `rows`."""
        ticks = np.concatenate([[0, self._end], self._edges, self._edges - 1])
        ticks = np.unique(ticks.clip(0, self._end))
        even = np.linspace(0, self._end, max(rows - len(ticks), 0) + 2)
        ticks = np.union1d(ticks, np.rint(even).astype(np.int64))
        # The phase is unwrapped, which needs a sample in each revolution.
        dense = np.union1d(ticks, np.arange(0, self._end, int(self._period)))
        flown, kept = self._flown(dense), np.searchsorted(dense, ticks)
        stayed = self._numerical.of(KEPT).fly(0.0, self._start, dense / utc.SECOND)
        radial, transverse, normal = self._acceleration_m_s2(ticks).T.tolist()
        states = in_frame(frame, self.epoch + ticks, flown[kept])
        names = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
        return {
            "time_s": (ticks / utc.SECOND).tolist(),
            "radius_km": np.linalg.norm(states[:, :3], axis=1).tolist(),
            "phase_deg": _angles_ahead_deg(flown, stayed)[kept].tolist(),
            "acceleration_radial_m_s2": radial,
            "acceleration_transverse_m_s2": transverse,
            "epoch_utc": [f"{label}Z" for label in utc.labels(self.epoch + ticks)],
            "acceleration_normal_m_s2": normal,
            **dict(zip(names, states.T.tolist(), strict=True)),
        }

    def arrival(self, target_name: str) -> FileArrival:
        """Measured from the plan's final state, and not copied from what was asked."""
        plan, time = self.plan, self.plan.time_of_flight_s
        final = state_row(plan.final_state)
        mean = self._numerical.mean_elements(time, final)
        longitude_deg = ahead_deg = plane_deg = None
        places = []
        if abs(mean.period / SIDEREAL_DAY_S - 1.0) < _GEO_PERIOD_SHARE and (
            mean.inclination < _GEO_TILT
        ):
            longitude_deg = self._mean_longitude_deg(final)
            places.append(f"at {abs(longitude_deg):.3f}° {'W' if longitude_deg < 0 else 'E'}")
        if plan.target.state is not None:
            ahead_deg, plane_deg = _separation_deg(*final_orbits(plan, self._numerical))
            places.append(
                f"{abs(ahead_deg):.3f}° {'behind' if ahead_deg < -5e-4 else 'ahead of'} "
                f"{target_name} and {plane_deg:.3f}° from its plane"
            )
        return FileArrival(
            epoch=plan.arrival_utc,
            delta_v_m_s=plan.delta_v_m_s,
            longitude_deg=longitude_deg,
            ahead_deg=ahead_deg,
            plane_difference_deg=plane_deg,
            summary=f"Arrives {', '.join(places)} on {plan.arrival_utc[:19]}Z, "
            f"for {plan.delta_v_m_s:.4g} m/s.",
        )

    def gap_to_final_state_km(self) -> float:
        """How far from the plan's final state its burns end, with speed counted over a radian."""
        time = np.array([self.plan.time_of_flight_s])
        gap = self._numerical.fly(0.0, self._start, time, self._burns)[0]
        gap = gap - state_row(self.plan.final_state)
        radian_s = self._period / utc.SECOND / math.tau
        return float(np.maximum(np.linalg.norm(gap[:3]), radian_s * np.linalg.norm(gap[3:])))

    def _segment_bounds(self) -> utc.Instants:
        """The ends of the coasts and burns in turn. A sliver of coast is given no length."""
        bounds = np.concatenate([[0], self._edges, [self._end]])
        sliver_s = min(_SLIVER_S, _SLIVER_KM_S / self._numerical.craft.acceleration_km_s2)
        for first in range(0, len(bounds), 2):
            if bounds[first + 1] - bounds[first] < sliver_s * utc.SECOND:
                is_last = first + 2 == len(bounds)
                bounds[first : first + 2] = bounds[first + is_last]
        return bounds

    def _flown(self, ticks: utc.Instants) -> Array:
        return self._numerical.fly(0.0, self._start, ticks / utc.SECOND, self._burns)

    def _acceleration_m_s2(self, ticks: utc.Instants) -> Array:
        """Rows in RTN. A burn holds from its ignition until the tick before its cut-off."""
        craft, acceleration = self._numerical.craft, np.zeros((len(ticks), 3))
        burn, is_on = np.divmod(np.searchsorted(self._edges, ticks, side="right"), 2)
        rows = np.flatnonzero(is_on)
        burns, earlier_s = self._burns[burn[rows]], np.cumsum(np.append(0.0, self._burns[:, 1]))
        burnt_s = earlier_s[burn[rows]] + ticks[rows] / utc.SECOND - burns[:, 0]
        mass = 1.0 - craft.acceleration_km_s2 * craft.inverse_exhaust_s_km * burnt_s
        acceleration[rows] = 1e3 * craft.acceleration_km_s2 * burns[:, 2:] / mass[:, None]
        return acceleration

    def _mean_longitude_deg(self, final: Array) -> float:
        burnt_s = float(self._burns[:, 1].sum())
        track = self._numerical.ground_track(self.plan.time_of_flight_s, final, burnt_s)
        return float(short_way_deg(0.0, math.degrees(track[1:-1].mean())))


def _arc_name(arc: int) -> str:
    burns_before, is_burn = divmod(arc, 2)
    if is_burn:
        return f"Burn {burns_before + 1}"
    return f"Coast after burn {burns_before}" if burns_before else "Coast from the start"


def _angles_ahead_deg(states: Array, others: Array) -> Array:
    """How far each state is ahead of the other, in the other's plane, without wrapping."""
    position, other = states[:, :3], others[:, :3]
    normal = np.cross(other, others[:, 3:])
    forward = np.cross(normal / np.linalg.norm(normal, axis=1, keepdims=True), other)
    angles = np.arctan2((position * forward).sum(axis=1), (position * other).sum(axis=1))
    return np.asarray(np.degrees(np.unwrap(angles)))


def _separation_deg(own: Equinoctial, other: Equinoctial) -> tuple[float, float]:
    """The lead along the track, Δu + ΔΩ cos i, and the angle between the planes."""
    # Each plane is its normal's stereographic projection.
    half = math.atan2(abs(own.plane - other.plane), abs(1.0 + own.plane * other.plane.conjugate()))
    return math.degrees(lead_along_track(own, other)), math.degrees(2.0 * half)
