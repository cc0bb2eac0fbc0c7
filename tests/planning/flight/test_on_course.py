"""Replanned from its own path, a flight is never refused, costs what remains, and stays put."""

import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks.flight_missions import limited_mission
from rephase import FlightPlan, FlightRequest, InfeasibleError, plan_flight, replan_flight
from rephase.formats import utc
from rephase.planning.flight.forces import ForceModel, powered_craft
from rephase.planning.flight.report import burn_rows, state_vector
from tests import regressions
from tests.planning.flight import judge
from tests.planning.flight.cases import SMALLSAT, flight
from tests.planning.flight.orbit_texts import opm
from tests.satkit_flight import fly

SAVED = json.loads(Path(__file__).with_name("replans.json").read_text())


def on_its_path(plan, time_s):
    epoch = utc.parse(plan.initial_state.epoch)
    model = ForceModel(epoch, plan.forces, None, lambda: None)
    (state,) = model.numerical(powered_craft(plan.spacecraft)).fly(
        0.0, judge.vector(plan.initial_state), np.array([time_s]), burn_rows(plan.burns)
    )
    return state_vector(epoch + round(time_s * utc.SECOND), state)


def remaining_m_s(plan, time_s):
    """By the rocket equation, as a burn's last seconds gain the most."""
    exhaust, total = 9.80665 * plan.spacecraft.isp_s, 0.0
    for burn in plan.burns:
        left = np.clip((burn.start_s - time_s) / burn.duration_s + 1.0, 0.0, 1.0)
        total += exhaust * np.log1p(left * np.expm1(burn.delta_v_m_s / exhaust))
    return total


def awkward_times(plan, rng):
    """Anywhere, in a burn, just before the last burn, and in the last minutes."""
    burn, last = plan.burns[rng.integers(len(plan.burns))], plan.burns[-1]
    times_s = [
        rng.uniform(0.0, plan.time_of_flight_s),
        burn.start_s + rng.uniform() * burn.duration_s,
        max(last.start_s - rng.uniform(0.0, 600.0), 0.0),
        plan.time_of_flight_s - rng.uniform(1.0, 600.0),
    ]
    return np.round(times_s, 3).tolist()


def drift_km_day(plan):
    """From its slot over the day after the arrival, in satkit and under gravity alone."""
    later = [plan.time_of_flight_s]
    start = plan.arrival_utc, judge.vector(plan.final_state)
    if plan.target.longitude_deg is not None:
        return np.radians(judge.station(plan, plan)[1]) * 42164.0
    slot = fly(plan.initial_state.epoch, judge.vector(plan.target.state), later)[0]
    date = utc.label(utc.parse(plan.arrival_utc) + 86400 * utc.SECOND) + "Z"
    now = judge.gap(plan, *start, slot)
    then = judge.gap(plan, date, *(fly(start[0], each, [86400.0])[0] for each in (start[1], slot)))
    return np.radians(then.phase - now.phase) * np.linalg.norm(slot[:3])


@pytest.mark.parametrize("index", range(12))
def test_a_flight_on_course_keeps_what_remains(index):
    plan = plan_flight(FlightRequest.model_validate(limited_mission(17, index, most_days=6.0)))
    for time_s in awkward_times(plan, np.random.default_rng(index)):
        again = replan_flight({"plan": plan, "start": {"state": on_its_path(plan, time_s)}})
        assert again.arrival_utc == plan.arrival_utc
        assert again.delta_v_m_s == pytest.approx(remaining_m_s(plan, time_s), rel=1e-6, abs=1e-6)
        assert again.miss.position_km < 0.1
        assert again.miss_a_day_later.position_km < 0.1
    assert abs(drift_km_day(again)) < 1.0


@pytest.mark.parametrize("case", SAVED)
def test_a_saved_plan_on_course_keeps_what_remains(case):
    plan, start = FlightPlan.model_validate(SAVED[case]["plan"]), SAVED[case]["start"]
    again = replan_flight({"plan": plan, "start": start})
    assert again.delta_v_m_s == pytest.approx(SAVED[case]["delta_v_m_s"], rel=5e-3)


def test_a_spiral_is_replanned_where_no_flight_could_start():
    plan = plan_flight(regressions.beside(__file__)["a spiral to GEO that grows eccentric"])
    state = on_its_path(plan, 4.1e6)
    assert np.hypot(*judge.classical(judge.vector(state)[None])[0, 1:3]) > 0.2
    again = replan_flight({"plan": plan, "start": {"state": state}})
    assert again.delta_v_m_s == pytest.approx(remaining_m_s(plan, 4.1e6), rel=1e-4)


def test_a_direction_is_honoured_in_a_replan():
    plan = plan_flight(flight({"offset_deg": 10, "free": ["node"]}))
    body = {"plan": plan, "start": {"state": on_its_path(plan, 40000.0)}}
    ahead, behind = (plan.target.model_copy(update={"direction": w}) for w in ("ahead", "behind"))
    again = replan_flight(body | {"target": ahead})
    assert again.delta_v_m_s <= replan_flight(body).delta_v_m_s
    with pytest.raises(InfeasibleError):
        replan_flight(body | {"target": behind})


def test_a_files_other_mass_is_warned_of():
    plan = plan_flight(flight({"offset_deg": 1, "free": ["node"]}, thrust=SMALLSAT))
    start = {"elements": opm(judge.vector(plan.initial_state), MASS=300)}
    again = replan_flight({"plan": plan, "start": start})
    assert again.spacecraft.mass_kg == 260
    assert "mass_differs" in [each.code for each in again.warnings]
