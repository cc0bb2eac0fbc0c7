"""Limits, the API key, CORS, logs and metrics."""

import json
import random
import re

import pytest
from fastapi import Response
from prometheus_client.parser import text_string_to_metric_families

from atlas_service.app import create_app
from atlas_service.edge.json_shape import JsonShape
from atlas_service.edge.limits import MAX_DEPTH, MAX_VALUES
from atlas_service.routes import rephasing
from atlas_service.settings import Settings
from tests.service.running import GEO_MOVE, problem, service_process, service_thread, wait_for

ESTIMATE, BATCH, FLEET = "/v1/rephasing/estimate", "/v1/rephasing/batch", "/v1/fleet/assign"
JSON = {"Content-Type": "application/json"}
KEY = {"X-API-Key": "open sesame"}
ORIGIN = "https://planner.example"
PREFLIGHT = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "x-api-key"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("edge")


@pytest.fixture(scope="module")
def guarded(scripts, folder):
    """Two workers, with a key, an allowed origin and small limits."""
    settings = {
        "REPHASE_API_KEY": KEY["X-API-Key"],
        "REPHASE_CORS_ORIGINS": ORIGIN,
        "REPHASE_MAX_BODY_BYTES": "1000",
        "REPHASE_MAX_FILE_BYTES": "5000",
        "REPHASE_POOL_SIZE": "1",
    }
    with service_process(scripts, folder, "--workers=2", TMPDIR=str(folder), **settings) as client:
        wait_for(lambda: (folder / "service.log").read_text().count("startup complete") == 2)
        yield client
    assert not list(folder.glob("rephase-metrics-*"))


@pytest.mark.parametrize("send", [bytes, lambda body: iter([body[:600], body[600:]])])
def test_bodies_are_limited_whether_or_not_they_state_their_length(guarded, send):
    body = json.dumps(GEO_MOVE).encode()
    assert guarded.post(ESTIMATE, content=send(body.ljust(1000)), headers=KEY | JSON).is_success
    for path, limit in ((ESTIMATE, 1000), (BATCH, 5000), (FLEET, 5000)):
        response = guarded.post(path, content=send(body.ljust(limit + 1)), headers=KEY | JSON)
        assert problem(response, 413, "too_large")["max_bytes"] == limit


@pytest.mark.parametrize("path", [ESTIMATE, BATCH, FLEET, "/v1/elements/parse"])
def test_nesting_is_limited(service, path):
    body = "[" * (MAX_DEPTH + 1) + "]" * (MAX_DEPTH + 1)
    response = service.post(path, content=body, headers=JSON)
    code = "invalid_json" if path in (ESTIMATE, FLEET) else "invalid_request"
    assert "nested" in problem(response, 422, code)["detail"]


def test_values_are_counted_before_they_are_parsed(service):
    response = service.post(FLEET, json={"satellites": [{}] * MAX_VALUES})
    assert problem(response, 413, "too_large")["max_values"] == MAX_VALUES


def test_rows_samples_and_fleets_are_limited(service):
    fleet = {"orbit": GEO_MOVE["orbit"], "satellites": [{"name": "A", "phase_deg": 0}] * 2001}
    for path, body, limit in (
        (BATCH, [{}] * 100_001, "100,000"),
        ("/v1/rephasing/refine", GEO_MOVE | {"samples": 10**12}, "100000"),
        (FLEET, fleet, "2000"),
    ):
        assert limit in problem(service.post(path, json=body), 422, "invalid_request")["detail"]


def test_xml_entities_are_not_expanded(service):
    xml = '<!DOCTYPE omm [<!ENTITY a "DEMO">]><omm><OBJECT_NAME>&a;</OBJECT_NAME></omm>'
    response = service.post("/v1/elements/parse", content=xml)
    assert "entities" in problem(response, 422, "invalid_request")["detail"]


def random_json(generator, levels):
    """A value, its depth, and its count of values."""
    if not levels or generator.random() < 0.3:
        return "".join(generator.choices('[]{},"\\é', k=generator.randrange(6))), 0, 1
    members = [random_json(generator, levels - 1) for _ in range(generator.randint(1, 3))]
    values, depths, counts = zip(*members, strict=True)
    value = generator.choice([values, {f'"[{at}\\': each for at, each in enumerate(values)}])
    return value, 1 + max(depths), 1 + sum(counts)


def test_the_shape_of_json_is_right_wherever_it_is_cut():
    generator = random.Random(1)
    for _ in range(300):
        value, depth, count = random_json(generator, 5)
        data = json.dumps([value]).encode(generator.choice(["utf-8", "utf-8-sig", "utf-16"]))
        shape, step = JsonShape(), generator.choice([1, 2, 7, 10_000])
        for start in range(0, len(data), step):
            shape.feed(data[start : start + step])
        assert (shape.depth, shape.values) == (depth + 1, count)


