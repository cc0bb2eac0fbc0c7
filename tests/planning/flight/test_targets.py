"""Every form of start and target, and what of a target is matched. satkit is the judge."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest
import satkit
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from rephase import FlightRequest, plan_flight
from tests.planning.flight import judge
from tests.planning.flight.cases import EPOCH, SMALLSAT, STATE, flight, longitude, orbit
from tests.planning.flight.orbit_texts import oem, opm
from tests.satkit_flight import fly, satkit_time

GCRF = np.array(STATE["position_km"] + STATE["velocity_km_s"], dtype=float)
MINUTES = 60.0 * np.arange(10)


def element_set(number, mean_anomaly_deg):
    """At `EPOCH`, which is day 27463 of SGP4's count."""
    record = Satrec()
    angles = np.radians([30.0, 53.0, mean_anomaly_deg])
    record.sgp4init(WGS72, "i", number, 27463.0, 0.0, 0.0, 0.0, 1e-3, *angles, 0.0657, 1.0)
    text = "\n".join(export_tle(record))
    _, *teme = Satrec.twoline2rv(*text.splitlines()).sgp4_tsince(0.0)
    # By way of ITRF, since satkit's direct rotation is good only to an arcsecond.
    date = satkit_time(EPOCH)
    turn = satkit.frametransform.qitrf2gcrf(date) * satkit.frametransform.qteme2itrf(date)
    return text + "\n", np.concatenate([turn * np.array(each) for each in teme])


def as_state(state, epoch=EPOCH):
    vectors = {"position_km": state[:3].tolist(), "velocity_km_s": state[3:].tolist()}
    return {"state": {"epoch": epoch, **vectors}}


