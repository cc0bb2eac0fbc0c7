"""Every runner keeps the jobs' order, confines a refusal to its job, and lets a bug out."""

import subprocess
import sys
from functools import partial

import pytest
from distributed import LocalCluster

from rephase.formats.angles import parse_longitude
from rephase.planning.fleet_flight import runners
from rephase.planning.fleet_flight.stages import Stage

WITHOUT_A_MAIN_GUARD = """
import os
from functools import partial
from rephase.formats.angles import parse_longitude
from rephase.planning.fleet_flight import runners
from rephase.planning.fleet_flight.stages import Stage

def stages():
    refused = partial(parse_longitude, "x")
    return (yield Stage("", [partial(os._exit, 1), os.getpid, refused, partial(abs, -4)]))

print("started")
lost, pid, fault, four = runners.run(stages(), 2, None, None)
print(lost.code, pid != os.getpid(), fault.code, four)
"""


def test_processes_survive_the_death_of_one_and_do_not_run_the_script_again(tmp_path):
    (script := tmp_path / "script.py").write_text(WITHOUT_A_MAIN_GUARD)
    printed = subprocess.check_output([sys.executable, script], text=True)
    assert printed.splitlines() == ["started", "worker_lost True invalid_request 4"]


@pytest.fixture(scope="module")
def scheduler():
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster.scheduler_address


def stages(first):
    return (yield Stage("Sums", [first, partial(abs, -4)]))


def test_a_cluster_runs_the_jobs_with_progress(scheduler):
    told = []
    refusal, four = runners.run(
        stages(partial(parse_longitude, "x")), None, scheduler, lambda *step: told.append(step)
    )
    assert (refusal.code, four) == ("invalid_request", 4)
    assert told == [("Sums", done, 2) for done in range(3)]


@pytest.mark.parametrize("workers", [1, 2, None], ids=["here", "processes", "cluster"])
def test_a_bug_in_a_job_is_raised(workers, scheduler):
    with pytest.raises(ZeroDivisionError):
        runners.run(stages(partial(divmod, 1, 0)), workers, None if workers else scheduler, None)
