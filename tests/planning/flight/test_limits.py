"""An operator's limits, checked on the final burns by code that shares nothing with the planner."""

import itertools
import math

import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks.flight_missions import limited_mission
from rephase import FlightRequest, InfeasibleError, plan_flight
from rephase.planning.flight import refusals
from tests import regressions
from tests.planning.flight import judge
from tests.planning.flight.cases import SMALLSAT, SUNLIT, flight, longitude, orbit

AHEAD = {"offset_deg": 4, "free": ["node"]}
REGRESSIONS = regressions.beside(__file__)


def busiest_s(burns, span_s):
    """The most thrust in any span. Some busiest span begins with a burn."""
    return max(
        sum(
            max(min(burn.start_s + burn.duration_s, first.start_s + span_s) - burn.start_s, 0)
            for burn in burns[index:]
        )
        for index, first in enumerate(burns)
    )


def assert_obeys(request, plan):
    rules, burns = request.constraints, plan.burns
    assert burns[0].start_s >= 0
    assert burns[-1].start_s + burns[-1].duration_s <= plan.time_of_flight_s
    for burn in burns:
        assert (rules.min_burn_s or 0) <= burn.duration_s <= (rules.max_burn_s or math.inf)
        radial, _, normal = burn.direction_rtn
        assert normal == 0 or rules.thrust_axes == "any"
        assert radial == 0 or rules.thrust_axes != "along_track"
    for burn, following in itertools.pairwise(burns):
        assert following.start_s - burn.start_s - burn.duration_s >= (rules.min_coast_s or 0)
    if duty := rules.max_duty:
        assert busiest_s(burns, duty.in_any_s) <= duty.burn_s
    if not rules.thrust_in_eclipse:
        assert judge.least_sun_clearance_deg(request, plan) > 0
    assert plan.miss.position_km < 0.1
    assert plan.steered_delta_v_m_s <= plan.delta_v_m_s


@pytest.mark.parametrize("index", [0, 1, 2, 4, 5, 7, 8, 9, 10, 11, 13, 14])
def test_random_limits_hold_together(index):
    request = FlightRequest.model_validate(limited_mission(1, index))
    assert_obeys(request, plan_flight(request))


def test_burns_of_narrowly_limited_length_are_found():
    request = FlightRequest.model_validate(REGRESSIONS["burns of narrowly limited length"])
    assert_obeys(request, plan_flight(request))


@pytest.mark.parametrize("name", [name for name in REGRESSIONS if "long shortest burns" in name])
def test_a_shortest_burn_that_outweighs_the_move_is_met_without_normal_thrust(name):
    request = FlightRequest.model_validate(REGRESSIONS[name])
    plan = plan_flight(request)
    assert_obeys(request, plan)
    assert sum(burn.duration_s for burn in plan.burns) < 4.5 * request.constraints.min_burn_s


def test_a_duty_limit_of_seconds_holds_as_the_correction_stretches_the_clock():
    request = FlightRequest.model_validate(REGRESSIONS["a duty limit of seconds"])
    assert_obeys(request, plan_flight(request))


def test_a_tight_duty_limit_holds_costs_little_and_arrives_in_satkit():
    limits = {"max_duty": {"burn_s": 2400, "in_any_s": 5880}, "min_burn_s": 300, "min_coast_s": 600}
    target = {"offset_deg": 14, "free": ["node"]}
    request = flight(target, 3, thrust=1e-4, constraints=limits | SUNLIT)
    plan = plan_flight(request)
    assert_obeys(request, plan)
    assert busiest_s(plan.burns, 5880) > 2300
    unlimited = plan_flight(flight(target, 3, thrust=1e-4, constraints=SUNLIT))
    assert plan.steered_delta_v_m_s == pytest.approx(unlimited.steered_delta_v_m_s, rel=2e-3)
    assert 1.03 < plan.delta_v_m_s / plan.steered_delta_v_m_s < 1.35
    assert "costly_burns" in [warning.code for warning in plan.warnings]
    gap = judge.arrival_gap(request, plan)
    assert abs(math.radians(gap.phase)) * 6928 < 1


def test_a_margin_leaves_that_share_of_the_time_unused():
    def busiest_share(margin):
        plan = plan_flight(flight(AHEAD, 2, thrust=5e-5, constraints={"thrust_margin": margin}))
        return busiest_s(plan.burns, 20_000) / 20_000

    assert busiest_share(0.0) > 0.95
    assert 0.6 < busiest_share(0.3) < 0.75


def test_the_longest_burn_is_not_evaded_by_burns_that_touch():
    plan = plan_flight(flight(AHEAD, 2, thrust=1e-4, constraints={"max_burn_s": 900}))
    assert 800 < max(burn.duration_s for burn in plan.burns) <= 900
    starts, durations = np.array([(burn.start_s, burn.duration_s) for burn in plan.burns]).T
    assert (np.diff(starts) - durations[:-1]).min() >= 10 - 1e-6


