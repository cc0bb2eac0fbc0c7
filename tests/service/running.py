"""Start the service on a free loopback port, and talk to it."""

import os
import re
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.client import HTTPResponse

import httpx
import psutil
import uvicorn

from atlas_service.pool import estimator

# Only a hang reaches this: it is several times the longest step, compiling every kernel.
PATIENCE_S = 600

KEY = "sesame"

GEO_MOVE = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "phase_deg": 30,
    "time_of_flight_days": 14,
}


@contextmanager
def service_process(scripts, folder, *options, **environment):
    """A client of the `atlas-service` command, run in `folder` with its output in service.log."""
    with service_and_process(scripts, folder, *options, **environment) as (client, _):
        yield client


@contextmanager
def service_and_process(scripts, folder, *options, **environment):
    """The same client, and the command's process."""
    log = folder / "service.log"
    with log.open("w") as output:
        process = psutil.Popen(
            [scripts / "atlas-service", "--port", "0", *options],
            cwd=folder,
            # At a low priority, workers would starve on a machine that is running other tests.
            env=os.environ | {"REPHASE_POOL_NICENESS": "0"} | environment,
            stdout=output,
            stderr=subprocess.STDOUT,
        )

    def announcement():
        assert process.poll() is None, log.read_text()
        return re.search(r"running on (http://127\.0\.0\.1:\d+) ", log.read_text())

    try:
        with _client(wait_for(announcement)[1]) as client:
            yield client, process
    finally:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
        process.wait(PATIENCE_S)


@contextmanager
def service_thread(app):
    """A client of `app`, run in this process so that a test can intervene in it."""
    server = uvicorn.Server(uvicorn.Config(app, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            with _client(url) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join(PATIENCE_S)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(0.05)
    return result


def has_ended(process):
    try:
        # It shows as a zombie as soon as its first thread has gone.
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True


def estimators(process):
    """Those of the children of the service's `process` that make flight estimates."""
    found = []
    for child in process.children():
        with suppress(psutil.NoSuchProcess):  # A process that compiles ends by itself.
            if child.cmdline()[-1:] == [estimator.JOB_MODULES[-1]]:
                found.append(child)
    return found


def workers(process):
    """Its other children: the pool's workers and, until it ends, the one that warms up flights."""
    return [child for child in process.children() if child not in estimators(process)]


def wait_until_ready(client):
    wait_for(lambda: client.get("/readyz").json().get("code") != "warming_up")
    client.get("/readyz").raise_for_status()


def assert_quick_routes_answer(client):
    assert client.get("/healthz").json() == {"status": "ok"}
    assert client.post("/v1/rephasing/estimate", json=GEO_MOVE).status_code == 200
    assert client.get("/v1/atlas/min-time?chi=10").status_code == 200
    assert client.get("/v1/atlas/min-propellant?delta_l=20&eta=0.5").status_code == 200


def problem(response, status, code):
    """The body of `response`, which must be a problem document with this status and code."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert (document["status"], document["code"]) == (status, code)
    assert document["type"].endswith(f":{code}")
    assert document["title"]
    assert document["detail"]
    return document


def head(path, length, request_id="test"):
    """The headers of a POST of `length` bytes of JSON."""
    return (
        f"POST {path} HTTP/1.1\r\nHost: test\r\nX-API-Key: {KEY}\r\nX-Request-ID: {request_id}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n"
    ).encode()


@contextmanager
def sent(client, data):
    """A connection to the service of `client`, on which `data` has been sent."""
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
        connection.settimeout(60)
        connection.connect((client.base_url.host, client.base_url.port))
        connection.sendall(data)
        yield connection


def answer(connection):
    with HTTPResponse(connection) as response:
        response.begin()
        return httpx.Response(
            response.status, headers=response.getheaders(), content=response.read()
        )


def _client(url):
    """It keeps no idle connection, which the service might close just as it is used again."""
    limits = httpx.Limits(max_keepalive_connections=0)
    return httpx.Client(base_url=url, timeout=PATIENCE_S, limits=limits, trust_env=False)
