"""A replan reaches the first plan's slot at its time, as satkit judges it."""

import numpy as np
import pytest

from rephase import InfeasibleError, InvalidRequestError, ReplanRequest, plan_flight, replan_flight
from rephase.formats import utc
from tests.planning.flight import judge
from tests.planning.flight.cases import EPOCH, SMALLSAT, SUNLIT, flight, orbit
from tests.planning.flight.closed_loop import closed_loop

CRAFT = SMALLSAT | {"drag_area_m2": 4}
MOVE = {"offset_deg": 3, "free": ["node"]}


def date(time_s):
    return f"{utc.label(utc.parse(EPOCH) + round(time_s * utc.SECOND))}Z"


def state_at(request, plan, time_s, *, idle=False):
    """The start that satkit gives after flying the plan, or after leaving its burns out."""
    plan = plan.model_copy(update={"burns": []}) if idle else plan
    state = judge.flown(request, plan, [time_s])[0]
    return {"state": {"epoch": date(time_s), "position_km": state[:3], "velocity_km_s": state[3:]}}


def replanned(plan, start, **fields):
    return replan_flight(ReplanRequest(plan=plan, start=start, **fields))


def codes(plan):
    return {warning.code for warning in plan.warnings}


@pytest.fixture(scope="module")
def move():
    request = flight(MOVE, 3, thrust=CRAFT, constraints={"thrust_margin": 0.6})
    return request, plan_flight(request)


def test_a_passive_target_is_carried_forward_and_the_mass_falls():
    target = orbit(452) | MOVE | {"mass_kg": 100, "drag_area_m2": 2}
    request = flight(target, 3, start=orbit(450), thrust=CRAFT)
    old = plan_flight(request)
    half = len(old.burns) // 2
    burn = old.burns[half]
    new = replanned(old, state_at(request, old, burn.start_s + burn.duration_s / 2))

    burnt_s = sum(each.duration_s for each in old.burns[:half]) + burn.duration_s / 2
    assert 260 - new.spacecraft.mass_kg == pytest.approx(0.015 * burnt_s / 1500 / 9.80665, rel=1e-5)
    assert new.arrival_utc == old.arrival_utc
    assert new.target.state.epoch == new.initial_state.epoch
    ends = [judge.vector(each.final_state) for each in (old, new)]
    assert judge.gap(request, old.arrival_utc, *ends).along_track_km == pytest.approx(0, abs=0.3)


def test_the_margin_is_kept_if_it_can_be_and_used_if_not(move):
    request, old = move
    assert "margin_used" not in codes(replanned(old, state_at(request, old, 20_000)))
    late = replanned(old, state_at(request, old, 140_000, idle=True), mass_kg=260)
    assert "margin_used" in codes(late)
    assert (late.constraints, late.spacecraft) == (old.constraints, old.spacecraft)
    assert late.arrival_utc == old.arrival_utc


@pytest.mark.parametrize("time_s", [230_000, 258_000, 270_000])
def test_a_slot_out_of_reach_is_refused_with_an_arrival_that_works(move, time_s):
    request, old = move
    start = state_at(request, old, time_s, idle=True)
    with pytest.raises(InfeasibleError) as refusal:
        replanned(old, start)
    earliest = date(time_s + refusal.value.facts["min_time_of_flight_s"])
    assert earliest in refusal.value.detail
    assert replanned(old, start, arrive_by=earliest).arrival_utc == earliest


def test_a_mass_under_the_dry_mass_is_refused(move):
    request, old = move
    craft = CRAFT | {"dry_mass_kg": 250}
    with pytest.raises(InvalidRequestError, match="dry mass"):
        replanned(old, state_at(request, old, 100), spacecraft=craft, mass_kg=249)


def busiest_across_s(old, now_s, new):
    """The most thrust in 98 minutes, of the old burns until `now_s` and of the new ones."""
    burns = [(b.start_s, min(b.duration_s, now_s - b.start_s)) for b in old.burns]
    burns = [burn for burn in burns if burn[1] > 0]
    starts, durations = np.array(burns + [(now_s + b.start_s, b.duration_s) for b in new.burns]).T
    return max(np.clip(t + 5880 - starts, 0, durations)[starts >= t].sum() for t in starts)


def test_the_duty_holds_across_the_two_plans():
    duty = {"max_duty": {"burn_s": 1200, "in_any_s": 5880}}
    request = flight(MOVE, 3, thrust=CRAFT, constraints=duty)
    old = plan_flight(request)
    now_s = old.burns[1].start_s + old.burns[1].duration_s + 1
    new = replanned(old, state_at(request, old, now_s))
    assert busiest_across_s(old, now_s, new) <= 1200.001


def test_a_replan_on_course_may_use_what_is_left_of_the_duty():
    limits = {"max_duty": {"burn_s": 1800, "in_any_s": 5880}, "min_burn_s": 300, "min_coast_s": 900}
    limits |= SUNLIT | {"thrust_margin": 0.2}
    request = flight(MOVE | {"offset_deg": 5}, 4, thrust=CRAFT, constraints=limits)
    old = plan_flight(request)
    for hours_left in (6, 3):
        now_s = old.time_of_flight_s - 3600 * hours_left
        new = replanned(old, state_at(request, old, now_s))
        assert new.arrival_utc == old.arrival_utc
        assert busiest_across_s(old, now_s, new) <= 1800.001


def test_replanning_arrives_where_one_plan_does_not():
    limits = SUNLIT | {"thrust_margin": 0.2}
    request = flight(
        MOVE | {"offset_deg": 8}, 5, start=orbit(500), thrust=CRAFT, constraints=limits
    )
    first = plan_flight(request)
    replanned_km = closed_loop(request, 2 * 86400.0, first).miss_km
    unplanned_km = closed_loop(request, first=first).miss_km
    assert replanned_km < 25 < unplanned_km
    assert replanned_km < unplanned_km / 5
