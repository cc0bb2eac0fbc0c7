"""The burns of a flight plan, its constraints, its objectives and its refusals."""

import itertools
import math
from datetime import datetime

import numpy as np
import pytest

from rephase import FlightRequest, plan_flight
from rephase.errors import ImpactError, InfeasibleError, NotConvergedError, OutOfRangeError
from tests import regressions
from tests.planning.flight import judge
from tests.planning.flight.cases import (
    EPOCH,
    SMALLSAT,
    STATE,
    SUNLIT,
    flight,
    month,
    orbit,
    relocation,
)

AHEAD = {"offset_deg": 8, "free": ["node"]}
REGRESSIONS = regressions.beside(__file__)


def seconds(date):
    return (datetime.fromisoformat(date) - datetime.fromisoformat(EPOCH)).total_seconds()


def refusal(request, kind=InfeasibleError):
    with pytest.raises(kind) as caught:
        plan_flight(request)
    return caught.value


def assert_arrives(request, plan):
    assert plan.miss.position_km < 0.1
    assert judge.arrival_gap(request, plan).phase == pytest.approx(0, abs=0.005)


@pytest.fixture(scope="module")
def two_days():
    return plan_flight(flight(AHEAD))


def test_burns_agree_with_the_thrust_the_mass_and_their_dates():
    request = flight({"offset_deg": 20}, thrust={"mass_kg": 100, "thrust_n": 0.1, "isp_s": 60})
    plan = plan_flight(request)
    exhaust_m_s, mass_kg, free_at_s = 60 * 9.80665, 100.0, 0.0
    for burn in plan.burns:
        lighter_kg = mass_kg - 0.1 * burn.duration_s / exhaust_m_s
        assert burn.delta_v_m_s == pytest.approx(exhaust_m_s * math.log(mass_kg / lighter_kg))
        assert math.hypot(*burn.direction_rtn) == pytest.approx(1.0, abs=1e-12)
        assert seconds(burn.start_utc) == pytest.approx(burn.start_s, abs=1e-6)
        assert burn.start_s >= free_at_s
        mass_kg, free_at_s = lighter_kg, burn.start_s + burn.duration_s
    assert free_at_s <= plan.time_of_flight_s == seconds(plan.arrival_utc) == 2 * 86400.0
    assert plan.propellant_kg == pytest.approx(100.0 - mass_kg)
    assert plan.delta_v_m_s == pytest.approx(exhaust_m_s * math.log(100.0 / mass_kg))
    assert math.dist(judge.flown(request, plan)[0, :3], plan.final_state.position_km) < 0.1


def test_dates_count_a_leap_second():
    start = {"state": STATE | {"epoch": "2016-12-31T00:00:00Z"}}
    plan = plan_flight(flight(AHEAD, None, start=start, arrive_by="2017-01-02T00:00:00Z"))
    assert plan.time_of_flight_s == 2 * 86400.0 + 1.0


@pytest.mark.parametrize("move", [flight(AHEAD, 10, thrust=0.05), relocation(0.02)])
def test_chemical_thrust_takes_few_burns(move):
    plan = plan_flight(move)
    assert 2 <= len(plan.burns) <= 6
    assert plan.delta_v_m_s < 1.03 * plan.steered_delta_v_m_s


@pytest.mark.parametrize("target", [None, {"offset_deg": 0}, {"state": STATE}])
def test_a_flight_that_is_already_in_its_slot_has_no_burns(target):
    plan = plan_flight(flight(target))
    assert (plan.burns, plan.delta_v_m_s) == ([], 0.0)
    assert plan.miss.position_km < 1e-3


def test_one_revolution_is_enough():
    request = flight({"offset_deg": 0.2}, None, thrust=0.01, time_of_flight_s=5740)
    assert judge.arrival_gap(request, plan_flight(request)).distance_km < 1.0


