"""Every error is a problem document that names the field, the cause and the remedy."""

import json

import pytest

from atlas_service.app import create_app
from atlas_service.routes import rephasing
from tests.service.running import GEO_MOVE, problem, service_thread

ESTIMATE = "/v1/rephasing/estimate"
JSON = {"Content-Type": "application/json"}


def fields(document):
    return [fault["field"] for fault in document["errors"]]


@pytest.mark.parametrize("route", [ESTIMATE, "/v1/rephasing/refine"])
@pytest.mark.parametrize(
    ("change", "field", "says"),
    [
        ({"phase_deg": 400}, "phase_deg", "less than or equal to 360, not 400"),
        ({"phase_deg": "30"}, "phase_deg", 'should be a number, not "30"'),
        ({"phase_deg": True}, "phase_deg", "should be a number, not true"),
        ({"phase_deg": float("nan")}, "phase_deg", "finite number, not NaN"),
        ({"phase_deg": float("-inf")}, "phase_deg", "finite number, not -Infinity"),
        ({"phase_deg": "\ud800"}, "phase_deg", "should be a number"),
        ({"orbit": [42164]}, "orbit", "should be a JSON object, not an array"),
        ({"orbit": {"radius_km": 550}}, "orbit", "use altitude_km"),
        ({"orbit": {"radius_m": 7e6}}, "orbit.radius_m", "radius_km, which is in km, not m"),
        ({"orbit": {"radius_km": 7e3, "body": "krypton"}}, "orbit.body", "'moon'"),
        ({"colour": "red"}, "colour", "use one of orbit, spacecraft, phase_deg"),
    ],
)
def test_a_bad_field_is_named(service, route, change, field, says):
    response = service.post(route, content=json.dumps(GEO_MOVE | change), headers=JSON)
    document = problem(response, 422, "invalid_request")
    assert fields(document) == [field]
    assert field in document["detail"]
    assert says in document["detail"]


def test_a_problem_gives_its_cause_its_remedy_and_its_parts(service):
    craft = {"mass_kg": 100, "thrust_n": 1, "isp_s": 300, "dry_mass_kg": 200}
    document = service.post(ESTIMATE, json=GEO_MOVE | {"spacecraft": craft}).json()
    assert document["cause"] == "spacecraft: dry_mass_kg (200) exceeds mass_kg (100)"
    assert document["remedy"] == "mass_kg is the mass at the start, propellant included."
    parts = document["parts"]
    assert "".join(part["text"] for part in parts) == document["detail"]
    assert {"text": "dry_mass_kg", "field": "spacecraft.dry_mass_kg"} in parts
    assert {"text": "200", "name": "dry_mass_kg", "value": 200, "unit": "kg"} in parts
    assert document["errors"][0]["parts"] == parts


def test_every_fault_is_listed_with_a_misspelling_first(service):
    body = {"orbit": GEO_MOVE["orbit"], "phase": 30}
    document = problem(service.post(ESTIMATE, json=body), 422, "invalid_request")
    assert fields(document) == ["phase", "spacecraft", "phase_deg"]
    assert "Did you mean phase_deg?" in document["detail"]


def test_fields_that_contradict_each_other_are_both_named(service):
    response = service.post(ESTIMATE, json=GEO_MOVE | {"delta_v_budget_m_s": 10})
    detail = problem(response, 422, "invalid_request")["detail"]
    assert detail.startswith("time_of_flight_days and delta_v_budget_m_s")


def test_the_answer_to_a_large_bad_request_is_small(service):
    body = {f"{index}{'x' * 1000}": 0 for index in range(1000)}
    response = service.post(ESTIMATE, json=body)
    problem(response, 422, "invalid_request")
    assert len(response.content) < 20_000


@pytest.mark.parametrize(
    ("body", "code", "says"),
    [
        (b'{"phase_deg": 30,\n oops}', "invalid_json", "line 2, column 2"),
        (b'{"orbit": "\xff"}', "invalid_json", "UTF-8"),
        (b"[" * 200_000, "invalid_json", "nested too deeply"),
        (b"", "invalid_request", "The body is empty"),
        (b"[]", "invalid_request", "The body should be a JSON object"),
    ],
    ids=["syntax", "encoding", "depth", "empty", "array"],
)
def test_a_body_that_is_no_json_object(service, body, code, says):
    assert says in problem(service.post(ESTIMATE, content=body, headers=JSON), 422, code)["detail"]


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "application/x-www-form-urlencoded"}])
def test_curl_without_a_content_type_is_told_what_to_add(service, headers):
    response = service.post(ESTIMATE, content=json.dumps(GEO_MOVE), headers=headers)
    detail = problem(response, 415, "unsupported_media_type")["detail"]
    assert "-H 'Content-Type: application/json'" in detail


@pytest.mark.parametrize(
    ("url", "field", "says"),
    [
        ("/v1/atlas/min-time?chi=1&exakt=true", "exakt", "Did you mean exact?"),
        ("/v1/atlas/min-time?chi=1&chi=2", "chi", "give it once"),
        ("/v1/atlas/min-time?chi=nan", "chi", "finite number"),
        ("/v1/atlas/min-time?chi=ten", "chi", "should be a number"),
        ("/v1/atlas/min-time?chi=1&exact=maybe", "exact", "true or false"),
        ("/v1/atlas/min-propellant?eta=0.5", "delta_l", "is missing"),
        ("/v1/atlas?verbose=1", "verbose", "Remove it."),
    ],
)
def test_a_bad_query_parameter_is_named(service, url, field, says):
    document = problem(service.get(url), 422, "invalid_request")
    assert fields(document) == [field]
    assert says in document["detail"]


def test_a_query_parameter_on_a_post_is_not_ignored(service):
    response = service.post("/v1/rephasing/refine?samples=10", json=GEO_MOVE)
    assert fields(problem(response, 422, "invalid_request")) == ["samples"]


def test_an_unknown_route(service):
    assert "/v1/nothing" in problem(service.get("/v1/nothing"), 404, "not_found")["detail"]


def test_the_wrong_method(service):
    response = service.get(ESTIMATE)
    assert "use POST" in problem(response, 405, "method_not_allowed")["detail"]
    assert response.headers["allow"] == "POST"


def test_a_bug_is_logged_and_not_shown(monkeypatch, caplog):
    def fail(request, atlas):
        raise RuntimeError("private detail")

    monkeypatch.setattr(rephasing, "estimate", fail)
    with service_thread(create_app()) as client:
        response = client.post(ESTIMATE, json=GEO_MOVE)
    problem(response, 500, "internal_error")
    assert "private detail" not in response.text
    assert "private detail" in caplog.text
