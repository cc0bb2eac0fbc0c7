"""Estimates against a bare FastAPI route, under wrk: python -m benchmarks.throughput [SECONDS].

Both run under the same uvicorn settings, in turns. The bare route only validates and echoes the
body, and logs nothing. The service writes its log to a file and keeps its metrics. Linux only.
"""

import json
import re
import socket
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
from fastapi import FastAPI

from atlas_service.app import create_app
from atlas_service.edge import logs
from rephase.planning.rephasing.models import RephasingRequest
from tests.service.running import GEO_MOVE, wait_until_ready

ROUTE = "/v1/rephasing/estimate"
TURNS = 15
CONNECTIONS = 32


class Turn(NamedTuple):
    requests_per_s: float
    cpu_per_request_s: float


def bare() -> FastAPI:
    app = FastAPI()

    @app.post(ROUTE)
    async def echo(move: RephasingRequest) -> RephasingRequest:
        return move

    return app


def service() -> FastAPI:
    logs.configure("info")
    return create_app()


@contextmanager
def serving(factory: str, folder: Path) -> Iterator[tuple[str, int]]:
    """The address and process id of uvicorn, serving one of the two functions above."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "uvicorn", "--factory", f"benchmarks.throughput:{factory}"]
    with (
        (folder / f"{factory}.log").open("w") as log,
        subprocess.Popen([*command, "--no-access-log", f"--port={port}"], stderr=log) as server,
    ):
        try:
            url, retrying = f"http://127.0.0.1:{port}", httpx.HTTPTransport(retries=8)
            with httpx.Client(base_url=url, transport=retrying, timeout=60) as client:
                client.post(ROUTE, json=GEO_MOVE).raise_for_status()
                if factory == "service":
                    wait_until_ready(client)
            yield url + ROUTE, server.pid
        finally:
            server.terminate()


def cpu_s(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) * 1e-9


def load(url: str, pid: int, script: Path, duration_s: int) -> Turn:
    before_s = cpu_s(pid)
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{duration_s}s", f"-s{script}", url]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    figures = re.search(r"(\d+) requests in.*Requests/sec:\s+([\d.]+)", report, re.DOTALL)
    if figures is None or "Non-2xx" in report or "Socket errors" in report:
        sys.exit(report)
    return Turn(float(figures[2]), (cpu_s(pid) - before_s) / int(figures[1]))


def main(duration_s: int = 2) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        script = folder / "post.lua"
        script.write_text(
            f"wrk.method = 'POST'\nwrk.body = '{json.dumps(GEO_MOVE)}'\n"
            "wrk.headers['Content-Type'] = 'application/json'\n"
        )
        with serving("bare", folder) as echo, serving("service", folder) as estimate:
            pairs = [
                (load(*echo, script, duration_s), load(*estimate, script, duration_s))
                for _ in range(TURNS)
            ]
    for label, turns in zip(("bare", "estimate"), zip(*pairs, strict=True), strict=True):
        rate, cost_s = map(statistics.median, zip(*turns, strict=True))
        print(f"{label:9} {rate:6.0f} requests/s  {cost_s * 1e6:4.0f} µs of server CPU each")
    by_rate = [ours.requests_per_s / theirs.requests_per_s for theirs, ours in pairs]
    by_cpu = [theirs.cpu_per_request_s / ours.cpu_per_request_s for theirs, ours in pairs]
    for label, ratios in (("throughput", by_rate), ("CPU", by_cpu)):
        spread = f"{min(ratios):.0%} to {max(ratios):.0%}"
        print(f"Ratio by {label}: {statistics.median(ratios):.0%} ({spread})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
