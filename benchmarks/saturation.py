"""The service under heavy work, on loopback.

python -m benchmarks.saturation               the latency of estimates, idle and saturated
python -m benchmarks.saturation --minutes 5   the statuses and memory of a mixed load
"""

import argparse
import http.client
import itertools
import json
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from multiprocessing import Event, Process, SimpleQueue
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

HOST = "127.0.0.1"
PATIENCE_S = 300
CLIENTS = 40  # More than the default pool's 2 workers and 32 places in its queue.
BACK_OFF_S = 0.25
ROUNDS, ESTIMATES_PER_ROUND, PAUSE_S = 3, 1000, 0.002
MOVE = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "phase_deg": 30,
    "time_of_flight_days": 14,
}


class Call(NamedTuple):
    path: str
    body: bytes | None = None


def post(path: str, body: object) -> Call:
    return Call(path, json.dumps(body).encode())


ESTIMATE = post("/v1/rephasing/estimate", MOVE)
REFINE = post("/v1/rephasing/refine", MOVE | {"samples": 200})


def connect(port: int) -> "closing[http.client.HTTPConnection]":
    return closing(http.client.HTTPConnection(HOST, port, timeout=PATIENCE_S))


def send(connection: http.client.HTTPConnection, call: Call) -> tuple[int, bytes]:
    method = "GET" if call.body is None else "POST"
    connection.request(method, call.path, call.body, {"Content-Type": "application/json"})
    response = connection.getresponse()
    return response.status, response.read()


@contextmanager
def service() -> Iterator[tuple[int, psutil.Process]]:
    """The port and the process of a warm service with default settings."""
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(Path(sys.executable).with_name("atlas-service")), "--host", HOST]
    with subprocess.Popen([*command, "--port", str(port)], stderr=subprocess.DEVNULL) as process:
        try:
            give_up = time.monotonic() + PATIENCE_S
            while not is_ready(port):
                if process.poll() is not None or time.monotonic() > give_up:
                    sys.exit("The service did not become ready. Run atlas-service to see why.")
                time.sleep(0.2)
            yield port, psutil.Process(process.pid)
        finally:
            process.terminate()


def is_ready(port: int) -> bool:
    with suppress(ConnectionError), connect(port) as connection:
        return send(connection, Call("/readyz"))[0] == http.HTTPStatus.OK
    return False


def run_clients(port: int, calls: Sequence[Call], stop: Any, results: Any) -> None:
    def client(index: int) -> Counter[str]:
        outcomes: Counter[str] = Counter()
        with connect(port) as connection:
            for call in itertools.islice(itertools.cycle(calls), index, None):
                if stop.is_set():
                    break
                try:
                    status, body = send(connection, call)
                except (OSError, http.client.HTTPException) as error:
                    outcomes[type(error).__name__] += 1
                    connection.close()
                    continue
                refused = status >= http.HTTPStatus.BAD_REQUEST
                outcomes[f"{status} {json.loads(body)['code']}" if refused else str(status)] += 1
                if status == http.HTTPStatus.SERVICE_UNAVAILABLE:
                    time.sleep(BACK_OFF_S)
        return outcomes

    with ThreadPoolExecutor(CLIENTS) as threads:
        results.put(sum(threads.map(client, range(CLIENTS)), Counter[str]()))


@contextmanager
def load(port: int, calls: Sequence[Call], outcomes: Counter[str]) -> Iterator[None]:
    """Send `calls` over and over from another process, so as not to disturb the timing."""
    stop = Event()
    results: Any = SimpleQueue()
    clients = Process(target=run_clients, args=(port, calls, stop, results), daemon=True)
    clients.start()
    try:
        yield
    finally:
        stop.set()
        clients.join()
    if clients.exitcode:
        sys.exit("The clients failed.")
    outcomes.update(results.get())


def latencies_ms(port: int) -> list[float]:
    times_ms = []
    with connect(port) as connection:
        for _ in range(ESTIMATES_PER_ROUND):
            start = time.perf_counter()
            status, body = send(connection, ESTIMATE)
            times_ms.append(1e3 * (time.perf_counter() - start))
            if status != http.HTTPStatus.OK:
                sys.exit(f"An estimate failed: {body!r}")
            time.sleep(PAUSE_S)
    return times_ms


def compare_latencies(port: int) -> None:
    """Idle and saturated rounds alternate, so that other work on the machine affects both."""
    idle: list[float] = []
    saturated: list[float] = []
    outcomes: Counter[str] = Counter()
    with load(port, [REFINE], Counter()):
        time.sleep(10)  # Every worker loads its kernels.
    for _ in range(ROUNDS):
        idle += latencies_ms(port)
        with load(port, [REFINE], outcomes):
            time.sleep(1)
            saturated += latencies_ms(port)
    for name, times_ms in (("idle", idle), ("saturated", saturated)):
        median, tail = np.percentile(times_ms, [50, 99])
        print(f"{name:10} median {median:.2f} ms, 99th percentile {tail:.2f} ms")
    print(f"ratio of 99th percentiles {np.percentile(saturated, 99) / np.percentile(idle, 99):.2f}")
    print(f"refinements meanwhile {dict(outcomes)}")


def mixed_calls(port: int) -> list[Call]:
    """Every example body of the API, some larger work, and some mistakes."""
    with connect(port) as connection:
        paths = json.loads(send(connection, Call("/openapi.json"))[1])["paths"]
    calls = [
        post(path, example["value"])
        for path, methods in paths.items()
        for media in methods.get("post", {}).get("requestBody", {}).get("content", {}).values()
        for example in media.get("examples", {}).values()
    ]
    return [
        *calls,
        *[ESTIMATE] * len(calls),
        post("/v1/rephasing/batch", [MOVE] * 1000),
        post("/v1/rephasing/refine", MOVE | {"time_of_flight_days": 1}),
        post("/v1/rephasing/estimate", {"orbit": "GEO"}),
        Call("/v1/atlas/min-propellant?delta_l=20&eta=0.5&exact=true"),
        Call("/v1/atlas/min-propellant/slice"),
        Call("/metrics"),
    ]


def soak(port: int, process: psutil.Process, minutes: float) -> None:
    outcomes: Counter[str] = Counter()
    samples = 10
    with load(port, mixed_calls(port), outcomes):
        for sample in range(1, samples + 1):
            time.sleep(60 * minutes / samples)
            family = [process, *process.children(recursive=True)]
            sizes = [round(each.memory_info().rss / 2**20) for each in family]
            elapsed = minutes * sample / samples
            print(f"{elapsed:5.1f} min  {sum(sizes)} MiB resident, by process {sizes}", flush=True)
    print(dict(outcomes))


def main() -> None:
    parser = argparse.ArgumentParser(description="The service under heavy work, on loopback.")
    parser.add_argument("--minutes", type=float, help="run a mixed load for this long")
    minutes = parser.parse_args().minutes
    if minutes is not None and not 0 < minutes <= 24 * 60:
        parser.error("--minutes must be above 0, and at most a day.")
    with service() as (port, process):
        if minutes is None:
            compare_latencies(port)
        else:
            soak(port, process, minutes)
    print(f"load average {psutil.getloadavg()[0]:.1f} on {psutil.cpu_count()} cores")


if __name__ == "__main__":
    main()
