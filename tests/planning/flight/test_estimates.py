"""The flight estimate, against references, the atlas and the plan that then flies it."""

import math

import numpy as np
import pytest

from rephase import (
    ImpactError,
    InfeasibleError,
    OutOfRangeError,
    estimate,
    estimate_flight,
    plan_flight,
)
from tests.planning.flight.cases import (
    J2,
    REFERENCES,
    SMALLSAT,
    SUNLIT,
    TWO_BODY,
    flight,
    longitude,
    orbit,
    relocation,
)

DAY_S = 86400.0
DRAGGED = SMALLSAT | {"drag_area_m2": 4, "solar_area_m2": 4}
COMSAT = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40}
AHEAD = {"offset_deg": 10, "free": ["node"]}
BOX = {"node_deg": 0.02, "inclination_deg": 0.02, "eccentricity": 5e-4}
GRAVEYARD = orbit(36100, 3, eccentricity=5e-4)


def window(first, last):
    return {"no_burn": [{"start": f"2025-03-{first}T00:00Z", "end": f"2025-03-{last}T00:00Z"}]}


def codes(answer):
    return [each.code for each in answer.warnings]


def refusal(solve, request, kind=InfeasibleError):
    with pytest.raises(kind) as caught:
        solve(request)
    return caught.value


def limited(request, **limit):
    return request.model_copy(update={"time_of_flight_days": None, **limit})


MOVES = {
    "equatorial": flight({"offset_deg": -20}, 6, start=orbit(700, 0), constraints=SUNLIT),
    "retrograde": flight(orbit(760, 140.1, raan_deg=-0.5), 8, start=orbit(700, 140)),
    "eccentric": flight(
        orbit(1020, 70.1, eccentricity=0.045), 5, start=orbit(1000, 70, eccentricity=0.05)
    ),
    "in a box": flight({"offset_deg": 30, "tolerances": BOX}, 6, start=orbit()),
    "on the floor": flight(
        {"offset_deg": 60, "free": ["node"]},
        4,
        start=orbit(),
        constraints={"altitude_floor_km": 536},
    ),
    "to a decaying object": flight(
        orbit(430) | {"mass_kg": 100, "drag_area_m2": 3}, 12, start=orbit(425), thrust=DRAGGED
    ),
    "drag in a closed window": flight(
        AHEAD, 8, start=orbit(400), thrust=DRAGGED, constraints=window(10, 12)
    ),
    "along track only": flight(
        {"offset_deg": 10, "free": ["node", "inclination"]},
        3,
        start=orbit(),
        constraints={"thrust_axes": "along_track", "thrust_margin": 0.3},
    ),
    "three revolutions": flight({"longitude_deg": 14}, 3, start=longitude(10), thrust=COMSAT),
    "through the resonance": relocation(COMSAT),
    "from the graveyard": flight(
        {"longitude_deg": 40, "tolerances": {"inclination_deg": 2.8, "eccentricity": 0}},
        40,
        start=GRAVEYARD,
        thrust=COMSAT,
    ),
}


@pytest.mark.parametrize("name", MOVES)
def test_it_is_what_the_plan_then_costs(name):
    found, plan = estimate_flight(MOVES[name]), plan_flight(MOVES[name])
    assert plan.steered_delta_v_m_s * 0.985 < found.delta_v_m_s < plan.delta_v_m_s * 1.015
    assert (found.objective, found.arrival_utc) == (plan.objective, plan.arrival_utc)
    assert (found.propellant_kg or 0.0) == pytest.approx(plan.propellant_kg or 0.0, rel=0.04)
    assert "rough_estimate" not in codes(found)
    assert set(codes(found)) <= set(codes(plan))


@pytest.mark.parametrize("name", [name for name in REFERENCES if "floor" not in name])
def test_it_meets_the_references(name):
    """They have a cylindrical shadow, and the penumbra costs up to 0.5% more."""
    request, delta_v_m_s = REFERENCES[name]
    assert estimate_flight(request).delta_v_m_s == pytest.approx(delta_v_m_s, rel=0.01)


def test_its_heights_are_those_of_the_drift_orbit():
    found = estimate_flight(flight(AHEAD, 4, start=orbit(), thrust=1e-2, forces=TWO_BODY))
    motion = math.sqrt(398600.4415 / 6928.137**3)
    drop_km = 6928.137 * math.radians(10) / (1.5 * motion * 4 * DAY_S)
    assert found.peak_drift_deg_day == pytest.approx(2.5, rel=0.03)
    assert 550 - 2.1 * drop_km < found.lowest_altitude_km < 550 - 0.99 * drop_km
    assert 549.999 < found.highest_altitude_km < 550 + 0.2 * drop_km