def test_a_middleware_that_a_user_adds_stops_an_estimate():
    app = create_app()

    @app.middleware("http")
    async def deny_all(request, call_next):
        return Response(status_code=403)

    with service_thread(app) as client:
        assert client.post(ESTIMATE, json=GEO_MOVE).status_code == 403


def test_a_bug_has_an_id_cors_headers_and_a_standard_log_record(monkeypatch, caplog):
    monkeypatch.setattr(rephasing, "estimate", lambda request, atlas: 1 / 0)
    caplog.set_level("INFO", "atlas_service.requests")
    with service_thread(create_app(Settings(cors_origins=ORIGIN))) as client:
        response = client.post(ESTIMATE, json=GEO_MOVE, headers={"Origin": ORIGIN})
    problem(response, 500, "internal_error")
    assert response.headers["X-Request-ID"]
    assert response.headers["Access-Control-Allow-Origin"] == ORIGIN
    [record] = [each for each in caplog.records if each.name == "atlas_service.requests"]
    assert (record.method, record.path, record.status) == ("POST", ESTIMATE, 500)


@pytest.mark.parametrize("media_type", ["Application/JSON; charset=utf-8", "application/x+json"])
def test_any_json_media_type_is_taken(service, media_type):
    assert service.post(ESTIMATE, json=GEO_MOVE, headers={"Content-Type": media_type}).is_success


def test_the_key_is_needed(guarded):
    for wrong in ({}, {"X-API-Key": "open"}, {"X-API-Key": b"\xff"}, {"Authorization": "Bearer"}):
        for path in ("/v1/atlas", "/metrics"):
            problem(guarded.get(path, headers=wrong), 401, "unauthorized")
    for right in (KEY, {"Authorization": "bearer open sesame"}):
        assert guarded.get("/v1/atlas", headers=right).is_success


def test_probes_and_pages_need_no_key(guarded):
    assets = re.findall(r'(?:src|href)="([^"]+)"', guarded.get("/docs").text)
    for path in ("/", "/explorer/main.js", "/healthz", "/docs", *assets):
        assert guarded.get(path).is_success
    assert guarded.get("/readyz").status_code != 401
    paths = guarded.get("/openapi.json").json()["paths"]
    assert paths[ESTIMATE]["post"]["security"]
    assert {"401", "413", "503"} <= paths[ESTIMATE]["post"]["responses"].keys()
    assert "security" not in paths["/healthz"]["get"]


def test_cors_is_off_unless_configured(service, guarded):
    allow, origin = "Access-Control-Allow-Origin", {"Origin": ORIGIN}
    assert allow not in service.get("/v1/atlas", headers=origin).headers
    assert guarded.options(ESTIMATE, headers=origin | PREFLIGHT).headers[allow] == ORIGIN
    assert guarded.get("/v1/atlas", headers=origin).headers[allow] == ORIGIN
    other = guarded.options(ESTIMATE, headers={"Origin": "https://other.example"} | PREFLIGHT)
    problem(other, 400, "cors_refused")
    assert allow not in other.headers


def test_a_request_has_an_id_and_a_line_in_the_log(guarded, folder):
    assert len({guarded.get("/v1/atlas").headers["X-Request-ID"] for _ in range(3)}) == 3
    response = guarded.get("/a%0Ab", headers=KEY | {"X-Request-ID": b'job "7"\xff' + b"x" * 200})
    request_id = response.headers["X-Request-ID"]
    assert request_id == "job__7__".ljust(128, "x")
    log = folder / "service.log"
    wait_for(lambda: request_id in log.read_text())
    lines = map(json.loads, log.read_text().splitlines())
    [line] = [each for each in lines if each.get("request_id") == request_id]
    assert (line["method"], line["path"], line["status"]) == ("GET", "/a\nb", 404)
    assert list(line)[:5] == ["time", "level", "logger", "message", "request_id"]
    assert list(line)[5:] == ["method", "path", "status", "duration_s", "client"]
    assert "sesame" not in log.read_text()


def test_metrics_add_up_over_the_workers(guarded):
    anew = KEY | {"Connection": "close"}
    for number in range(40):
        guarded.get("/v1/atlas/min-time", params={"chi": 10}, headers=anew).raise_for_status()
        guarded.get(f"/invented/{number}", headers=anew)

    def read(name, **labels):
        text = guarded.get("/metrics", headers=anew).text
        assert "invented" not in text
        samples = (each for kind in text_string_to_metric_families(text) for each in kind.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    count, route = "rephase_request_duration_seconds_count", "/v1/atlas/min-time"
    wait_for(lambda: read(count, route=route) >= 40)
    assert {read(count, route=route, status="200") for _ in range(10)} == {40}
    assert read("rephase_workers") == read("rephase_atlas") == 2
