"""The service's own codes."""

import os
import sysconfig
import tempfile
from pathlib import Path
from unittest import mock

from atlas_service.app import create_app
from atlas_service.connection import MAX_HEADER_BYTES
from atlas_service.settings import Settings
from tests.planning.flight.cases import flight
from tests.released.codes.registry import gives
from tests.service import running
from tests.service.running import GEO_MOVE, KEY, answer, head, sent, wait_for

ESTIMATE, BATCH, PLAN = "/v1/rephasing/estimate", "/v1/rephasing/batch", "/v1/flight/plan"
JSON = {"Content-Type": "application/json"}
STRICT = {
    "REPHASE_API_KEY": KEY,
    "REPHASE_CORS_ORIGINS": "https://planner.example",
    "REPHASE_POOL_SIZE": "1",
    "REPHASE_POOL_QUEUE": "0",
    "REPHASE_TIME_LIMIT_S": "1e-9",
    "REPHASE_STALL_TIMEOUT_S": "2",
    "REPHASE_SHUTDOWN_GRACE_S": "0",
}


def codes_of(responses):
    return {response.json().get("code") for response in responses}


@gives(
    "unauthorized", "cors_refused", "not_found", "method_not_allowed", "unsupported_media_type",
    "invalid_json", "too_large", "headers_too_large", "request_timeout", "warming_up",
    "time_limit", "overloaded", "shutting_down",
)  # fmt: skip
def a_strict_service():
    """Its cache is empty, and the worker that would fill it is held, so flight plans wait."""
    scripts = Path(sysconfig.get_path("scripts"))
    with tempfile.TemporaryDirectory() as folder:
        settings = STRICT | {"NUMBA_CACHE_DIR": folder}
        with running.service_and_process(scripts, Path(folder), **settings) as (client, process):
            wait_for(process.children)[0].suspend()
            return codes_of([*_bad_requests(client), *_busy_and_stopped(client, process)])


def _bad_requests(client):
    preflight = {"Origin": "https://other.example", "Access-Control-Request-Method": "POST"}
    yield client.options(ESTIMATE, headers=preflight)
    yield client.get("/v1/atlas")
    client.headers["X-API-Key"] = KEY
    yield client.get("/none")
    yield client.get(ESTIMATE)
    yield client.post(ESTIMATE, content="{}")
    yield client.post(ESTIMATE, content="{", headers=JSON)
    for data in (head(ESTIMATE, 10**9), head(ESTIMATE, 10)):
        with sent(client, data) as connection:
            yield answer(connection)
    with sent(client, b"GET / HTTP/1.1\r\nX-Long: ") as connection:
        client.get("/healthz")  # So that the rest arrives apart, as headers that go on.
        connection.sendall(b"x" * (MAX_HEADER_BYTES + 1))
        yield answer(connection)


def _busy_and_stopped(client, process):
    yield client.get("/readyz")
    yield client.post(BATCH, json=[GEO_MOVE] * 1000)
    body = flight(None).model_dump_json().encode()
    with sent(client, head(PLAN, len(body)) + body) as waiting:
        wait_for(lambda: "rephase_pool_queued 1" in client.get("/metrics").text)
        yield client.post(PLAN, content=body, headers=JSON)
        process.terminate()
        yield answer(waiting)


@gives("warm_up_failed", "worker_lost", "internal_error", "metrics_failed")
def a_broken_service():
    """No worker can start, estimates have a bug, and the temporary folder goes away."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("tempfile.tempdir", tempfile.mkdtemp(dir=folder)) as temporary,
        mock.patch.dict(os.environ, PYTHONHOME=os.devnull),
        mock.patch("atlas_service.routes.rephasing.estimate", side_effect=ZeroDivisionError),
        running.service_thread(create_app(Settings(workers=2))) as client,
    ):
        wait_for(lambda: client.get("/readyz").json()["code"] != "warming_up")
        Path(temporary).rename(Path(folder, "gone"))
        responses = [client.get("/readyz"), client.get("/metrics")]
        responses += [client.post(BATCH, json=[GEO_MOVE]), client.post(ESTIMATE, json=GEO_MOVE)]
    return codes_of(responses)
