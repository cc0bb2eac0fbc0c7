"""Degenerate requests, caps, warnings and refusals, in the library and over HTTP."""

import math

import pytest

from rephase import InfeasibleError, NotConvergedError, OutOfRangeError
from rephase.planning.out_of_plane import solve_out_of_plane
from tests.planning.out_of_plane import oracle
from tests.planning.out_of_plane.oracle import assert_certified, body, rendezvous
from tests.planning.out_of_plane.test_published import PROBA_3_CASE_1
from tests.service.running import problem

ROUTE = "/v1/out-of-plane/solve"


def solved(*given, **more):
    request = rendezvous(*given, **more)
    plan = solve_out_of_plane(request)
    assert_certified(request, plan)
    return plan


def sizes(plan):
    return [impulse.delta_v_m_s for impulse in plan.impulses]


def test_free_motion_needs_nothing():
    plan = solved(30000, 0.5, 1, 1 + math.tau, (700, 0.3), (700, 0.3), max_impulse_m_s=1)
    assert (plan.case, plan.impulses, plan.delta_v_m_s) == ("coast", [], 0)


def test_on_a_circle_one_impulse_cancels_the_oscillation_at_the_first_node():
    plan = solved(7000, 0, 0, 10, (1000, 0))
    assert plan.impulses[0].anomaly_rad == pytest.approx(math.pi / 2)
    assert sizes(plan) == pytest.approx([1000 * math.sqrt(oracle.MU_EARTH / 7000**3)])


@pytest.mark.parametrize("half_turns", [1, 2, 3, 10_001])
def test_the_standard_plan_is_singular_at_multiples_of_pi(half_turns):
    plan = solved(30000, 0.5, 1, 1 + half_turns * math.pi, (1000, 0.2))
    assert plan.two_impulse_delta_v_m_s is None


def test_a_node_at_the_start_is_passed_over_for_a_higher_one():
    """Corollary 1 would fire at once, at periapsis, for three times the cost."""
    assert sizes(solved(30000, 0.5, 0, 4, (0, 1))) == pytest.approx([1 / 3])


def test_a_cap_shares_an_impulse_between_the_ends_of_the_latus_rectum():
    """Corollary 2."""
    given = (30000, 0.5, -math.pi / 2, math.pi / 2, (0, 1))
    assert sizes(solved(*given)) == pytest.approx([-1])
    assert sizes(solved(*given, max_impulse_m_s=0.6)) == pytest.approx([-0.5, 0.5])


def test_corollary_2_does_not_hold_through_apoapsis():
    plan = solved(30000, 0.6, math.pi / 2, 3 * math.pi / 2, (0, 1))
    assert (plan.case, plan.delta_v_m_s) == ("A", pytest.approx(0.8))


def test_a_plan_that_cannot_be_certified_is_refused():
    e, start = 1 - 1e-15, math.pi + 1e5 * math.tau
    with pytest.raises(NotConvergedError, match="eccentricity"):
        solve_out_of_plane(rendezvous(1e5, e, start, start + 7, (1000, 0)))


def test_on_a_circle_a_cap_uses_both_nodes():
    plan = solved(7000, 0, 0, math.tau, (0, 0.9), max_impulse_m_s=0.31)
    assert sizes(plan) == pytest.approx([-0.3, 0.3, -0.3])


def test_a_refused_cap_gives_the_least_that_works():
    for request in oracle.random_requests(500, seed=2):
        if not solve_out_of_plane(request).impulses:
            continue
        with pytest.raises(InfeasibleError, match="max_impulse_m_s") as refusal:
            solve_out_of_plane(request.model_copy(update={"max_impulse_m_s": 1e-30}))
        least = refusal.value.facts["min_impulse_cap_m_s"]
        plan = solve_out_of_plane(request.model_copy(update={"max_impulse_m_s": least}))
        assert max(map(abs, sizes(plan))) == least
        assert_certified(request, plan)


def test_a_cap_cannot_ask_for_endless_impulses():
    with pytest.raises(OutOfRangeError, match="10,000 parts") as refusal:
        solved(7000, 0, 0, 1e9, (0, 1), max_impulse_m_s=1e-8)
    assert refusal.value.facts == {"valid_min": pytest.approx(1e-4)}


def test_samples_trace_the_primer_from_end_to_end():
    request = rendezvous(*PROBA_3_CASE_1, samples=50)
    plan = solve_out_of_plane(request)
    primer, anomalies = plan.primer, oracle.grid(request, 50)
    expected = [primer.lambda_1, primer.lambda_2] @ oracle.effects(request, anomalies)
    assert primer.samples.anomaly_rad == pytest.approx(anomalies)
    assert primer.samples.value == pytest.approx(expected)
    assert primer.samples.time_s[::49] == [0, plan.time_of_flight_s]


def test_a_body_is_its_gravitational_parameter():
    given = (9000, 0.4, 0, 5, (1000, 0.1))
    on_mars = solve_out_of_plane(rendezvous(*given, body="mars"))
    assert on_mars == solved(*given, mu_km3_s2=42828.375)


@pytest.mark.parametrize(
    ("given", "codes"),
    [
        ((7000, 0, 0, 5, (69e3, 0)), []),
        ((7000, 0, 0, 5, (71e3, 0)), ["large_separation"]),
        ((7000, 0, 0, 0.01, (1e3, 0)), ["large_separation"]),
        ((7000, 0.2, 0, 5, (1e3, 0)), ["low_altitude"]),
    ],
)
def test_warnings(given, codes):
    assert [warning.code for warning in solved(*given).warnings] == codes


def test_the_route_answers_as_the_library_does(service):
    answer = service.post(ROUTE, json=body(*PROBA_3_CASE_1, samples=3))
    assert answer.json() == solved(*PROBA_3_CASE_1, samples=3).model_dump()


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"eccentricity": 1}, "invalid_request"),
        ({"semi_major_axis_km": 550}, "invalid_request"),
        ({"final_anomaly_rad": 2.042}, "invalid_request"),
        ({"final_anomaly_rad": 1e300}, "invalid_request"),
        ({"body": "mars", "mu_km3_s2": 1}, "invalid_request"),
        ({"mu_km3_s2": 0}, "invalid_request"),
        ({"initial_state": {"position_m": [1, 2, 3], "velocity_m_s": 0}}, "invalid_request"),
        ({"max_impulse_m_s": 0}, "invalid_request"),
        ({"max_impulse_m_s": 0.3}, "infeasible"),
    ],
)
def test_a_refusal_names_the_field(service, change, code):
    answer = service.post(ROUTE, json=body(*PROBA_3_CASE_1) | change)
    assert all(field in problem(answer, 422, code)["detail"] for field in change)
