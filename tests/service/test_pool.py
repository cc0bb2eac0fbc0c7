"""The pool is bounded, stops what overruns, and outlives its workers but not the service.

A suspended worker stands for one that is busy with a job that never ends.
"""

import json
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack

import pytest

from tests.service.running import (
    GEO_MOVE,
    answer,
    assert_quick_routes_answer,
    has_ended,
    head,
    problem,
    sent,
    service_and_process,
    wait_for,
    wait_until_ready,
    workers,
)

ONE_AND_ONE = {"REPHASE_POOL_SIZE": "1", "REPHASE_POOL_QUEUE": "1"}


def refine(client):
    return client.post("/v1/rephasing/refine", json=GEO_MOVE)


def suspend_worker(client, process):
    wait_until_ready(client)
    assert refine(client).status_code == 200
    wait_for(lambda: len(workers(process)) == 1)  # The flight planner's warm-up has ended.
    (worker,) = workers(process)
    worker.suspend()
    return worker


def fill_pool(client, threads):
    """Send one request too many. Returns its refusal, and the running and the queued one."""
    requests = {threads.submit(refine, client) for _ in range(3)}
    refused = next(as_completed(requests))
    return refused.result(), requests - {refused}


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as executor:
        yield executor


def test_a_full_pool_refuses_and_then_finishes_through_a_shutdown(scripts, tmp_path, threads):
    with service_and_process(scripts, tmp_path, **ONE_AND_ONE) as (client, process):
        worker = suspend_worker(client, process)
        refusal, admitted = fill_pool(client, threads)
        problem(refusal, 503, "overloaded")
        assert int(refusal.headers["retry-after"]) > 0
        assert_quick_routes_answer(client)
        assert not any("llvmlite" in each.path for each in process.memory_maps())

        process.terminate()
        worker.terminate()  # As systemd does.
        wait_for(lambda: "Shutting down" in (tmp_path / "service.log").read_text())
        worker.resume()
        assert all(request.result().json()["burns"] for request in admitted)
        wait_for(lambda: has_ended(process) and has_ended(worker))
    assert "Traceback" not in (tmp_path / "service.log").read_text()


def test_abandoned_jobs_leave_the_queue_and_a_shutdown_refuses_the_rest(scripts, tmp_path):
    settings = ONE_AND_ONE | {"REPHASE_SHUTDOWN_GRACE_S": "0"}
    body = json.dumps([GEO_MOVE]).encode()
    batch = head("/v1/rephasing/batch", len(body)) + body
    move = json.dumps(GEO_MOVE).encode()
    refinement = head("/v1/rephasing/refine", len(move)) + move
    with (
        service_and_process(scripts, tmp_path, **settings) as (client, process),
        ExitStack() as stack,
    ):

        def wait_for_gauge(text):
            wait_for(lambda: f"rephase_pool_{text}" in client.get("/metrics").text)

        worker = suspend_worker(client, process)
        running = stack.enter_context(sent(client, batch))
        wait_for_gauge("running 1")
        for request in (batch, refinement, batch):
            with sent(client, request):
                wait_for_gauge("queued 1")
            wait_for_gauge("queued 0")
        with sent(client, batch) as live:
            wait_for_gauge("queued 1")
            worker.resume()
            assert answer(running).status_code == answer(live).status_code == 200

        worker.suspend()
        cut_off = [stack.enter_context(sent(client, each)) for each in (batch[:-5], batch, batch)]
        wait_for_gauge("queued 1")
        process.terminate()
        for response in map(answer, cut_off):
            problem(response, 503, "shutting_down")
            assert int(response.headers["retry-after"]) > 0
        wait_for(lambda: has_ended(process) and has_ended(worker))
    log = (tmp_path / "service.log").read_text()
    assert [json.loads(line).get("status") for line in log.splitlines()].count(499) == 3
    assert "Traceback" not in log


def test_a_crash_fails_only_the_request_in_hand(scripts, tmp_path, threads):
    with service_and_process(scripts, tmp_path, **ONE_AND_ONE) as (client, process):
        worker = suspend_worker(client, process)
        _, admitted = fill_pool(client, threads)
        worker.kill()
        lost, served = (request.result() for request in as_completed(admitted))
        problem(lost, 503, "worker_lost")
        assert served.json()["burns"]


def test_a_job_that_overruns_is_killed_and_its_worker_replaced(scripts, tmp_path):
    settings = ONE_AND_ONE | {"REPHASE_TIME_LIMIT_S": "2"}
    with service_and_process(scripts, tmp_path, **settings) as (client, process):
        worker = suspend_worker(client, process)
        assert problem(refine(client), 422, "time_limit")["time_limit_s"] == 2
        wait_for(lambda: has_ended(worker))
        assert refine(client).json()["burns"]
        assert len(workers(process)) == 1


def test_several_processes_serve_and_end_with_their_supervisor(scripts, tmp_path):
    with service_and_process(scripts, tmp_path, "--workers", "2") as (client, process):
        wait_for(lambda: (tmp_path / "service.log").read_text().count("startup complete") == 2)
        assert client.post("/v1/rephasing/batch", json=[GEO_MOVE]).json()["failed"] == 0
        family = process.children(recursive=True)
        assert len(family) >= 4
        process.kill()
        wait_for(lambda: all(map(has_ended, family)))
