"""The routes of a real uvicorn process give the answers of the independent reference."""

import math

import pytest
from pytest import approx  # noqa: PT013

from tests.reference import cases
from tests.service.running import GEO_MOVE, problem

# For each route, the relative errors that it promises in the time of flight and in ΔV.
ROUTES = {"/v1/rephasing/estimate": (2e-3, 5e-3), "/v1/rephasing/refine": (1e-6, 1e-5)}
MU_KM3_S2 = 398600.4418


def move(case):
    return {
        "orbit": {"radius_km": case["radius_km"]},
        "spacecraft": {"acceleration_m_s2": case["acceleration_m_s2"]},
        "phase_deg": case["phase_deg"],
    }


def answer(response):
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize("route", ROUTES)
def test_the_fastest_move(service, route):
    case = cases("nonlinear_min_time")[0]
    found = answer(service.post(route, json=move(case)))
    assert found["objective"] == "min_time"
    assert found["time_of_flight_s"] == approx(case["time_of_flight_s"], rel=ROUTES[route][0])
    assert found["propellant_kg"] is None


@pytest.mark.parametrize("route", ROUTES)
def test_a_move_by_a_deadline(service, route):
    case = cases("nonlinear_min_propellant")[0]
    body = move(case) | {"time_of_flight_s": case["time_of_flight_s"]}
    found = answer(service.post(route, json=body))
    assert found["objective"] == "min_propellant"
    assert found["delta_v_m_s"] == approx(case["delta_v_m_s"], rel=ROUTES[route][1])


@pytest.mark.parametrize("route", ROUTES)
def test_an_impossible_deadline_gives_the_shortest_one(service, route):
    case = cases("nonlinear_min_time")[0]
    response = service.post(route, json=move(case) | {"time_of_flight_days": 1})
    refusal = problem(response, 422, "infeasible")
    assert refusal["errors"][0]["field"] == "time_of_flight_days"
    assert refusal["min_time_of_flight_s"] == approx(case["time_of_flight_s"], rel=ROUTES[route][0])


def test_a_plan_has_its_trajectory(service):
    plan = answer(service.post("/v1/rephasing/refine", json=GEO_MOVE | {"samples": 200}))
    assert len({len(column) for column in plan["trajectory"].values()}) == 1
    assert plan["trajectory"]["phase_deg"][-1] == approx(GEO_MOVE["phase_deg"])


def test_a_scaled_refinement(service):
    case = cases("nonlinear_min_time")[0]
    radius_km, delta_t_f = case["radius_km"], -math.radians(case["phase_deg"])
    a_max = case["acceleration_m_s2"] / (1e3 * MU_KM3_S2 / radius_km**2)
    time_of_flight = case["time_of_flight_s"] * math.sqrt(MU_KM3_S2 / radius_km**3)
    plan = answer(service.post("/v1/atlas/refine", json={"a_max": a_max, "delta_t_f": delta_t_f}))
    assert plan["delta_l"] == approx(time_of_flight - delta_t_f, rel=1e-6)


@pytest.mark.parametrize(("given", "wanted"), [("chi", "delta_l"), ("delta_l", "chi")])
@pytest.mark.parametrize(
    ("exact", "source", "rel"), [(False, "table", 1e-5), (True, "solved", 1e-8)]
)
def test_a_min_time_look_up(service, given, wanted, exact, source, rel):
    case = cases("linear_min_time")[12]
    found = answer(service.get("/v1/atlas/min-time", params={given: case[given], "exact": exact}))
    assert found[wanted] == approx(case[wanted], rel=rel)
    assert found["lambda_1"] == approx(case["lambda_1"], rel=1e-3)
    assert (found["source"], found["costates"]["t"]) == (source, 1)


@pytest.mark.parametrize("given", ["eta", "chi"])
@pytest.mark.parametrize(
    ("exact", "source", "rel"), [(False, "table", 2e-3), (True, "solved", 1e-6)]
)
def test_a_min_propellant_look_up(service, given, exact, source, rel):
    case = cases("linear_min_propellant")[20]
    query = {"delta_l": case["delta_l"], given: case[given], "exact": exact}
    found = answer(service.get("/v1/atlas/min-propellant", params=query))
    assert found["burn_fraction"] == approx(case["burn_fraction"], rel=rel)
    assert (found["source"], found["costates"]["t"]) == (source, found["lambda_0"])


def test_smoothing_costs_propellant(service):
    case = cases("linear_min_propellant")[20]
    query = {"delta_l": case["delta_l"], "eta": case["eta"], "smoothing": 0.1}
    found = answer(service.get("/v1/atlas/min-propellant", params=query))
    assert found["source"] == "solved"
    assert found["burn_fraction"] > 1.001 * case["burn_fraction"]


def test_a_long_move_is_asymptotic(service):
    found = answer(service.get("/v1/atlas/min-time?delta_l=5e5"))
    assert found["source"] == "asymptotic"
    assert found["chi"] == approx(0.75 * 5e5**2)


def test_a_range_error_gives_the_range_that_the_atlas_declares(service):
    valid = answer(service.get("/v1/atlas"))["ranges"]["delta_l"]
    refusal = problem(service.get("/v1/atlas/min-time?delta_l=-1"), 422, "out_of_range")
    assert (refusal["valid_min"], refusal["valid_max"]) == (valid["min"], valid["max"])
    assert refusal["errors"][0]["field"] == "delta_l"


@pytest.mark.parametrize(
    "url", ["min-time", "min-time?chi=1&delta_l=1", "min-propellant?delta_l=9&eta=0.5&chi=1"]
)
def test_exactly_one_of_two_alternatives_is_needed(service, url):
    refusal = problem(service.get(f"/v1/atlas/{url}"), 422, "invalid_request")
    assert "exactly one" in refusal["detail"]
