"""Transfers of several km/s, whose costs are bounded by Hohmann's and by Edelbaum's."""

import math

import numpy as np
import pytest

from rephase import FlightRequest, plan_flight
from tests import regressions
from tests.planning.flight import judge

REGRESSIONS = regressions.beside(__file__)


def bounds_m_s(request):
    """Hohmann's transfer with no change of plane, and Edelbaum's spiral with it."""
    orbits = request.start.orbit, request.target.orbit
    radii = [judge.EARTH_RADIUS_KM + orbit.altitude_km for orbit in orbits]
    first, last = speeds = [1e3 * math.sqrt(judge.MU_KM3_S2 / radius) for radius in radii]
    hohmann = sum(
        speed * abs(math.sqrt(2 * other / sum(radii)) - 1)
        for speed, other in zip(speeds, radii[::-1], strict=True)
    )
    turn = 0.5 * math.pi * math.radians(orbits[0].inclination_deg - orbits[1].inclination_deg)
    return hohmann, math.sqrt(first**2 + last**2 - 2 * first * last * math.cos(turn))


def planned(name):
    request = FlightRequest.model_validate(REGRESSIONS[name])
    plan = plan_flight(request)
    least, most = bounds_m_s(request)
    assert least < plan.delta_v_m_s < most
    assert plan.miss.position_km < 0.1
    return request, plan


@pytest.mark.parametrize("way", ["in one plane", "with a change of plane"])
def test_chemical_burns_from_low_orbit_to_geo_arrive_in_satkit(way):
    request, plan = planned(f"chemical burns to GEO {way}")
    gap = judge.flown(request, plan)[0] - judge.vector(plan.final_state)
    assert np.linalg.norm(gap[:3]) < 1.0


def test_a_spiral_that_magnifies_errors_arrives_with_a_warning():
    _, plan = planned("a sensitive spiral down to low orbit")
    assert "sensitive_flight" in [warning.code for warning in plan.warnings]


def test_a_spiral_whose_first_steps_are_cut_short_is_not_refused():
    planned("a spiral whose first steps are cut short")


def test_a_slight_yaw_on_which_the_node_depends_is_kept_in_the_burns():
    plan = plan_flight(REGRESSIONS["a node that depends on a slight yaw"])
    assert plan.delta_v_m_s < 1.01 * plan.steered_delta_v_m_s
