"""The warm-up holds up only the work that needs its kernels."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor

from atlas_service.app import create_app
from atlas_service.pool import kernel_cache
from tests.service.running import (
    GEO_MOVE,
    assert_quick_routes_answer,
    has_ended,
    problem,
    service_and_process,
    service_thread,
    wait_for,
)


def test_a_cold_cache_holds_up_no_other_work_and_leaves_no_orphan(scripts, tmp_path):
    cache = tmp_path / "kernels"
    with service_and_process(scripts, tmp_path, NUMBA_CACHE_DIR=str(cache)) as (client, process):
        wait_for(lambda: any(cache.glob("*")))
        assert_quick_routes_answer(client)
        assert client.post("/v1/rephasing/batch", json=[GEO_MOVE]).json()["failed"] == 0
        response = client.get("/readyz")
        problem(response, 503, "warming_up")
        assert int(response.headers["retry-after"]) > 0
        workers = process.children()
        assert workers
        process.kill()
        wait_for(lambda: all(map(has_ended, workers)))
    assert "Traceback" not in (tmp_path / "service.log").read_text()


def test_an_early_refinement_waits_for_the_warm_up():
    app = create_app()
    with service_thread(app) as client, ThreadPoolExecutor() as threads:
        plan = threads.submit(client.post, "/v1/rephasing/refine", json=GEO_MOVE)
        wait_for(lambda: app.state.status().queued)
        problem(client.get("/readyz"), 503, "warming_up")
        assert plan.result().json()["burns"]
        assert client.get("/readyz").status_code == 200


def test_a_failed_warm_up_is_reported_and_spares_estimates(monkeypatch, caplog):
    monkeypatch.setenv("PYTHONHOME", os.devnull)  # No worker can start without Python's library.
    with service_thread(create_app()) as client:
        wait_for(lambda: client.get("/readyz").json()["code"] != "warming_up")
        problem(client.get("/readyz"), 503, "warm_up_failed")
        assert_quick_routes_answer(client)
        problem(client.post("/v1/rephasing/refine", json=GEO_MOVE), 503, "worker_lost")
    assert "failed to warm up" in caplog.text


def test_a_read_only_cache_is_copied_for_as_long_as_it_is_needed(monkeypatch, tmp_path):
    kernel = tmp_path / "cache" / "solver" / "kernel.nbi"
    kernel.parent.mkdir(parents=True)
    kernel.write_text("index")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with kernel_cache.kernel_cache() as folder:
        assert folder == tmp_path / "cache"
    monkeypatch.setattr(kernel_cache, "_is_writable", lambda _: False)  # Root can write anywhere.
    with kernel_cache.kernel_cache() as folder:
        assert folder != tmp_path / "cache"
        assert (folder / "solver" / "kernel.nbi").read_text() == "index"
    assert not folder.exists()