def test_no_burn_windows_are_kept_clear(two_days):
    spans = [("10T00", "10T05"), ("10T04", "10T06"), ("11T20", "12T03")]
    windows = [{"start": f"2025-03-{a}:00:00Z", "end": f"2025-03-{b}:00:00Z"} for a, b in spans]
    request = flight(AHEAD, constraints={"no_burn": windows})
    plan = plan_flight(request)
    for burn, window in itertools.product(plan.burns, windows):
        is_before = burn.start_s + burn.duration_s <= seconds(window["start"])
        assert is_before or burn.start_s >= seconds(window["end"])
    assert plan.delta_v_m_s > 1.1 * two_days.delta_v_m_s
    assert_arrives(request, plan)


def test_the_floor_holds_the_mean_perigee_up():
    free = plan_flight(flight(AHEAD, 1, start=orbit(450), thrust=5e-4))
    floor_km = free.lowest_altitude_km + 0.4
    request = flight(
        AHEAD, 1, start=orbit(450), thrust=5e-4, constraints={"altitude_floor_km": floor_km}
    )
    plan = plan_flight(request)
    midway = judge.flown(request, plan, [43200.0])[0]
    a, ex, ey, *_ = judge.mean_elements(request, "2025-03-10T12:00:00Z", midway)
    assert a * (1.0 - math.hypot(ex, ey)) - judge.EARTH_RADIUS_KM > floor_km - 0.2
    assert plan.lowest_altitude_km == pytest.approx(floor_km, abs=0.05)
    assert plan.delta_v_m_s > free.delta_v_m_s
    assert_arrives(request, plan)


@pytest.mark.parametrize(
    "limit", [{"time_of_flight_s": 172800}, {"arrive_by": "2025-03-12T02:00:00+02:00"}]
)
def test_every_form_of_a_deadline_gives_the_same_burns(limit, two_days):
    assert plan_flight(flight(AHEAD, None, **limit)).burns == two_days.burns


def test_the_fastest_flight_is_accepted_back_and_little_sooner_is_refused():
    request = flight(AHEAD, None)
    plan = plan_flight(request)
    assert plan.objective == "min_time"
    # Thrusting one way and then the other gains 3 a t² / 4 along track.
    bang_bang_s = math.sqrt(4.0 * 6925e3 * math.radians(8) / (3.0 * 3e-4))
    assert plan.time_of_flight_s == pytest.approx(bang_bang_s, rel=0.03)
    assert_arrives(request, plan)
    assert plan_flight(flight(AHEAD, None, arrive_by=plan.arrival_utc)).burns == plan.burns
    refusal(flight(AHEAD, None, time_of_flight_s=0.97 * plan.time_of_flight_s))


def test_a_budget_buys_the_time_that_costs_it(two_days):
    request = flight(AHEAD, None, delta_v_budget_m_s=two_days.delta_v_m_s)
    plan = plan_flight(request)
    assert plan.delta_v_m_s <= two_days.delta_v_m_s
    assert plan.time_of_flight_s == pytest.approx(two_days.time_of_flight_s, rel=0.02)
    assert_arrives(request, plan)


def test_a_budget_below_the_raise_is_refused_with_one_that_works():
    higher = orbit(600) | {"free": ["phase", "node"]}
    error = refusal(flight(higher, None, start=orbit(), delta_v_budget_m_s=20))
    assert error.field == "delta_v_budget_m_s"
    least_m_s = error.facts["min_delta_v_m_s"]
    hohmann_m_s = -1e3 * np.diff(np.sqrt(judge.MU_KM3_S2 / np.array([6928.137, 6978.137])))[0]
    assert least_m_s == pytest.approx(hohmann_m_s, rel=0.03)
    plan = plan_flight(flight(higher, None, start=orbit(), delta_v_budget_m_s=least_m_s))
    assert plan.delta_v_m_s <= least_m_s