@pytest.mark.parametrize("seed", range(40))
def test_about_a_point_mass_it_agrees_with_the_atlas(seed):
    rng = np.random.default_rng(seed)
    altitude_km, acceleration = rng.choice([800, 8000, 35786]), 10 ** rng.uniform(-4.5, -3.7)
    phase_deg = float(rng.choice([-1, 1]) * rng.uniform(3, 170))
    craft = {"acceleration_m_s2": acceleration}
    move = {"orbit": {"altitude_km": altitude_km}, "spacecraft": craft, "phase_deg": phase_deg}
    time_s = estimate(move).time_of_flight_s * 10 ** rng.uniform(0.03, 1)
    target = {"offset_deg": phase_deg, "direction": "ahead" if phase_deg > 0 else "behind"}
    request = flight(
        target, time_s / DAY_S, start=orbit(altitude_km), thrust=craft, forces=TWO_BODY
    )
    expected = estimate(move | {"time_of_flight_s": time_s}).delta_v_m_s
    assert estimate_flight(request).delta_v_m_s == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("seed", range(25))
def test_more_freedom_or_more_thrust_never_costs_more(seed):
    rng = np.random.default_rng(seed)
    tilt = rng.choice([0, 30, 63.4, 98, 130])
    start = orbit(rng.uniform(450, 900), tilt, eccentricity=rng.uniform(0, 0.005))
    angles = {"raan_deg": rng.normal(0, 1), "argument_of_latitude_deg": rng.uniform(0, 360)}
    target, days = (
        orbit(rng.uniform(450, 900), tilt + rng.uniform(0, 0.3), **angles),
        rng.uniform(30, 200),
    )

    def cost(free=(), thrust_n=0.3, **constraints):
        craft = DRAGGED | {"thrust_n": thrust_n}
        move = target | {"free": list(free)}
        request = flight(move, days, start=start, thrust=craft, constraints=constraints)
        return estimate_flight(request).delta_v_m_s

    own = cost()
    assert cost(**SUNLIT) > 0.99 * own
    assert cost(thrust_n=0.6) < 1.01 * own
    for element in ("phase", "node", "eccentricity"):
        assert cost([element]) < 1.01 * own


def test_five_years_of_drift_cost_what_the_node_rate_asks_for():
    """At an inclination of 20°, height alone does nearly all of it."""
    target = orbit(1000, 20, raan_deg=-100) | {"free": ["phase"]}
    found = estimate_flight(flight(target, 1825, start=orbit(1000, 20), thrust=1e-3, forces=J2))
    rate_deg_day = 9.964 * (6378.137 / 7378.137) ** 3.5 * math.cos(math.radians(20))
    assert found.delta_v_m_s == pytest.approx(2 * 7350 * 100 / (7 * rate_deg_day * 1825), rel=0.02)
    assert "too_long_to_plan" in codes(found)


@pytest.mark.parametrize(
    ("held", "target"),
    [
        (flight(None, 30, start=orbit(450), thrust=DRAGGED), {"offset_deg": 90}),
        (
            flight({"longitude_deg": 120}, 30, start=longitude(120), thrust=COMSAT),
            {"longitude_deg": 160},
        ),
    ],
    ids=["in the drag", "to where GEO is unstable"],
)
def test_ten_years_cost_less_than_holding_the_orbit_would(held, target):
    moved = held.model_dump(exclude_unset=True) | {"target": target, "time_of_flight_days": 3650}
    holding_m_s = estimate_flight(held).delta_v_m_s * 3650 / 30
    assert 0.0 < estimate_flight(moved).delta_v_m_s < holding_m_s


def test_more_than_ten_years_is_out_of_range():
    error = refusal(estimate_flight, flight(AHEAD, 3700, start=orbit()), OutOfRangeError)
    assert (error.field, error.facts["valid_max"]) == ("time_of_flight_days", 3660)


@pytest.mark.parametrize("name", ["equatorial", "retrograde", "in a box", "three revolutions"])
def test_the_fastest_estimate_is_planned_and_a_little_less_is_refused(name):
    fastest = estimate_flight(limited(MOVES[name]))
    assert fastest.objective == "min_time"
    plan = plan_flight(limited(MOVES[name], time_of_flight_s=fastest.time_of_flight_s))
    assert plan.time_of_flight_s == fastest.time_of_flight_s
    sooner = limited(MOVES[name], time_of_flight_s=0.96 * fastest.time_of_flight_s)
    for solve in (estimate_flight, plan_flight):
        least_s = refusal(solve, sooner).facts["min_time_of_flight_s"]
        assert least_s == pytest.approx(fastest.time_of_flight_s, rel=0.005)