@pytest.mark.parametrize(
    "limits",
    [
        {"max_duty": {"burn_s": 600, "in_any_s": 5880}, "min_burn_s": 60},
        {"thrust_margin": 0.9, "max_burn_s": 5000},
    ],
)
def test_a_refusal_names_the_limit_that_binds_and_a_time_that_works(limits):
    with pytest.raises(InfeasibleError) as refusal:
        plan_flight(flight(AHEAD, 1, thrust=2e-4, constraints=limits))
    assert refusal.value.field == f"constraints.{next(iter(limits))}"
    days = refusal.value.facts["min_time_of_flight_s"] / 86400
    request = flight(AHEAD, days, thrust=2e-4, constraints=limits)
    assert_obeys(request, plan_flight(request))


def test_a_plane_that_thrust_in_the_plane_cannot_match_is_refused():
    with pytest.raises(InfeasibleError, match=r"target\.free") as refusal:
        plan_flight(
            flight(orbit(550, 53.1), 3, start=orbit(), constraints={"thrust_axes": "in_plane"})
        )
    assert refusal.value.field == "constraints.thrust_axes"


def test_a_plane_that_is_free_is_not_offered_as_a_remedy():
    limits = {"thrust_axes": "along_track", "min_burn_s": 120, "max_burn_s": 120}
    request = flight({"offset_deg": 5, "free": ["node", "inclination"]}, 2, constraints=limits)
    assert (
        "target.free"
        not in refusals.never(request, "thrust_axes", refusals.LONGEST_S, drag_binds=False).detail
    )


@pytest.mark.parametrize("limits", [{}, {"min_burn_s": 1800}])
def test_the_least_budget_that_a_refusal_names_gives_a_plan(limits):
    def on_budget(delta_v_m_s):
        fields = {"thrust": 1.25e-4, "constraints": limits, "delta_v_budget_m_s": delta_v_m_s}
        return plan_flight(flight({"longitude_deg": 12}, None, start=longitude(10), **fields))

    with pytest.raises(InfeasibleError) as refusal:
        on_budget(0.01)
    least_m_s = refusal.value.facts["min_delta_v_m_s"]
    assert f" {least_m_s} m/s" in refusal.value.detail
    assert 0.9 * least_m_s < on_budget(least_m_s).delta_v_m_s <= least_m_s


@pytest.mark.parametrize("offset_deg", [2e-4, 1e-3, 2e-3])
def test_a_move_smaller_than_two_slivers_is_not_refused(offset_deg):
    box = {"node_deg": 0.1, "inclination_deg": 0.005, "eccentricity": 1e-4}
    plan = plan_flight(flight({"offset_deg": offset_deg, "tolerances": box}, 4, thrust=1.2e-3))
    assert plan.miss.position_km < 0.1
    assert plan.delta_v_m_s < 0.01


def test_a_move_smaller_than_two_shortest_burns_still_arrives():
    limits = {"min_burn_s": 100}
    request = flight({"longitude_deg": 12}, 8, start=longitude(10), thrust=0.02, constraints=limits)
    plan = plan_flight(request)
    assert_obeys(request, plan)
    assert plan.delta_v_m_s == pytest.approx(4.0, rel=0.02)


@pytest.mark.parametrize(
    "limits",
    [
        {"min_burn_s": 600, "max_burn_s": 300},
        {"min_burn_s": 600, "max_duty": {"burn_s": 300, "in_any_s": 6000}},
        {"max_duty": {"burn_s": 6000, "in_any_s": 300}},
    ],
)
def test_limits_that_contradict_each_other_are_refused(limits):
    with pytest.raises(ValidationError, match="exceeds"):
        flight(AHEAD, constraints=limits)


def test_the_misses_for_more_drag_and_less_thrust_are_satkits():
    spacecraft = SMALLSAT | {"drag_area_m2": 4}
    request = flight(AHEAD, 3, spacecraft=spacecraft)
    plan = plan_flight(request)
    planned = judge.flown(request, plan)[0]
    denser = judge.flown(request, plan, drag_area_m2=4.4)[0]
    assert plan.miss_with_more_drag.position_km == pytest.approx(
        np.linalg.norm(denser[:3] - planned[:3]), rel=0.03
    )
    weaker = [
        burn.model_copy(update={"delta_v_m_s": 0.99 * burn.delta_v_m_s}) for burn in plan.burns
    ]
    short = judge.flown(request, plan.model_copy(update={"burns": weaker}))[0]
    assert plan.miss_with_less_thrust.position_km == pytest.approx(
        np.linalg.norm(short[:3] - planned[:3]), rel=0.03
    )
