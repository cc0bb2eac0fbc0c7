"""The wait for the first answer on a fresh install, against a checkout of another version.

Each run is a new process with an empty cache of kernels, timed from its start to its answer.
Python's own bytecode is cached beforehand for both versions, as an installer leaves it.
"""

import argparse
import json
import math
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

MOVE = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "phase_deg": 30,
    "time_of_flight_days": 14,
}
GEO = "--orbit geo --mass 2t --thrust 250mN --isp 1800"
CHASER = "--altitude 400km --mass 500kg --thrust 5N"

_LIBRARY = (
    "from rephase import RephasingRequest, refine\n"
    f"print(refine(RephasingRequest.model_validate({MOVE})).model_dump_json())"
)
_COMMAND = "from rephase.cli.command import main; main()"
_SERVICE = "from atlas_service.command import main; main()"
_IMPORTS = "import atlas_service.server, rephase.cli.command, rephase.solvers.nonlinear.newton"

Environment = dict[str, str]


class Wait(NamedTuple):
    """Seconds on the clock and of the processor, and the ΔV that was answered."""

    wall_s: float
    cpu_s: float
    delta_v_m_s: float


def python(code: str, *arguments: str) -> list[str]:
    return [sys.executable, "-P", "-c", code, *arguments]


def run_to_end(command: list[str], environment: Environment) -> Wait:
    before, start = os.times(), time.perf_counter()
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    wall_s, after = time.perf_counter() - start, os.times()
    cpu_s = after.children_user + after.children_system
    cpu_s -= before.children_user + before.children_system
    return Wait(wall_s, cpu_s, json.loads(output)["delta_v_m_s"])


def ask_service(route: str, body: object, environment: Environment) -> Wait:
    """Start the service, and send a request as soon as it listens."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}{route}"
    request = urllib.request.Request(
        url, json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    start = time.perf_counter()
    command = python(_SERVICE, "--host", "127.0.0.1", "--port", str(port))
    quiet = subprocess.DEVNULL
    service = psutil.Popen(command, env=environment, stdout=quiet, stderr=quiet)
    try:
        while service.poll() is None:
            try:
                answer = json.load(opener.open(request))
            except urllib.error.URLError as error:
                if not isinstance(error.reason, ConnectionRefusedError):
                    raise
                time.sleep(0.05)
                continue
            wall_s = time.perf_counter() - start
            cpu_s = sum(sum(each.cpu_times()[:4]) for each in [service, *service.children()])
            return Wait(wall_s, cpu_s, answer["delta_v_m_s"])
        raise RuntimeError(f"The service ended with status {service.returncode}.")
    finally:
        if service.poll() is None:
            service.terminate()
        service.wait()


def command(line: str) -> Callable[[Environment], Wait]:
    return partial(run_to_end, python(_COMMAND, *line.split(), "--json"))


CASES: dict[str, Callable[[Environment], Wait]] = {
    "library": partial(run_to_end, python(_LIBRARY)),
    "command": command(f"refine {GEO} --phase 30 --within 14d"),
    "service": partial(ask_service, "/v1/rephasing/refine", MOVE),
    "radius-change": command(f"radius-change {GEO} --to-radius 42464km --refine"),
    "relative": command(
        f"relative {CHASER} --position 0,-1,0km --to-position 0,-200,0m --within 1h"
    ),
}


def first_answer(ask: Callable[[Environment], Wait], checkout: Path, bytecode: str) -> Wait:
    with tempfile.TemporaryDirectory() as cache:
        unset = ("REPHASE_", "PYTHONDONTWRITEBYTECODE")
        environment = {key: text for key, text in os.environ.items() if not key.startswith(unset)}
        environment |= {
            "PYTHONPATH": str(checkout.resolve()),
            "PYTHONPYCACHEPREFIX": bytecode,
            "NUMBA_CACHE_DIR": cache,
            "XDG_CACHE_HOME": cache,
        }
        subprocess.run(python(_IMPORTS), env=environment, check=True)
        return ask(environment)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--released", type=Path, required=True, help="a checkout to compare with")
    parser.add_argument("--cases", nargs="*", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    if not (options.released / "rephase").is_dir():
        parser.error(f"{options.released} is not a checkout of Rephase.")
    print("| First answer | Released (s) | This version (s) | Ratio | Ratio of processor time |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as bytecode:
        for case in options.cases:
            theirs = first_answer(CASES[case], options.released, bytecode)
            ours = first_answer(CASES[case], Path(__file__).parents[1], bytecode)
            if not math.isclose(ours.delta_v_m_s, theirs.delta_v_m_s, rel_tol=1e-8):
                sys.exit(f"The answers differ: {ours.delta_v_m_s} and {theirs.delta_v_m_s} m/s.")
            print(
                f"| {case} | {theirs.wall_s:.1f} | {ours.wall_s:.1f} "
                f"| {ours.wall_s / theirs.wall_s:.2f} "
                f"| {ours.cpu_s:.1f} / {theirs.cpu_s:.1f} = {ours.cpu_s / theirs.cpu_s:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
