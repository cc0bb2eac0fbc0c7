"""Clients that stall, send too much together, or come through a proxy."""

import json
import re
import select
import time
from contextlib import ExitStack, suppress

import pytest
from fastapi import FastAPI
from pydantic import ValidationError

from atlas_service.app import create_app
from atlas_service.settings import Settings
from tests.service.running import (
    GEO_MOVE,
    KEY,
    answer,
    head,
    problem,
    sent,
    service_and_process,
    service_thread,
    wait_for,
)

ESTIMATE, BATCH = "/v1/rephasing/estimate", "/v1/rephasing/batch"
STALL_S = 1
HELD_BYTES = 1_000_000
MOVE = json.dumps(GEO_MOVE).encode()
# Rows that are refused quickly, for an answer larger than the kernel's buffers.
BAD_ROWS = json.dumps([{"name": "x" * 100, "y" * 50: 1}] * 20_000).encode()
SETTINGS = {
    "REPHASE_API_KEY": KEY,
    "REPHASE_ROOT_PATH": "/rephase/",
    "REPHASE_MAX_BODY_BYTES": "10000",
    "REPHASE_MAX_HELD_BYTES": str(HELD_BYTES),
    "REPHASE_STALL_TIMEOUT_S": str(STALL_S),
    "REPHASE_POOL_SIZE": "1",
}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("connections") / "service.log"


@pytest.fixture(scope="module")
def client(scripts, log):
    with service_and_process(scripts, log.parent, **SETTINGS) as (client, _):
        client.headers["X-API-Key"] = KEY
        yield client
    assert "Traceback" not in log.read_text()


def has_answer(connection, wait_s):
    return bool(select.select([connection], [], [], wait_s)[0])


def padded_batch(client, size):
    return client.post(BATCH, content=(b"[%s]" % MOVE).ljust(size))


def test_stalled_requests_are_timed_out(client):
    whole = head(ESTIMATE, len(MOVE)) + MOVE
    with ExitStack() as stack:
        silent, headers, body, second, blank, refused = (
            stack.enter_context(sent(client, data))
            for data in (b"", whole[:40], whole[:-5], whole, whole, head(ESTIMATE, 20_000))
        )
        for connection, more in ((second, whole[:40]), (blank, b"\r\n")):
            assert answer(connection).status_code == 200
            connection.sendall(more)
        problem(answer(refused), 413, "too_large")
        refused.sendall(b" ")
        for connection in (headers, body, second):
            assert problem(answer(connection), 408, "request_timeout")["stall_timeout_s"] == STALL_S
        for connection in (silent, headers, body, second, blank, refused):
            assert connection.recv(1) == b""


@pytest.mark.parametrize("start", [b"GET /healthz HTTP/1.1\r\nX-Slow: ", head(ESTIMATE, 1000)])
def test_a_trickle_does_not_keep_a_request_alive(client, start):
    with sent(client, start) as connection:
        for _ in range(30):
            if has_answer(connection, STALL_S / 3.5):
                break
            connection.sendall(b" ")
        assert has_answer(connection, 0)
        problem(answer(connection), 408, "request_timeout")


def test_a_slow_but_steady_upload_is_answered(client):
    with sent(client, head(ESTIMATE, 8000) + MOVE.ljust(1000)) as connection:
        for _ in range(7):
            time.sleep(STALL_S / 5)
            connection.sendall(b" " * 1000)
        assert answer(connection).status_code == 200


def test_endless_headers_are_refused(client):
    with sent(client, b"GET /healthz HTTP/1.1\r\nX-Long: ") as connection:
        for _ in range(10):
            if has_answer(connection, 0.05):
                break
            connection.sendall(b"x" * 40_000)
        problem(answer(connection), 431, "headers_too_large")


