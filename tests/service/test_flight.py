"""The route gives the library's flight plans, and their warm-up holds up nothing else."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from atlas_service.app import create_app
from atlas_service.pool.process import Worker
from atlas_service.settings import Settings
from rephase import (
    FlightRequest,
    FlightTradeRequest,
    ReplanRequest,
    plan_flight,
    replan_flight,
    trade_flight,
)
from tests.service.running import (
    GEO_MOVE,
    PATIENCE_S,
    problem,
    service_thread,
    wait_for,
    wait_until_ready,
)

ROUTE = "/v1/flight/plan"
LEO, GEO = FlightRequest.model_json_schema()["examples"]


def test_the_plan_is_the_librarys(service):
    plan = plan_flight(FlightRequest.model_validate(LEO))
    assert service.post(ROUTE, json=LEO).json() == plan.model_dump(mode="json")


def test_a_deadline_that_is_too_short_is_refused_with_one_that_works(service):
    soon = GEO | {"arrive_by": None, "time_of_flight_s": 172800}
    refusal = problem(service.post(ROUTE, json=soon), 422, "infeasible")
    assert refusal["errors"][0]["field"] == "time_of_flight_s"
    later = soon | {"time_of_flight_s": refusal["min_time_of_flight_s"]}
    assert service.post(ROUTE, json=later).json()["burns"]


def test_the_body_may_hold_a_large_file(service):
    start = {"elements": "no orbit here " * 100_000}
    refusal = problem(service.post(ROUTE, json=GEO | {"start": start}), 422, "invalid_request")
    assert refusal["errors"][0]["field"] == "start.elements"


@pytest.mark.parametrize(
    ("settings", "limit_s"),
    [({}, 300), ({"time_limit_s": 5}, 5), ({"time_limit_s": 5, "flight_time_limit_s": 900}, 900)],
)
def test_a_flights_time_limit_yields_to_a_general_one_that_was_set(settings, limit_s):
    assert Settings(**settings).longest_flight_job_s == limit_s


def test_only_flights_wait_for_their_kernels_and_then_obey_their_own_limit(monkeypatch):
    compiled = Event()

    async def load_late(worker, load=Worker.load_flight_kernels, **options):
        await asyncio.to_thread(compiled.wait, PATIENCE_S)
        await load(worker, **options)

    monkeypatch.setattr(Worker, "load_flight_kernels", load_late)
    app = create_app(Settings(pool_size=1, pool_niceness=0, flight_time_limit_s=0.001))
    with service_thread(app) as client, ThreadPoolExecutor(1) as threads:
        try:
            wait_until_ready(client)
            flight = threads.submit(client.post, ROUTE, json=LEO)
            wait_for(lambda: app.state.pool.queued == 1)
            assert client.post("/v1/rephasing/refine", json=GEO_MOVE).json()["burns"]
            assert not flight.done()
        finally:
            compiled.set()
        refusal = problem(flight.result(), 422, "time_limit")
        assert refusal["time_limit_s"] == 0.001
        assert "REPHASE_FLIGHT_TIME_LIMIT_S" in refusal["detail"]


def test_an_answer_sent_back_with_a_new_state_is_replanned(service):
    plan = service.post(ROUTE, json=GEO).json()
    start = {"longitude_deg": -104, "epoch": "2025-03-14T00:00:00Z"}
    body = {"plan": plan, "start": start}
    expected = replan_flight(ReplanRequest.model_validate(body)).model_dump(mode="json")
    assert service.post("/v1/flight/replan", json=body).json() == expected
    late = body | {"start": start | {"epoch": "2025-03-25T00:00:00Z"}}
    refusal = problem(service.post("/v1/flight/replan", json=late), 422, "infeasible")
    assert "earliest arrival" in refusal["detail"]


def test_the_trade_is_the_librarys(service):
    (body,) = FlightTradeRequest.model_json_schema()["examples"]
    expected = trade_flight(FlightTradeRequest.model_validate(body)).model_dump(mode="json")
    assert service.post("/v1/flight/trade", json=body).json() == expected
