"""The warm-up holds up only the work that needs the compiler."""

import asyncio
import os
from threading import Event

from atlas_service.app import create_app
from atlas_service.pool.process import Worker
from atlas_service.pool.scheduler import Pool
from atlas_service.settings import Settings
from rephase import FlightRequest
from tests.service.running import (
    GEO_MOVE,
    PATIENCE_S,
    assert_quick_routes_answer,
    has_ended,
    problem,
    service_and_process,
    service_thread,
    wait_for,
)

LEO, _ = FlightRequest.model_json_schema()["examples"]


def test_a_cold_cache_holds_up_no_other_work_and_leaves_no_orphan(scripts, tmp_path):
    cache = tmp_path / "kernels"
    fresh = {"NUMBA_CACHE_DIR": str(cache), "REPHASE_ALWAYS_COMPILE": "0"}
    fresh["REPHASE_POOL_NICENESS"] = "5"
    with service_and_process(scripts, tmp_path, **fresh) as (client, process):
        wait_for(lambda: any(cache.glob("*")))
        assert_quick_routes_answer(client)
        assert client.post("/v1/rephasing/batch", json=[GEO_MOVE]).json()["failed"] == 0
        assert client.post("/v1/rephasing/refine", json=GEO_MOVE).json()["burns"]
        assert client.post("/v1/flight/estimate", json=LEO).json()["delta_v_m_s"] > 0
        assert "estimates are warm" not in (tmp_path / "service.log").read_text()
        response = client.get("/readyz")
        problem(response, 503, "warming_up")
        assert int(response.headers["retry-after"]) > 0
        workers = process.children()
        assert len(workers) > 1
        assert len({worker.nice() for worker in workers}) == 1  # Or the compiler starves the rest.
        process.kill()
        wait_for(lambda: all(map(has_ended, workers)))
    assert "Traceback" not in (tmp_path / "service.log").read_text()


def test_a_refinement_that_needs_the_compiler_waits_for_the_warm_up(monkeypatch, tmp_path):
    start_worker, try_job, may_end, tried = Pool._start_worker, Worker.try_job, Event(), []

    def with_an_empty_cache_for_the_second(pool):
        with monkeypatch.context() as patch:
            if pool.running and not tried:
                patch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
                patch.setenv("REPHASE_ALWAYS_COMPILE", "1")
            return start_worker(pool)

    async def try_and_note(worker, job):
        tried.append(await try_job(worker, job))
        may_end.set()
        return tried[-1]

    async def load_late(worker, load_kernels=Worker.load_kernels, **options):
        await asyncio.to_thread(may_end.wait, PATIENCE_S)
        await load_kernels(worker, **options)

    monkeypatch.setattr(Pool, "_start_worker", with_an_empty_cache_for_the_second)
    monkeypatch.setattr(Worker, "try_job", try_and_note)
    monkeypatch.setattr(Worker, "load_kernels", load_late)
    with service_thread(create_app(Settings(pool_size=1))) as client:
        problem(client.get("/readyz"), 503, "warming_up")
        assert client.post("/v1/rephasing/refine", json=GEO_MOVE).json()["burns"]
        assert client.get("/readyz").status_code == 200
    assert tried == [None]
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_failed_warm_up_is_reported_and_spares_estimates(monkeypatch, caplog):
    monkeypatch.setenv("PYTHONHOME", os.devnull)  # No worker can start without Python's library.
    with service_thread(create_app()) as client:
        wait_for(lambda: client.get("/readyz").json()["code"] != "warming_up")
        problem(client.get("/readyz"), 503, "warm_up_failed")
        assert_quick_routes_answer(client)
        problem(client.post("/v1/rephasing/refine", json=GEO_MOVE), 503, "worker_lost")
        problem(client.post("/v1/flight/estimate", json=LEO), 503, "worker_lost")
    assert "failed to warm up" in caplog.text
