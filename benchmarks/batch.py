"""A batch row's cost against a single estimate's, through HTTP: python -m benchmarks.batch."""

import http.client
import json
import statistics
import sys
import sysconfig
import tempfile
import time
import tracemalloc
from pathlib import Path

from rephase.planning.batch import estimate_batch
from tests.planning.batch.cases import as_csv, bodies
from tests.service.running import service_process, wait_until_ready

REQUIRED_RATIO = 30
SIZES = (10_000, 100_000)
SINGLES = 300
REPEATS = 3


def seconds(connection: http.client.HTTPConnection, path: str, payloads: list[bytes]) -> float:
    """The median time to post a payload and read its answer, with a client that adds little."""
    connection.close()  # The server may have dropped it while it was idle.
    times = []
    for payload in payloads:
        start = time.perf_counter()
        connection.request("POST", path, payload, {"Content-Type": "application/json"})
        response = connection.getresponse()
        answer = response.read()
        times.append(time.perf_counter() - start)
        assert response.status == 200, answer[:500]
    return statistics.median(times)


def compare(connection: http.client.HTTPConnection) -> float:
    """Print the costs, each the best of runs that alternate, and return the least ratio."""
    singles, ratios = [json.dumps(body).encode() for body in bodies(SINGLES)], []
    for size in SIZES:
        requests = bodies(size)
        for form, text in (("json", json.dumps(requests)), ("csv", as_csv(requests))):
            runs = [
                (
                    seconds(connection, "/v1/rephasing/estimate", singles),
                    seconds(connection, f"/v1/rephasing/batch?format={form}", [text.encode()])
                    / size,
                )
                for _ in range(REPEATS)
            ]
            single_s, row_s = map(min, zip(*runs, strict=True))
            ratios.append(single_s / row_s)
            print(
                f"{size:7,} rows, {form:4}: {1e6 * row_s:5.1f} µs a row, "
                f"{1e6 * single_s:4.0f} µs a single, 1/{ratios[-1]:.0f}"
            )
    return min(ratios)


def print_memory() -> None:
    estimate_batch(bodies(100))  # Loads the atlas.
    for size in SIZES:
        payload = json.dumps(bodies(size)).encode()
        tracemalloc.start()
        b"".join(estimate_batch(payload).json_chunks())
        print(
            f"{size:7,} rows: {tracemalloc.get_traced_memory()[1] / size:.0f} bytes a row at peak"
        )
        tracemalloc.stop()


def main() -> None:
    scripts = Path(sysconfig.get_path("scripts"))
    with tempfile.TemporaryDirectory() as folder, service_process(scripts, Path(folder)) as client:
        if "--cold" not in sys.argv:  # With it, the solvers' warm-up competes for the processor.
            wait_until_ready(client)
        ratio = compare(http.client.HTTPConnection(client.base_url.host, client.base_url.port))
    print_memory()
    if ratio < REQUIRED_RATIO:
        sys.exit(f"A row costs over 1/{REQUIRED_RATIO} of a single estimate.")


if __name__ == "__main__":
    main()