@pytest.mark.parametrize(
    ("offset_deg", "days", "constraints", "field"),
    [
        (8, 0.5, {}, "time_of_flight_days"),
        (8, 0.8, SUNLIT, "constraints.thrust_in_eclipse"),
        (
            8,
            1,
            {"no_burn": [{"start": EPOCH, "end": "2025-03-10T12:00:00Z"}]},
            "constraints.no_burn",
        ),
        (0.5, 0.25, {"altitude_floor_km": 548}, "constraints.altitude_floor_km"),
    ],
)
def test_a_refusal_names_what_binds_and_a_time_that_works(offset_deg, days, constraints, field):
    target = AHEAD | {"offset_deg": offset_deg}
    error = refusal(flight(target, days, start=orbit(), constraints=constraints))
    assert error.field == field
    shortest_s = error.facts["min_time_of_flight_s"]
    assert shortest_s > days * 86400.0
    assert f"{shortest_s:.0f} s" in error.detail
    request = flight(target, shortest_s / 86400.0, start=orbit(), constraints=constraints)
    assert_arrives(request, plan_flight(request))


def test_a_floor_above_the_start_is_refused():
    error = refusal(flight(AHEAD, constraints={"altitude_floor_km": 600}))
    assert error.field == "constraints.altitude_floor_km"


def test_drag_that_the_thrust_cannot_overcome_is_named():
    craft = SMALLSAT | {"drag_area_m2": 40}
    error = refusal(flight({"offset_deg": 5}, start=orbit(280), thrust=craft))
    assert error.field == "spacecraft.drag_area_m2"


def test_a_target_that_re_enters_first_is_refused():
    debris = orbit(220) | {"mass_kg": 10, "drag_area_m2": 1}
    assert "re-enters" in refusal(flight(debris, 20, start=orbit(300)), ImpactError).detail


@pytest.mark.parametrize(
    "place",
    [
        orbit(160),
        orbit(38000),
        orbit(550, 160),
        orbit(2000, eccentricity=0.08),
        {"state": STATE | {"velocity_km_s": [0, 4565, 6058]}},
    ],
)
def test_an_orbit_out_of_range_is_refused_by_name(place):
    assert refusal(flight(None, start=place), OutOfRangeError).field.startswith("start.")
    assert refusal(flight(place), OutOfRangeError).field.startswith("target.")


@pytest.mark.parametrize("days", [0.03, 400])
def test_a_time_out_of_range_is_refused(days):
    assert refusal(flight(AHEAD, days), OutOfRangeError).field == "time_of_flight_days"


def test_the_time_limit_stops_long_work():
    with pytest.raises(NotConvergedError, match=r"time limit of 0\.05 s"):
        plan_flight(month(360), time_limit_s=0.05)


def test_progress_names_each_stage():
    stages = []
    plan_flight(flight(AHEAD), progress=stages.append)
    verbs = list(dict.fromkeys(stage.split()[0] for stage in stages))
    assert verbs == ["Finding", "Steering", "Forming", "Correcting"]


def test_a_budget_of_centimetres_a_second_is_judged_under_the_full_forces():
    body = REGRESSIONS["a budget of centimetres a second"]
    budget_m_s = 1.01 * plan_flight(FlightRequest.model_validate(body)).delta_v_m_s
    body = body | {"time_of_flight_days": None, "delta_v_budget_m_s": budget_m_s}
    assert plan_flight(FlightRequest.model_validate(body)).delta_v_m_s <= budget_m_s < 0.2


def test_the_last_metres_of_a_miss_are_not_bought_dearly():
    plan = plan_flight(FlightRequest.model_validate(REGRESSIONS["last metres that are dear"]))
    assert plan.miss.position_km < 0.1
    assert plan.delta_v_m_s < 1.01 * plan.steered_delta_v_m_s


def test_a_floor_that_only_a_dearer_route_would_break_takes_no_cone_programme(monkeypatch):
    # The sweep found it: a lap ahead dives through the floor, and imposing that took minutes.
    monkeypatch.setattr("rephase.solvers.flight.iteration.solve_conic", None)
    plan = plan_flight(
        FlightRequest.model_validate(REGRESSIONS["a dearer route through the floor"])
    )
    assert plan.miss.position_km < 0.1
    assert plan.lowest_altitude_km > 18_600
