"""The cost of flight plans against reference optima, a published one, and `refine`."""

import numpy as np
import pytest
from scipy.optimize import fsolve

import rephase
from rephase import plan_flight
from tests.planning.flight import judge
from tests.planning.flight.cases import (
    REFERENCES,
    TWO_BODY,
    flight,
    orbit,
    relocation,
    steered_with_cylinder_m_s,
)
from tests.planning.flight.indirect import indirect_node_change_m_s


@pytest.mark.parametrize("name", REFERENCES)
def test_the_steered_cost_is_the_reference(name):
    request, delta_v_m_s = REFERENCES[name]
    assert steered_with_cylinder_m_s(request) == pytest.approx(delta_v_m_s, rel=0.005)


@pytest.mark.parametrize(
    "name", ["node free", "node free, sunlit", "node matched", "node matched, sunlit", "450 km"]
)
def test_burns_cost_within_three_percent_of_steering(name):
    plan = plan_flight(REFERENCES[name].request)
    assert plan.steered_delta_v_m_s <= plan.delta_v_m_s < 1.03 * plan.steered_delta_v_m_s
    if name == "node matched":
        assert plan.node_free_delta_v_m_s == pytest.approx(5.697, rel=0.005)
        assert "node_cost" in [warning.code for warning in plan.warnings]


def test_the_published_change_of_node_is_beaten_by_seven_percent():
    """Lu, Zhang et al., Acta Astronautica 245 (2026) 924-936, need 561.25 m/s."""
    plan = plan_flight(REFERENCES["node +30°"].request)
    assert plan.delta_v_m_s < min(0.93 * 561.25, 1.03 * plan.steered_delta_v_m_s)
    assert plan.steered_delta_v_m_s == pytest.approx(indirect_node_change_m_s(), rel=0.005)


def test_a_relocation_with_free_eccentricity_costs_what_two_burns_do_in_satkit():
    request = relocation(free=["eccentricity"])
    plan, acceleration = plan_flight(request), request.spacecraft.acceleration_m_s2

    def errors(delta_vs):
        first_s, last_s = delta_vs / acceleration
        burns = [
            {
                "start_s": start_s,
                "duration_s": duration_s,
                "delta_v_m_s": acceleration * duration_s,
                "direction_rtn": [0.0, sign, 0.0],
            }
            for start_s, duration_s, sign in [
                (0.0, first_s, 1.0),
                (plan.time_of_flight_s - last_s, last_s, -1.0),
            ]
        ]
        east_deg, drift = judge.station(request, plan.model_copy(update={"burns": burns}))
        return east_deg + 137.0, drift

    two_burns_m_s = np.sum(fsolve(errors, [3.5, 3.5], xtol=1e-6, epsfcn=1e-8))
    assert two_burns_m_s == pytest.approx(6.864, rel=0.005)
    assert plan.steered_delta_v_m_s == pytest.approx(two_burns_m_s, rel=0.005)


@pytest.mark.parametrize(
    ("altitude_km", "phase_deg", "acceleration", "days"),
    [(550, 180, 5.769e-5, 30), (800, -20, 3e-4, 2), (35786, -36, 1.25e-4, 30), (20000, 5, 2e-4, 3)],
)
def test_with_two_body_forces_the_steered_cost_is_that_of_refine(
    altitude_km, phase_deg, acceleration, days
):
    move = rephase.RephasingRequest.model_validate(
        {
            "orbit": {"altitude_km": altitude_km},
            "spacecraft": {"acceleration_m_s2": acceleration},
            "phase_deg": phase_deg,
            "time_of_flight_days": days,
        }
    )
    target = {"offset_deg": phase_deg, "direction": "ahead" if phase_deg > 0 else "behind"}
    request = flight(target, days, start=orbit(altitude_km), thrust=acceleration, forces=TWO_BODY)
    steered_m_s = plan_flight(request).steered_delta_v_m_s
    assert steered_m_s == pytest.approx(rephase.refine(move).delta_v_m_s, rel=0.002)