FORMS = {
    "state": lambda: (as_state(GCRF), GCRF),
    "OPM": lambda: ({"elements": opm(GCRF)}, GCRF),
    "OEM": lambda: ({"elements": oem(MINUTES, fly(EPOCH, GCRF, MINUTES)), "epoch": EPOCH}, GCRF),
    "TLE": lambda: ({"elements": element_set(1, 0)[0]}, element_set(1, 0)[1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_serves_as_a_start_and_as_a_target(form):
    place, state = FORMS[form]()
    request = flight(place | {"offset_deg": 4}, start=place)
    plan = plan_flight(request)
    start = judge.vector(plan.initial_state)
    if form == "TLE":  # Its state is SGP4's, but for the size.
        scale = np.linalg.norm(start[:3]) / np.linalg.norm(state[:3])
        assert scale == pytest.approx(1.0, abs=3e-5)
        state = np.concatenate([scale * state[:3], state[3:] / math.sqrt(scale)])
    assert start == pytest.approx(state, abs=0.005)
    assert judge.arrival_gap(request, plan, state).distance_km < 1.0


def test_a_target_is_found_in_the_starts_file():
    (first, _), (second, _) = element_set(1, 0), element_set(2, 5)
    state = judge.vector(plan_flight(flight(None, 0.2, start={"elements": second})).initial_state)
    request = flight({"satellite": 2}, start={"elements": first + second, "satellite": 1})
    assert judge.arrival_gap(request, plan_flight(request), state).distance_km < 1.0


def test_a_target_of_another_date_is_flown_to_the_start():
    later = as_state(fly(EPOCH, GCRF, [86400.0])[0], "2025-03-11T00:00:00Z")
    request = flight(later | {"offset_deg": -3})
    assert judge.arrival_gap(request, plan_flight(request), GCRF).distance_km < 1.0


def test_an_orbit_is_read_as_mean_elements():
    start = orbit(700, 98, raan_deg=40, argument_of_latitude_deg=100, eccentricity=0.01)
    request = flight(None, 0.2, start=start)
    state = judge.vector(plan_flight(request).initial_state)
    a, ex, ey, *angles = judge.mean_elements(request, EPOCH, state)
    # The two averages treat the tesseral terms differently.
    assert a == pytest.approx(7078.137, abs=0.1)
    assert [ex, ey] == pytest.approx([0.01, 0.0], abs=5e-5)
    assert np.degrees(angles) == pytest.approx([98, 40, 100], abs=0.01)


def test_a_longitude_is_a_start_at_rest():
    request = flight(None, start=longitude(30))
    east_deg, drift_deg_day = judge.station(request, plan_flight(request), from_s=0.0)
    assert east_deg == pytest.approx(30.0, abs=1e-3)
    assert abs(drift_deg_day) < 1e-4


ELSEWHERE = orbit(553, 53.03, raan_deg=0.05, argument_of_latitude_deg=4, eccentricity=0.001)
MATCHED = {"phase": 0.003, "node": 0.001, "inclination": 0.001, "eccentricity": 2e-5}


def move_elsewhere(**fields):
    return flight(ELSEWHERE | fields, start=orbit(), thrust=5e-4)


@pytest.fixture(scope="module")
def exact_m_s():
    return plan_flight(move_elsewhere()).delta_v_m_s


@pytest.mark.parametrize("free", [*([name] for name in MATCHED), list(MATCHED)], ids="+".join)
def test_a_free_element_is_left_and_the_others_are_matched(free, exact_m_s):
    request = move_elsewhere(free=free)
    plan = plan_flight(request)
    gap = judge.arrival_gap(request, plan)._asdict()
    assert plan.delta_v_m_s < exact_m_s
    assert abs(gap["semi_major_axis_km"]) < 0.1
    assert {name for name, limit in MATCHED.items() if abs(gap[name]) > limit} == set(free)


@pytest.mark.parametrize(
    ("field", "size"), [("node_deg", 0.02), ("inclination_deg", 0.01), ("eccentricity", 3e-4)]
)
def test_a_tolerance_is_used_to_its_edge(field, size, exact_m_s):
    request, name = move_elsewhere(tolerances={field: size}), field.removesuffix("_deg")
    plan = plan_flight(request)
    assert plan.delta_v_m_s < exact_m_s
    used = abs(getattr(judge.arrival_gap(request, plan), name))
    assert 0.9 * size < used < size + 0.25 * MATCHED[name]


@pytest.mark.parametrize(("direction", "gain_deg"), [(None, 100), ("ahead", 100), ("behind", -260)])
def test_the_direction_sets_the_way_round(direction, gain_deg):
    request = flight({"offset_deg": 100, "direction": direction, "free": ["node"]}, 5, thrust=1e-3)
    plan = plan_flight(request)
    times = np.linspace(0.0, plan.time_of_flight_s, 30)
    ours, slot = judge.flown(request, plan, times), fly(EPOCH, GCRF, times)
    lead = np.unwrap(judge.classical(ours)[:, 5] - judge.classical(slot)[:, 5])
    assert math.degrees(lead[-1] - lead[0]) == pytest.approx(gain_deg, abs=0.3)


@pytest.mark.parametrize(
    "move",
    [
        flight({"offset_deg": 10}, 4, thrust=SMALLSAT | {"thrust_n": 0.05}),
        flight({"longitude_deg": 20}, 12, start=longitude(30), thrust=SMALLSAT),
    ],
    ids=["orbit", "longitude"],
)
def test_the_plans_target_replans_to_the_same_slot(move):
    plan = plan_flight(move)
    midway_s = plan.time_of_flight_s / 2.0
    date = (datetime.fromisoformat(EPOCH) + timedelta(seconds=midway_s)).isoformat()
    state = judge.flown(move, plan, [midway_s])[0]
    state[3:] *= 1.0 + 1e-5  # The first burns erred.
    again = plan_flight(
        FlightRequest.model_validate(
            {
                "start": as_state(state, date),
                "target": plan.model_dump(mode="json")["target"],
                "spacecraft": move.spacecraft,
                "arrive_by": plan.arrival_utc,
            }
        )
    )
    assert again.delta_v_m_s < plan.delta_v_m_s
    assert math.dist(again.final_state.position_km, plan.final_state.position_km) < 0.2


@pytest.mark.parametrize("node_deg", [0, 180])
def test_a_free_inclination_near_the_equator_does_not_end_on_the_opposite_node(node_deg):
    # The sweep found it: both nodes lie on one line, which the conditions took for a match.
    start, goal = orbit(1200, 0.02), orbit(1205, 0.2, raan_deg=node_deg)
    plan = plan_flight(flight(goal | {"free": ["inclination", "phase"]}, 2, start=start))
    assert plan.miss.position_km < 0.1
    raising_m_s, levelling_m_s = 2.39, 2.53
    assert plan.delta_v_m_s > (math.hypot(raising_m_s, levelling_m_s) if node_deg else raising_m_s)
    assert plan.delta_v_m_s < (4.0 if node_deg else 2.5)
