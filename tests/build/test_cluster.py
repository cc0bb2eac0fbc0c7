import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import LocalCluster

import rephase.cluster
from build_atlas import tasks
from rephase.atlas import Atlas
from tests.build.running import SMALL, TINY, kept_tasks, run, started, wait_until

LOOPBACK = "127.0.0.1"


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def two_workers():
    with local_cluster(2) as running:
        yield running


@pytest.fixture
def dead_address():
    """A port of our own, on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind((LOOPBACK, 0))
        yield f"tcp://{LOOPBACK}:{reserved.getsockname()[1]}"


def assert_refused(result, message, output):
    assert (result.exit_code, output.read_text()) == (1, "previous")
    assert message in result.output


def test_a_cluster_that_loses_a_worker_builds_the_same_atlas(two_workers, output, uninterrupted):
    with started(*SMALL, "--scheduler", two_workers.scheduler_address, "-o", output) as build:
        wait_until(lambda: len(kept_tasks(output)) >= 3)
        victim = max(two_workers.scheduler.workers.values(), key=lambda one: len(one.processing))
        assert victim.processing
        os.kill(two_workers.workers[victim.name].pid, signal.SIGKILL)
        errors = build.communicate(timeout=120)[1]
    assert build.returncode == 0, errors
    assert victim.address not in two_workers.scheduler.workers
    assert Atlas.load(output).info.checksum == Atlas.load(uninterrupted).info.checksum


def test_workers_with_other_solvers_are_refused(two_workers, output, monkeypatch):
    monkeypatch.setattr(tasks, "fingerprint", lambda: "newer")
    result = run(*TINY, "--scheduler", two_workers.scheduler_address, "-o", output)
    assert_refused(result, "another version of Rephase", output)


def test_a_cluster_without_workers_is_given_up(output, monkeypatch):
    monkeypatch.setattr(rephase.cluster, "_WITHOUT_WORKERS_S", 0.0)
    with local_cluster(0) as empty:
        result = run(*TINY, "--scheduler", empty.scheduler_address, "-o", output)
    assert_refused(result, "no workers", output)


def test_a_scheduler_that_stops_is_reported(output, monkeypatch):
    monkeypatch.setattr(rephase.cluster, "_CONNECT_S", 2.0)
    with ThreadPoolExecutor() as threads, local_cluster(0) as empty:
        build = threads.submit(run, *TINY, "--scheduler", empty.scheduler_address, "-o", output)
        wait_until(lambda: empty.scheduler.tasks)
    assert_refused(build.result(), "The Dask cluster failed", output)


def test_a_scheduler_that_does_not_answer_is_reported(dead_address, output, monkeypatch):
    monkeypatch.setattr(rephase.cluster, "_CONNECT_S", 0.2)
    result = run("--scheduler", dead_address, "-o", output)
    assert_refused(result, "No Dask scheduler answers", output)
    assert list(output.parent.iterdir()) == [output]


def test_missing_dask_says_how_to_install_it(dead_address, output, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert_refused(run("--scheduler", dead_address, "-o", output), "rephase[dask]", output)


def test_bad_options_are_refused(dead_address, output):
    assert_refused(run("--scheduler=", "-o", output), "is empty", output)
    misspelt = dead_address.replace("tcp", "tpc")
    assert_refused(run("--scheduler", misspelt, "-o", output), "tcp://HOST:PORT", output)
    assert_refused(run("--scheduler", dead_address, "--workers=2", "-o", output), "local", output)
