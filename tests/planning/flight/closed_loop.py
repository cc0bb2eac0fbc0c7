"""A flight in a world, satkit's, whose drag and thrust are not those that were planned for."""

import math
from typing import NamedTuple

from rephase import InfeasibleError, ReplanRequest, plan_flight, replan_flight
from rephase.formats import utc
from tests.planning.flight import judge
from tests.satkit_flight import STANDARD_GRAVITY_M_S2, fly

MORE_DRAG, LESS_THRUST = 1.3, 0.98


class Outcome(NamedTuple):
    miss_km: float
    delta_v_m_s: float
    plans: list
    """What each replan gave: a plan, or the refusal after which the last plan was flown on."""


def closed_loop(request, every_s=math.inf, first=None):
    """Fly the request's `first` plan, and replan from the true state at this interval.

    The planner is told nothing else: it keeps its drag, its thrust and its own account of the mass.
    """
    plan = first = first or plan_flight(request)
    origin, end_s = utc.parse(first.initial_state.epoch), first.time_of_flight_s
    state, mass_kg = judge.vector(first.initial_state), request.spacecraft.mass_kg
    now_s, planned_s, plans = 0.0, 0.0, []
    while now_s < end_s:
        epoch = f"{utc.label(origin + round(now_s * utc.SECOND))}Z"
        if now_s > 0.0:
            start = {"epoch": epoch, "position_km": state[:3], "velocity_km_s": state[3:]}
            try:
                plan = replan_flight(ReplanRequest(plan=plan, start={"state": start}))
                planned_s = now_s
                plans.append(plan)
            except InfeasibleError as refusal:
                plans.append(refusal)
        leg_s = min(every_s, end_s - now_s)
        state, mass_kg = _leg(request, plan, epoch, state, mass_kg, now_s - planned_s, leg_s)
        now_s += leg_s
    slot = judge.target_on_arrival(request, first)
    gap = judge.gap(request, first.arrival_utc, state, slot, request.target.offset_deg)
    exhaust_m_s = STANDARD_GRAVITY_M_S2 * request.spacecraft.isp_s
    delta_v_m_s = exhaust_m_s * math.log(request.spacecraft.mass_kg / mass_kg)
    return Outcome(gap.distance_km, delta_v_m_s, plans)


def _leg(request, plan, epoch, state, mass_kg, from_s, leg_s):
    """The true state and mass after `leg_s` of the plan, from `from_s` into it."""
    craft = request.spacecraft
    exhaust_m_s = STANDARD_GRAVITY_M_S2 * craft.isp_s
    burns, left_kg = [], mass_kg
    for burn in plan.burns:
        start_s = max(burn.start_s - from_s, 0.0)
        duration_s = min(burn.start_s + burn.duration_s - from_s, leg_s) - start_s
        if duration_s > 0.0:
            spent_kg = LESS_THRUST * craft.thrust_n * duration_s / exhaust_m_s
            gain_m_s = -exhaust_m_s * math.log1p(-spent_kg / left_kg)
            timing = {"start_s": start_s, "duration_s": duration_s, "delta_v_m_s": gain_m_s}
            burns.append(burn.model_dump() | timing)
            left_kg -= spent_kg
    world = judge.gravity(request) | judge.surfaces(craft)
    world |= {"mass_kg": mass_kg, "drag_area_m2": MORE_DRAG * craft.drag_area_m2}
    return fly(epoch, state, [leg_s], burns, isp_s=craft.isp_s, **world)[0], left_kg
