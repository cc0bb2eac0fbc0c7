"""The command words a message from its parts, with its flags and in units that people type."""

import re
from pathlib import Path

import pytest

import rephase
from rephase.cli import command
from rephase.cli.line import Subcommand
from tests.cli.lines import CHASER, CRAFT, ELLIPTIC, GEO, GEO_TLE, MOVE, RING
from tests.requests import input_paths

LOW = f"plan --altitude 550km --inclination 53 --epoch 2025-03-10 {CRAFT}"


@pytest.mark.parametrize(
    ("line", "flag", "refused"),
    [
        (f"estimate {GEO} --phase 30", "--within", "3d"),
        (f"estimate {GEO} --phase 0.01", "--within", "1min"),
        (f"estimate {GEO} --phase 30", "--thrust", "1e-11N"),
        (f"trade {GEO} --phase 30 --points 2", "--within", "1e7d"),
        (f"fleet {RING}", "--within", "1h"),
        (f"relative {CHASER} --position 0,-8,1km", "--within", "1min"),
        (f"out-of-plane {ELLIPTIC} --to-anomaly 540deg --position 5km", "--max-impulse", "1cm/s"),
    ],
)
def test_a_bound_works_when_it_is_typed_back_and_is_close(cli, line, flag, refused):
    problem = cli(f"{line} {flag} {refused} --json").json()
    assert problem["errors"][0]["field"] == flag
    assert "".join(part["text"] for part in problem["parts"]) == problem["detail"]
    bound = next(each for each in problem["parts"] if each.get("name", "")[:4] in ("min_", "max_"))
    figure, unit = bound["text"].split()
    assert unit != "s"
    assert cli(f"{line} {flag} {figure}{unit}").status == 0
    beyond = float(figure) * (0.999 if bound["name"].startswith("min_") else 1.001)
    assert cli(f"{line} {flag} {beyond}{unit}").status == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"estimate {MOVE} --isp 1e9", "--isp should be less than or equal to 100000000 s"),
        (
            f"estimate {MOVE} --dry-mass 3t",
            "rephase: --dry-mass (3000 kg) exceeds --mass (2000 kg)",
        ),
        (f"estimate {GEO} --phase 200", "--phase 200 deg goes the long way round"),
        (f"estimate --altitude 550km --phase 9 --within 9d {CRAFT}", "give --inclination for the"),
        (f"{LOW} --min-burn 3h --max-burn 5min", "--min-burn (3 h) exceeds --max-burn (5 min)"),
        (f"{LOW} --no-burn 2025-03-12/2025-03-11", "rephase: --no-burn: The window's end"),
        (f"{LOW} --to-position 1,2,3km --to-velocity 0,0,0", "--to-position is 3.74"),
        (f"{LOW} --to-frame B1950", "'--to-frame': 'B1950' is not a frame"),
        (f"plan-fleet {RING}", "give --within or --arrive-by"),
        (f"plan-fleet {RING} --within 3d --free node --node-tolerance 1", "listed in --free"),
    ],
)
def test_a_message_has_flags_and_usual_units(cli, line, words):
    err = cli(line).err
    assert words in err
    assert not re.search(r"[a-z]_[a-z]", re.sub(r"warning \(\w+\)", "", err))


def test_a_users_text_is_left_as_it_is(cli):
    line = f"estimate --elements {GEO_TLE} --satellite 'mass_kg is 5, epoch' --offset 1 {CRAFT}"
    assert "--satellite 'mass_kg is 5, epoch' is not in the file" in cli(line).err


def test_a_request_in_a_file_keeps_its_fields_and_their_units(cli):
    request = rephase.FlightRequest.model_json_schema()["examples"][1]
    short = rephase.FlightRequest(**request | {"arrive_by": None, "time_of_flight_s": 600})
    Path("short.json").write_text(short.model_dump_json())
    assert re.search(r"time_of_flight_s is outside .* \(8616\d s\)", cli("plan short.json").err)


def test_every_option_gives_a_real_input():
    modules = [each for each in vars(command).values() if type(each) is type(command)]
    commands = [v for each in modules for v in vars(each).values() if isinstance(v, Subcommand)]
    assert len(commands) == len(command.app.registered_commands)
    fields = {field for each in commands for option in each.options for field in option.fields}
    assert fields - input_paths() == set()


def divide(*_, **__):
    return 1 / 0


def open_missing_data(*_, **__):
    return Path("missing.npy").read_bytes()


def spoil_result(*_, **__):
    return rephase.PlanWarning(code=None)


@pytest.mark.parametrize("bug", [divide, open_missing_data, spoil_result])
def test_a_bug_keeps_its_traceback(cli, monkeypatch, bug):
    monkeypatch.setattr(rephase, "estimate", bug)
    outcome = cli(f"estimate {MOVE} --json")
    assert (outcome.status, outcome.json()["code"]) == (1, "error")
    assert outcome.err.startswith("Traceback (most recent call last):\n")
    assert f"in {bug.__name__}\n" in outcome.err
    assert outcome.err.endswith("Please report it, with the traceback.\n")
