"""Neither the warm-up nor a running solver holds up the rest of the service."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from atlas_service import solvers
from atlas_service.app import create_app
from atlas_service.routes import rephasing
from tests.service.running import (
    GEO_MOVE,
    PATIENCE_S,
    problem,
    service_process,
    service_thread,
    wait_for,
    wait_until_ready,
)


class Gate:
    """Wraps a function so that calls to it block until the test opens the gate."""

    def __init__(self, monkeypatch, module, name):
        self.reached = threading.Event()
        self.opened = threading.Event()
        function = getattr(module, name)

        def gated(*arguments):
            self.reached.set()
            assert self.opened.wait(PATIENCE_S)
            return function(*arguments)

        monkeypatch.setattr(module, name, gated)


def assert_quick_routes_answer(client):
    assert client.get("/healthz").json() == {"status": "ok"}
    assert client.post("/v1/rephasing/estimate", json=GEO_MOVE).status_code == 200
    assert client.get("/v1/atlas/min-time?chi=10").status_code == 200
    assert client.get("/v1/atlas/min-propellant?delta_l=20&eta=0.5").status_code == 200


def test_estimates_are_answered_while_a_cold_cache_fills(scripts, tmp_path):
    cache = tmp_path / "kernels"
    with service_process(scripts, tmp_path, NUMBA_CACHE_DIR=str(cache)) as client:
        wait_for(cache.exists)
        assert_quick_routes_answer(client)
        response = client.get("/readyz")
        problem(response, 503, "warming_up")
        assert int(response.headers["retry-after"]) > 0
    assert "Traceback" not in (tmp_path / "service.log").read_text()


def test_the_compiling_process_ends_when_its_parent_does(tmp_path):
    # An empty input closes the pipe, as the death of the service would.
    child = subprocess.run(
        [sys.executable, "-m", "atlas_service.precompile"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        input=b"",
        capture_output=True,
    )
    assert (child.returncode, child.stderr) == (1, b"")


def test_an_early_refinement_waits_for_the_warm_up(monkeypatch):
    warm_up = Gate(monkeypatch, solvers, "warm_up")
    refine = Gate(monkeypatch, rephasing, "refine")
    refine.opened.set()
    with service_thread(create_app()) as client, ThreadPoolExecutor() as pool:
        try:
            plan = pool.submit(client.post, "/v1/rephasing/refine", json=GEO_MOVE)
            assert warm_up.reached.wait(PATIENCE_S)
            assert_quick_routes_answer(client)
            problem(client.get("/readyz"), 503, "warming_up")
            assert not refine.reached.is_set()
        finally:
            warm_up.opened.set()
        assert plan.result().json()["burns"]
        assert client.get("/readyz").status_code == 200


def test_a_running_refinement_holds_nothing_up(monkeypatch):
    refine = Gate(monkeypatch, rephasing, "refine")
    with service_thread(create_app()) as client, ThreadPoolExecutor() as pool:
        wait_until_ready(client)
        try:
            plan = pool.submit(client.post, "/v1/rephasing/refine", json=GEO_MOVE)
            assert refine.reached.wait(PATIENCE_S)
            assert_quick_routes_answer(client)
            assert not plan.done()
        finally:
            refine.opened.set()
        assert plan.result().json()["burns"]


@pytest.fixture
def broken_child(monkeypatch):
    """Python cannot start without its standard library, so the compiling process fails."""
    monkeypatch.setenv("PYTHONHOME", os.devnull)


@pytest.mark.usefixtures("broken_child")
def test_the_service_compiles_for_itself_if_the_child_fails(caplog):
    with service_thread(create_app()) as client:
        wait_until_ready(client)
    assert "compiling here instead" in caplog.text


@pytest.mark.usefixtures("broken_child")
def test_a_failed_warm_up_is_reported_and_spares_estimates(monkeypatch, caplog):
    def fail(atlas):
        raise RuntimeError("no compiler")

    monkeypatch.setattr(solvers, "warm_up", fail)
    with service_thread(create_app()) as client:
        wait_for(lambda: client.get("/readyz").json()["code"] != "warming_up")
        problem(client.get("/readyz"), 503, "warm_up_failed")
        assert_quick_routes_answer(client)
    assert "no compiler" in caplog.text
