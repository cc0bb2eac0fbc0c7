import dataclasses
import json
from pathlib import Path

import pytest

from rephase.atlas import default_atlas, file
from rephase.atlas.results import Accuracy
from tests.build.running import run

SOUND = Path(__file__).parents[1] / "atlas" / "format-1.h5"


def verify(path):
    return run("verify", path, "--samples=50", "--seed=1")


@pytest.mark.parametrize("path", [SOUND, file.shipped_path()], ids=["small", "shipped"])
def test_a_sound_atlas_passes(path):
    result = verify(path)
    assert result.exit_code == 0, result.output
    assert "is sound (--seed 1)" in result.output


@pytest.mark.parametrize(
    "dataset",
    [
        "min_time/chi",
        "min_time/lambda_1",
        "min_propellant/burn_fraction",
        "min_propellant/lambda_0",
        "min_propellant/lambda_1",
        "min_propellant_smoothed/burn_fraction",
        "radius_change/chi",
        "radius_change/amplitude",
    ],
)
def test_wrong_values_under_a_right_checksum_fail(dataset, output):
    contents, _ = file.read(SOUND)
    group, name = dataset.split("/")
    getattr(contents.tables()[group], name)[...] *= 1.001
    file.write(output, contents)
    result = verify(output)
    assert result.exit_code == 1
    assert f"FAILED  {dataset} at nodes" in result.output


def test_an_overstated_accuracy_fails(output):
    contents, _ = file.read(SOUND)
    boast = {"min_propellant/burn_fraction": Accuracy(1e-4, 1e-6, 100_000)}
    file.write(output, dataclasses.replace(contents, accuracy=boast))
    result = verify(output)
    assert result.exit_code == 1
    assert "FAILED  min_propellant/burn_fraction between nodes" in result.output


@pytest.mark.parametrize("command", ["verify", "info"])
def test_a_damaged_or_missing_file_fails(command, output):
    output.write_bytes(SOUND.read_bytes()[:-100])
    for path, message in [(output, "corrupt"), (output.with_name("absent.h5"), "no atlas")]:
        result = run(command, path)
        assert result.exit_code == 1
        assert message in result.output


def test_info_describes_the_file():
    info, path = default_atlas().info, file.shipped_path()
    text = run("info", path).output
    assert info.checksum in text
    assert "min_propellant/eta: 401 nodes from 0 to 0.999999" in text
    assert json.loads(run("info", path, "--json").output) == dataclasses.asdict(info)
