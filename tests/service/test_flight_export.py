"""The route writes the library's files, from a request or from a plan that the client holds."""

import json

import pytest

from rephase import FlightPlan, export_flight
from rephase.planning.exports.flight_export import FlightExportRequest
from tests.service.running import problem

ROUTE = "/v1/flight/export"
(EXAMPLE,) = FlightExportRequest.model_json_schema()["examples"]


@pytest.fixture(scope="module")
def plan(service):
    return service.post("/v1/flight/plan", json=EXAMPLE["request"]).json()


def test_a_plan_and_its_request_give_the_librarys_file(service, plan):
    table = export_flight(FlightPlan.model_validate(plan), "csv", object_name="DEMOSAT 1")
    for body in (EXAMPLE, {"plan": plan, "object_name": "DEMOSAT 1"}):
        response = service.post(f"{ROUTE}?format=csv", json=body)
        assert response.text == table.text
        assert response.headers["Content-Disposition"] == 'attachment; filename="DEMOSAT-1.csv"'


def test_a_clients_warnings_stay_text(service, plan):
    warnings = [{"code": "a\r\nb", "message": "Δ\r\nMAN_STOP"}]
    response = service.post(f"{ROUTE}?format=ocm", json={"plan": plan | {"warnings": warnings}})
    assert json.loads(response.headers["Rephase-Warnings"]) == warnings
    assert response.text.splitlines().count("MAN_STOP") == 1


def test_an_edited_plan_is_refused(service, plan):
    response = service.post(ROUTE, json={"plan": plan | {"burns": plan["burns"][:-1]}})
    assert problem(response, 422, "invalid_request")["errors"][0]["field"] == "plan.delta_v_m_s"


def test_the_body_has_a_plan_or_a_request(service, plan):
    for body, words in (({}, "give plan or request"), (EXAMPLE | {"plan": plan}, "only one")):
        assert words in problem(service.post(ROUTE, json=body), 422, "invalid_request")["detail"]
