"""The service starts on any sound atlas, and says what to do about any other."""

import os
import shutil
import subprocess
import sys

import h5py
import pytest

from rephase.atlas import Atlas
from tests.planning.flight.cases import flight
from tests.reference import cases
from tests.service.running import GEO_MOVE, KEY, PATIENCE_S, service_process, wait_until_ready


@pytest.fixture(scope="module")
def small_atlas(scripts, tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "small.h5"
    subprocess.run([scripts / "build-atlas", "--preset", "quick", "--output", path], check=True)
    return path


def test_an_atlas_just_built_is_served(scripts, small_atlas, tmp_path):
    case = cases("linear_min_propellant")[20]
    query = {"delta_l": case["delta_l"], "eta": case["eta"]}
    with service_process(scripts, tmp_path, "--atlas", small_atlas) as client:
        checksum = client.get("/v1/atlas").json()["checksum"]
        found = client.get("/v1/atlas/min-propellant", params=query).json()
        assert client.post("/v1/rephasing/refine", json=GEO_MOVE).json()["burns"]
    assert checksum == Atlas.load(small_atlas).info.checksum != Atlas.load().info.checksum
    assert found["source"] == "table"
    assert found["burn_fraction"] == pytest.approx(case["burn_fraction"], rel=0.01)


def remove(path):
    path.unlink()


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def advance_format(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] += 1


@pytest.mark.parametrize(
    ("spoil", "cause", "remedy"),
    [
        (remove, "no atlas", "build-atlas --output"),
        (truncate, "truncated", "build-atlas --output"),
        (advance_format, "newer", "Upgrade Rephase"),
    ],
)
def test_an_unusable_atlas_stops_start_up(scripts, small_atlas, tmp_path, spoil, cause, remedy):
    path = tmp_path / "atlas.h5"
    shutil.copy(small_atlas, path)
    spoil(path)
    command = [scripts / "atlas-service", "--port", "0", "--atlas", path]
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert run.returncode == 1
    (message,) = run.stderr.splitlines()
    assert str(path) in message
    assert cause in message
    assert remedy in message


@pytest.mark.parametrize(
    ("options", "environment", "words"),
    [
        ([], {"REPHASE_POOL_SIZE": "many"}, "REPHASE_POOL_SIZE is 'many': should be a valid int"),
        ([], {"REPHASE_TIME_LIMIT_S": "nan"}, "REPHASE_TIME_LIMIT_S is 'nan'"),
        (["--workers", "0"], {}, "--workers is 0: should be greater than or equal to 1"),
    ],
)
def test_a_bad_setting_stops_start_up(scripts, options, environment, words):
    run = subprocess.run(
        [scripts / "atlas-service", "--port", "0", *options],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
    )
    assert run.returncode == 1
    (message,) = run.stderr.splitlines()
    assert words in message


@pytest.mark.parametrize(
    ("part", "workers"),
    [
        ("edge.prefix.AddPrefix.__call__", "1"),
        ("edge.prefix.AddPrefix.__call__", "2"),
        ("pool.scheduler.Pool.maintain", "1"),
    ],
)
def test_a_bug_in_the_start_up_stops_the_service(tmp_path, part, workers):
    script = tmp_path / "broken.py"
    script.write_text(
        "import atlas_service.app, atlas_service.command\n"
        "async def fail(*_): raise LookupError('the cause')\n"
        f"atlas_service.{part} = fail\n"
        "if __name__ == '__main__': atlas_service.command.main()\n"
    )
    command = [sys.executable, script, "--port", "0", "--workers", workers]
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert run.returncode == 1
    *log, message = run.stderr.splitlines()
    assert message.startswith("atlas-service: Stopped, as the start-up")
    assert any("LookupError: the cause" in line for line in log)


def test_with_every_middleware_the_service_becomes_ready_and_plans(scripts, tmp_path):
    environment = {
        "REPHASE_ROOT_PATH": "/rephase",
        "REPHASE_API_KEY": KEY,
        "REPHASE_CORS_ORIGINS": "https://example.org",
        "REPHASE_POOL_SIZE": "1",
    }
    body = flight({"offset_deg": 1, "free": ["node"]}, 1).model_dump(mode="json")
    with service_process(scripts, tmp_path, **environment) as client:
        wait_until_ready(client)
        plan = client.post("/rephase/v1/flight/plan", json=body, headers={"X-API-Key": KEY})
    assert plan.json()["burns"]


def test_an_option_overrides_the_environment(scripts, small_atlas, tmp_path):
    environment = {"REPHASE_PORT": "none", "REPHASE_ATLAS": str(small_atlas)}
    with service_process(scripts, tmp_path, **environment) as client:
        assert client.get("/v1/atlas").json()["checksum"] == Atlas.load(small_atlas).info.checksum
