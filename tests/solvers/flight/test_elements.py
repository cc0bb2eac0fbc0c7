"""Equinoctial and mean elements: round trips, and agreement with classical elements."""

import math

import numpy as np
import pytest

from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.path import elements_of, mean_state
from rephase.solvers.mean.elements import Equinoctial, osculating, wrapped
from tests.planning.flight import judge
from tests.planning.flight.cases import flight


def assert_same(found, given, tolerance):
    assert found[:3] == pytest.approx(given[:3], abs=tolerance)
    assert abs(wrapped(found.longitude - given.longitude)) < tolerance


def random_classical(rng):
    size_and_tilt = rng.uniform([7500.0, 0.0, 0.01], [43000.0, 0.05, math.radians(150)])
    return (*size_and_tilt.tolist(), *rng.uniform(-math.pi, math.pi, 3).tolist())


def test_a_state_has_the_classical_elements_that_made_it():
    rng = np.random.default_rng(2)
    for _ in range(100):
        a, e, tilt, node, perigee, latitude = given = random_classical(rng)
        *found, phase = judge.classical(Equinoctial.from_classical(*given).cartesian()[None])[0]
        expected = [a, e * math.cos(perigee), e * math.sin(perigee), tilt, node]
        assert found == pytest.approx(expected, rel=1e-10, abs=1e-10)
        assert abs(wrapped(phase - latitude)) < 1e-10


@pytest.mark.parametrize("e", [0.0, 1e-9, 0.05, 0.8])
@pytest.mark.parametrize("tilt_deg", [0.0, 1e-7, 90.0, 150.0])
def test_round_trips_through_a_state_and_through_the_turning_frame(e, tilt_deg):
    for angles in np.random.default_rng(3).uniform(-7.0, 7.0, (10, 3)):
        given = Equinoctial.from_classical(9000.0, e, math.radians(tilt_deg), *angles)
        found = Equinoctial(*(each.item() for each in osculating(given.cartesian()[None])))
        assert_same(found, given, 1e-11)
        assert_same(elements_of(mean_state(given, 0.0, 2.0), given.longitude - 2.0), given, 1e-12)


def test_mean_elements_come_back_from_their_osculating_state():
    numerical = Mission.of(flight(None), None, SolverBudget()).numerical
    rng = np.random.default_rng(4)
    for _ in range(10):
        given = Equinoctial.from_classical(*random_classical(rng))
        assert_same(numerical.mean_elements(0.0, numerical.state_with(0.0, given)), given, 1e-8)
