"""Closest approaches, gaps and the start's size, against closed forms and SGP4."""

import numpy as np
import pytest

from rephase import FleetFlightRequest, read_elements
from rephase.planning.fleet_flight import orbits
from rephase.planning.fleet_flight.approaches import SAMPLES_PER_REVOLUTION, closest_approach
from rephase.planning.fleet_flight.layout import present_slots
from rephase.planning.fleet_flight.roster import roster_of
from rephase.solvers.budget import SolverBudget
from rephase.solvers.propagation import frames
from tests.planning.fleet_flight.plane import SETS, body


@pytest.mark.parametrize("seed", range(10))
def test_a_crossing_between_samples_is_found(seed):
    """Two circles in different planes, 1 km apart at their node, which both pass together."""
    when, tilt = np.random.default_rng(seed).uniform([500, 0.01], [2500, 2.0])
    rate, times = 2 * np.pi / 6000, np.linspace(0, 3000, SAMPLES_PER_REVOLUTION // 2 + 1)

    def circle(radius, angle):
        turn = np.exp(1j * rate * (times - when))[:, None]
        axes = radius * np.array([1, -1j * np.cos(angle), -1j * np.sin(angle)])
        return np.hstack([(turn * axes).real, (1j * rate * turn * axes).real])

    found = closest_approach(times, circle(7001, tilt) - circle(7000, 0))
    assert found.distance_km == pytest.approx(1, abs=0.01)
    assert found.time_s == pytest.approx(when, abs=0.01)
    assert found.speed_km_s == pytest.approx(2 * 7000 * rate * np.sin(tilt / 2), rel=1e-3)


def test_gaps_are_filled_at_the_usual_spacing():
    slots = present_slots(np.radians([0, 45, 91, 225, 270]), 500)
    assert np.degrees(slots) == pytest.approx([0, 45, 91, 135.67, 180.33, 225, 270, 315], abs=0.01)


def test_a_start_keeps_pace_with_its_element_set():
    roster = roster_of(FleetFlightRequest.model_validate(body()))
    numerical, week = orbits.kept_model(roster.flight, SolverBudget()), np.array([7 * 86400.0])
    later = read_elements(SETS, epoch="2025-03-17T00:00:00Z")
    resized, raw = [], []
    for satellite, *_ in roster.entries:
        state = later.find(satellite.name).osculating_state
        goal = frames.to_gcrf("TEME", numerical.epoch + 7 * 86400 * 10**6, state)[:3]
        for misses, start in (
            (resized, orbits.start_state(satellite, numerical)),
            (raw, frames.to_gcrf("TEME", numerical.epoch, satellite.osculating_state)),
        ):
            misses.append(np.linalg.norm(numerical.fly(0.0, start, week)[0, :3] - goal))
    assert max(resized) < 0.25 * max(raw)
