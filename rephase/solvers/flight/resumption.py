"""A flight that goes on with an earlier plan's burns: as they are, or with the least change."""

import cmath
from dataclasses import replace

import numpy as np

from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Arrival
from rephase.solvers.flight.burns import Pricing, Schedule
from rephase.solvers.flight.correction import (
    TRUSTED_CHANGE_KM,
    ThrustShortfallError,
    shadow_margin_km,
)
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.path import Path, elements_of
from rephase.solvers.flight.steering import Steering
from rephase.solvers.flight.sweeps import PRECESSION
from rephase.solvers.flight.tracing import CELLS_PER_REVOLUTION, traced
from rephase.solvers.flight.trial import Trial, flown
from rephase.solvers.flight.windows import WantedBurns, windows_for
from rephase.solvers.mean import phase
from rephase.solvers.rocket import delta_v_from


def as_planned(planner: Planner, duration: float, burns: Array) -> Trial:
    """Where these burns lead, judged against the nearest turn of the slot."""
    departure, numerical, state = planner.departure_for(duration), planner.numerical, planner.state
    if departure.acceleration * burns[:, 1].sum() * departure.model.inverse_exhaust_speed >= 1.0:
        raise ThrustShortfallError(1.0)  # They would burn more than the whole mass.
    path = traced(departure, burns, numerical, state, planner.curve.shortest)
    trial = flown(burns, path, _ending_as(path, planner), planner.slot, numerical, state)
    by_node = phase.counts_from_node(departure.start, trial.arrival.goal)
    arrival = replace(trial.arrival, by_node=by_node)
    return trial._replace(arrival=arrival.later(round(arrival.lead(path.final, path.end_angle))))


def mended(planner: Planner, trial: Trial) -> Trial:
    """The burns of `as_planned`, changed as little as will make them arrive under the rules.

    Raises `ThrustShortfallError` or `NotConvergedError` if they cannot be.
    """
    if not trial.arrival.gap(trial.seen) < TRUSTED_CHANGE_KM:
        raise ThrustShortfallError(1.0)
    path, margin = trial.path, shadow_margin_km(trial.arrival, planner.numerical)
    steering = Steering(path, CELLS_PER_REVOLUTION, shadow_margin=margin)
    if not len(steering.allowed()):
        raise ThrustShortfallError(1.0)
    windows, impulses, centres = windows_for(
        steering, _wanted(path, trial.burns), planner.solver_budget
    )
    if not len(impulses):
        raise ThrustShortfallError(1.0)
    schedule = Schedule.along(path, windows, impulses, centres, Pricing(0.0, 0.0), margin)
    return planner.correction(trial.arrival).mend(schedule)


def _ending_as(path: Path, planner: Planner) -> Arrival:
    """An arrival with the whole turns that the path makes."""
    departure, final = path.departure, path.final
    initial_plane = complex(*departure.initial[3:5])
    turned = cmath.phase(complex(*final[3:5]) * initial_plane.conjugate())
    return Arrival(
        elements_of(final, path.end_angle),
        float(final[PRECESSION]) + cmath.phase(initial_plane) + turned,
        planner.slot.aim.freedom,
        initial_plane,
        by_node=False,
        has_normal_thrust=departure.rules.axes[2],
    )


def _wanted(path: Path, burns: Array) -> WantedBurns:
    """The burns as angles, each with the room that its thrust margin takes."""
    departure = path.departure
    impulse = departure.acceleration * np.cumsum(np.append(0.0, burns[:, 1]))
    sizes = np.diff(delta_v_from(impulse, departure.model.inverse_exhaust_speed))
    first, last = path.angle_at(np.cumsum(burns[:, :2], axis=1)).T
    centres, widths = 0.5 * (first + last), (last - first) / (1.0 - departure.rules.margin)
    starts = np.maximum(np.minimum(centres - 0.5 * widths, path.end_angle - widths), 0.0)
    return WantedBurns(
        np.column_stack([starts, starts + widths]), sizes[:, None] * burns[:, 2:], centres
    )