@pytest.mark.parametrize("solve", [estimate_flight, plan_flight])
@pytest.mark.parametrize(
    ("field", "measure", "limit"),
    [("delta_v_budget_m_s", "delta_v_m_s", 6.0), ("max_drift_deg_day", "peak_drift_deg_day", 1.0)],
)
def test_a_limit_is_kept_and_nearly_used(solve, field, measure, limit):
    request = flight(
        {"longitude_deg": 20}, None, start=longitude(10), thrust=COMSAT, **{field: limit}
    )
    assert 0.98 * limit < getattr(solve(request), measure) <= limit


@pytest.mark.parametrize("solve", [estimate_flight, plan_flight])
@pytest.mark.parametrize(
    ("field", "limit", "least", "longitude_deg"),
    [
        ("delta_v_budget_m_s", 1e-4, "min_delta_v_m_s", 10.1),
        ("max_drift_deg_day", 0.01, "min_drift_deg_day", 30.0),
    ],
)
def test_the_least_limit_that_is_offered_works(solve, field, limit, least, longitude_deg):
    request = flight({"longitude_deg": longitude_deg}, None, start=longitude(10), thrust=COMSAT)
    error = refusal(solve, limited(request, **{field: limit}))
    assert error.field == field
    assert solve(limited(request, **{field: error.facts[least]})).delta_v_m_s > 0.0


def test_a_budget_that_only_a_dip_in_the_cost_meets():
    """The resonance carries the satellite most of the way in about two weeks."""
    request = flight({"longitude_deg": 10.1}, None, start=longitude(10), thrust=COMSAT)
    plan = plan_flight(limited(request, delta_v_budget_m_s=0.068))
    assert plan.delta_v_m_s <= 0.068
    assert plan.time_of_flight_s < 12 * DAY_S


def test_a_deployment_against_drag_is_offered_its_shortest_time():
    start = {"orbit": {"epoch": "2027-01-24", "altitude_km": 370, "inclination_deg": 53}}
    target = {"orbit": {"altitude_km": 550, "inclination_deg": 53, "raan_deg": -25}}
    request = flight(target, 45, start=start, thrust=SMALLSAT | {"drag_area_m2": 4})
    least_s = refusal(plan_flight, request).facts["min_time_of_flight_s"]
    assert least_s < 70 * DAY_S
    assert plan_flight(limited(request, time_of_flight_s=least_s)).miss.position_km < 0.1


def test_a_constraint_that_only_lengthens_the_shortest_time_is_named_too():
    duty = {"max_duty": {"burn_s": 1800, "in_any_s": 5880}}
    request = flight(AHEAD, 1.5, start=orbit(770), thrust=5.5e-5, constraints=duty)
    free = limited(flight(AHEAD, None, start=orbit(770), thrust=5.5e-5))
    days = estimate_flight(free).time_of_flight_s / DAY_S
    assert (
        f"(constraints.max_duty), about {days:.3g} days" in refusal(estimate_flight, request).detail
    )


def test_drag_that_outweighs_the_thrust_and_a_target_that_decays_are_refused():
    heavy = flight(AHEAD, start=orbit(280), thrust=SMALLSAT | {"drag_area_m2": 40})
    assert refusal(estimate_flight, heavy).field == "spacecraft.drag_area_m2"
    debris = orbit(220) | {"mass_kg": 10, "drag_area_m2": 1}
    for days in (20, None):
        refusal(estimate_flight, flight(debris, days, start=orbit(400), thrust=1e-5), ImpactError)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (flight(AHEAD, start=orbit(), thrust=0.02, constraints={"min_burn_s": 200}), "shortest"),
        (flight(AHEAD, start=orbit(), constraints={"min_coast_s": 9000}), "timing"),
        (flight({"longitude_deg": 10.1}, 8, start=longitude(10), thrust=COMSAT), "Moon"),
        (flight(orbit(9000) | {"free": ["node"]}, 40, start=orbit(), thrust=2e-3), "circular"),
        (flight(AHEAD, None, start=orbit()), "little to spare"),
    ],
)
def test_it_warns_where_the_plan_may_differ(request_, cause):
    (warning,) = (w for w in estimate_flight(request_).warnings if w.code == "rough_estimate")
    assert cause in warning.message


@pytest.mark.parametrize(("limit", "is_warned"), [(0.7, True), (1.0, True), (2.0, False)])
def test_it_warns_that_drift_is_uncertain_where_the_thrust_makes_up_for_drag(limit, is_warned):
    thrust = SMALLSAT | {"drag_area_m2": 4}
    start = {"orbit": {"epoch": "2025-03-10", "altitude_km": 550, "inclination_deg": 53}}
    request = flight(AHEAD, None, start=start, thrust=thrust, max_drift_deg_day=limit)
    assert ("rough_estimate" in codes(estimate_flight(request))) == is_warned
