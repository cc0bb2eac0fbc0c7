"""Flight estimates and trades are the library's, and wait for no plan.

A suspended process stands for one that is busy with a job that never ends.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from threading import Event

import pytest

from atlas_service import work
from atlas_service.app import create_app
from atlas_service.pool.process import Worker
from atlas_service.pool.scheduler import Pool
from atlas_service.settings import Settings
from rephase import FlightRequest, FlightTradeRequest, estimate_flight, trade_flight
from tests.service.running import (
    PATIENCE_S,
    assert_quick_routes_answer,
    estimators,
    has_ended,
    problem,
    service_and_process,
    service_thread,
    wait_for,
    workers,
)

ROUTE = "/v1/flight/estimate"
LEO, GEO = FlightRequest.model_json_schema()["examples"]
(TRADE,) = FlightTradeRequest.model_json_schema()["examples"]
UNLIMITED = GEO | {"arrive_by": None}


@pytest.mark.parametrize("body", [LEO, UNLIMITED | {"max_drift_deg_day": 1}])
def test_the_estimate_is_the_librarys(service, body):
    assert service.post(ROUTE, json=body).json() == estimate_flight(body).model_dump(mode="json")


def test_a_deadline_that_is_too_short_is_refused_with_one_that_works(service):
    soon = UNLIMITED | {"time_of_flight_s": 172800}
    refusal = problem(service.post(ROUTE, json=soon), 422, "infeasible")
    assert refusal["errors"][0]["field"] == "time_of_flight_s"
    later = soon | {"time_of_flight_s": refusal["min_time_of_flight_s"]}
    assert service.post(ROUTE, json=later).json()["delta_v_m_s"] > 0


def test_the_body_may_hold_a_large_file(service):
    start = {"elements": "no orbit here " * 100_000}
    refusal = problem(service.post(ROUTE, json=GEO | {"start": start}), 422, "invalid_request")
    assert refusal["errors"][0]["field"] == "start.elements"


def test_estimates_pass_a_full_pool_and_outlive_their_own_process(scripts, tmp_path):
    settings = {"REPHASE_POOL_SIZE": "1", "REPHASE_POOL_QUEUE": "1", "REPHASE_TIME_LIMIT_S": "2"}
    settings["REPHASE_FLIGHT_TIME_LIMIT_S"] = str(PATIENCE_S)
    with (
        service_and_process(scripts, tmp_path, **settings) as (client, process),
        ThreadPoolExecutor(3) as threads,
        ExitStack() as held,
    ):
        wait_for(lambda: "planner is warm" in (tmp_path / "service.log").read_text())
        wait_for(lambda: len(workers(process)) == 1)
        (worker,), (estimator,) = workers(process), estimators(process)
        worker.suspend()
        held.callback(worker.resume)
        plans = [threads.submit(client.post, "/v1/flight/plan", json=GEO) for _ in range(2)]
        wait_for(
            lambda: "running 1" in (text := client.get("/metrics").text) and "queued 1" in text
        )
        problem(client.post("/v1/flight/plan", json=GEO), 503, "overloaded")
        assert client.post(ROUTE, json=LEO).json()["delta_v_m_s"] > 0
        assert client.post("/v1/flight/trade", json=TRADE).json()["points"]
        assert not any(plan.done() for plan in plans)
        assert not any("llvmlite" in each.path for each in process.memory_maps())
        held.close()
        assert all(plan.result().json()["burns"] for plan in plans)

        estimator.suspend()
        estimates = [threads.submit(client.post, ROUTE, json=GEO) for _ in range(3)]
        assert_quick_routes_answer(client)
        served, overrun, refused = sorted(
            (each.result() for each in estimates), key=lambda response: response.status_code
        )
        assert served.json()["delta_v_m_s"] > 0
        assert problem(overrun, 422, "time_limit")["time_limit_s"] == 2
        problem(refused, 503, "overloaded")
        wait_for(lambda: has_ended(estimator))


def test_only_long_or_large_work_goes_to_the_pool_and_a_trade_waits_for_its_kernels(monkeypatch):
    compiled, in_pool = Event(), []

    async def load_late(worker, load=Worker.load_estimate_kernels, **options):
        await asyncio.to_thread(compiled.wait, PATIENCE_S)
        await load(worker, **options)

    async def run_and_note(pool, job, *atlas, run=Pool.run_flight, **options):
        in_pool.append(job)
        return await run(pool, job, *atlas, **options)

    monkeypatch.setattr(Worker, "load_estimate_kernels", load_late)
    monkeypatch.setattr(Pool, "run_flight", run_and_note)
    app = create_app(Settings(pool_size=1, pool_niceness=0))
    with service_thread(app) as client, ThreadPoolExecutor(1) as threads:
        try:
            trade = threads.submit(client.post, "/v1/flight/trade", json=TRADE)
            estimate = client.post(ROUTE, json=GEO).json()
            assert not trade.done()
        finally:
            compiled.set()
        assert trade.result().json() == trade_flight(TRADE).model_dump(mode="json")
        assert not in_pool
        for count, (name, least) in enumerate(
            [("ESTIMATOR_TURN_S", 1e-9), ("ESTIMATOR_BODY_BYTES", 1)], start=1
        ):
            with monkeypatch.context() as patch:
                patch.setattr(work, name, least)
                assert client.post(ROUTE, json=GEO).json() == estimate
            assert len(in_pool) == count
