"""Every runner keeps the jobs' order, and confines a failure to its job."""

import subprocess
import sys
from functools import partial

from distributed import LocalCluster

from rephase.planning.fleet_flight import runners
from rephase.planning.fleet_flight.stages import Stage

WITHOUT_A_MAIN_GUARD = """
import os
from functools import partial
from rephase.planning.fleet_flight import runners
from rephase.planning.fleet_flight.stages import Stage

def stages():
    return (yield Stage("", [partial(os._exit, 1), os.getpid, partial(int, "x"), partial(abs, -4)]))

print("started")
lost, pid, fault, four = runners.run(stages(), 2, None, None)
print(lost.code, pid != os.getpid(), fault.code, four)
"""


def test_processes_survive_the_death_of_one_and_do_not_run_the_script_again(tmp_path):
    (script := tmp_path / "script.py").write_text(WITHOUT_A_MAIN_GUARD)
    printed = subprocess.check_output([sys.executable, script], text=True)
    assert printed.splitlines() == ["started", "worker_lost True error 4"]


def test_a_cluster_runs_the_jobs_with_progress():
    def stages():
        return (yield Stage("Sums", [partial(int, "x"), partial(abs, -4)]))

    told = []
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        fault, four = runners.run(
            stages(), None, cluster.scheduler_address, lambda *step: told.append(step)
        )
    assert ("ValueError" in fault.detail, four) == (True, 4)
    assert told == [("Sums", done, 2) for done in range(3)]
