"""The files that describe an installation agree with the code, and with each other."""

import io
import re
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import yaml

from atlas_service.settings import Settings

ROOT = Path(__file__).parents[1]
SERVICES = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_every_container_runs_one_image():
    assert len({each["image"] for each in SERVICES.values()}) == 1


def test_compose_passes_every_setting_on():
    service = SERVICES["service"]
    passed = re.findall(r"REPHASE_(\w+)", " ".join(service["environment"] + service["ports"]))
    assert set(passed) == {name.upper() for name in Settings.model_fields}


def test_the_lowest_versions_that_are_tested_are_the_floors():
    required = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["plot"]]
    floors = {each.partition(";")[0].replace(">=", "==") for each in required}
    assert floors == set((ROOT / "constraints-lowest.txt").read_text().splitlines()[1:])


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("build-atlas --help", "Usage"),
        ("atlas-service --help", "Usage"),
        ("rephase estimate --help", "Usage"),
        ("rephase estimate --orbit geo --mass 2t --thrust 250mN --phase 30", "dV"),
    ],
)
def test_a_command_prints_in_a_windows_code_page(line, words, encoding, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(sys, "argv", line.split())
    module, function = PROJECT["scripts"][sys.argv[0]].split(":")
    with pytest.raises(SystemExit) as end:
        getattr(import_module(module), function)()
    stream.flush()
    assert end.value.code == 0
    assert words in stream.buffer.getvalue().decode(encoding)
