"""The service starts on any sound atlas, and says what to do about any other."""

import shutil
import subprocess

import h5py
import pytest

from rephase.atlas import Atlas
from tests.reference import cases
from tests.service.running import GEO_MOVE, PATIENCE_S, service_process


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