def test_uploads_share_one_limit_and_give_their_bytes_back(client):
    size = HELD_BYTES * 6 // 10
    start = head(BATCH, size + 1) + b" " * size
    with sent(client, start) as first, sent(client, start) as second:
        assert client.post(ESTIMATE, json=GEO_MOVE).status_code == 200
        refused, stalled = sorted(map(answer, (first, second)), key=lambda each: -each.status_code)
    problem(refused, 503, "overloaded")
    assert int(refused.headers["retry-after"]) > 0
    problem(stalled, 408, "request_timeout")
    assert padded_batch(client, 2 * HELD_BYTES).json()["failed"] == 0  # It is the only one.


def test_a_stalled_download_holds_its_bytes_until_it_is_dropped(client, log):
    with sent(client, head(BATCH, len(BAD_ROWS), "unread") + BAD_ROWS) as connection:
        assert has_answer(connection, 60)
        problem(client.get("/openapi.json"), 503, "overloaded")
        assert client.post(ESTIMATE, json=GEO_MOVE).status_code == 200
        wait_for(lambda: "unread" in log.read_text())
        received = b""
        with suppress(ConnectionResetError):
            while piece := connection.recv(2**20):
                received += piece
    assert len(received) < int(re.search(rb"content-length: (\d+)", received)[1])
    assert client.get("/openapi.json").json()["paths"]


def test_a_large_answer_arrives_whole(client):
    assert client.post(BATCH, json=[GEO_MOVE] * 500).json()["count"] == 500


@pytest.mark.parametrize("prefix", ["", "/rephase"])
def test_a_proxy_may_remove_the_prefix_or_keep_it(client, prefix):
    no_key = {"X-API-Key": ""}
    for path in ("/", "/healthz", "/explorer/main.js", "/openapi.json"):
        assert client.get(prefix + path, headers=no_key).status_code == 200
    assert client.get(f"{prefix}/readyz", headers=no_key).status_code != 401
    for path in (f"{prefix}/v1/atlas", f"{prefix}/metrics", "/rephasehealthz"):
        problem(client.get(path, headers=no_key), 401, "unauthorized")
    page = client.get(f"{prefix}/docs", headers=no_key).text
    assert "'/rephase/openapi.json'" in page
    for link in re.findall(r'(?:src|href)="([^"]+)"', page):
        assert link.startswith("/rephase/")
        assert client.get(prefix + link.removeprefix("/rephase"), headers=no_key).is_success
    assert client.get(f"{prefix}/openapi.json").json()["servers"] == [{"url": "/rephase"}]
    assert client.post(prefix + BATCH, json=[GEO_MOVE] * 100).json()["failed"] == 0
    problem(client.post(prefix + ESTIMATE, json=[GEO_MOVE] * 100), 413, "too_large")
    assert "/rephase/docs" in problem(client.get(f"{prefix}/none"), 404, "not_found")["detail"]


def test_the_prefix_of_an_application_that_mounts_the_service_is_followed():
    outer = FastAPI()
    outer.mount("/tools", create_app(Settings(api_key=KEY)))
    with service_thread(outer) as client:
        assert client.get("/tools/healthz").status_code == 200
        problem(client.get("/tools/v1/atlas"), 401, "unauthorized")


@pytest.mark.parametrize("prefix", ["rephase", "https://example.org/a", "/a b", "/a//b"])
def test_a_prefix_must_be_a_path(prefix):
    with pytest.raises(ValidationError, match="such as /rephase"):
        Settings(root_path=prefix)


@pytest.mark.parametrize(
    "path", ["/", "/healthz", "/docs", "/openapi.json", "/v1/atlas/min-time?chi=10", "/none", BATCH]
)
def test_head_is_get_without_the_body(client, path):
    bare, full = client.head(path), client.get(path)
    assert (bare.status_code, bare.content) == (full.status_code, b"")
    for name in ("content-type", "content-length"):
        assert bare.headers[name] == full.headers[name]


def test_head_is_allowed_and_counted_under_its_route(client):
    assert client.post("/healthz").headers["allow"] == "GET, HEAD"
    assert client.head("/v1/atlas").status_code == 200
    assert 'route="/v1/atlas",status="200"' in client.get("/metrics").text
