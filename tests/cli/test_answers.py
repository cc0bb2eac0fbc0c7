"""The command gives the library's answers."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import rephase
from tests.cli.lines import (
    CHASER,
    CRAFT,
    ELLIPTIC,
    EXAMPLES,
    GEO,
    GEO_TLE,
    MOVE,
    MOVES_CSV,
    NAMED,
    RING,
)
from tests.service.running import GEO_MOVE


@pytest.mark.parametrize("command", ["estimate", "refine"])
def test_json_is_the_librarys_model(cli, command):
    expected = getattr(rephase, command)(rephase.RephasingRequest(**GEO_MOVE))
    assert cli(f"{command} {MOVE} --json").json() == expected.model_dump(mode="json")


def test_a_budget_is_spent(cli):
    answer = cli(f"estimate {GEO} --phase -30 --budget 0.01km/s --json").json()
    assert answer["delta_v_m_s"] == pytest.approx(10)


def test_longitudes_go_the_short_way(cli):
    assert cli(f"estimate {GEO} --from 170E --to 160W") == cli(f"estimate {GEO} --phase 30")


@pytest.mark.parametrize(
    ("goal", "phase_deg"),  # DEMOSAT 1 is at 101°W, and DEMOSAT 2 at 125°W.
    [
        ("--to 137W", -36),
        ("--to -137", -36),
        ("--to 137W --direction east", 324),
        ("--to 91002", -24),
        ("--to 'DEMOSAT 2' --offset 1", -23),
        ("--offset -5", -5),
    ],
)
def test_goals(cli, goal, phase_deg):
    move = cli(f"estimate {NAMED} {goal} --json").json()["move"]
    assert move["phase_deg"] == pytest.approx(phase_deg, abs=0.02)


def test_the_warnings_of_the_elements_are_kept(cli):
    line = f"estimate --elements {GEO_TLE} --satellite 91007 --offset 5 {CRAFT}"
    assert "stale_elements" in cli(line).err
    assert "stale_elements" in [each["code"] for each in cli(f"{line} --json").json()["warnings"]]


def test_an_export_takes_its_start_from_the_elements_and_says_where_it_arrives(cli):
    result = cli(f"export {NAMED} --to 137W --within 10d --frame tod -o plan.opm")
    assert result.status == 0
    assert "Arrives at 137.000° W on 2027-03-11T12:00:00Z" in result.err
    pairs = (
        line.split("=", 1) for line in Path("plan.opm").read_text().splitlines() if "=" in line
    )
    fields = {name.strip(): value.strip() for name, value in pairs}
    assert "CCSDS_OPM_VERS" in fields
    assert (fields["REF_FRAME"], fields["OBJECT_NAME"]) == ("TOD", "DEMOSAT 1")
    assert fields["EPOCH"].startswith("2027-03-01T12:00:00")


def test_an_export_with_no_file_is_printed(cli):
    expected = rephase.export(rephase.ExportRequest(**GEO_MOVE, samples=50), "csv")
    assert cli(f"export {MOVE} --format csv --samples 50").out == expected.text


def test_a_bad_row_spoils_no_other_and_keeps_its_column_name(cli):
    text = (EXAMPLES / "moves.csv").read_text() + "Bad,1 W,2 W,-5,0.1,1600,\n"
    Path("moves.csv").write_text(text)
    assert cli("batch moves.csv -o out.json").status == 3
    *good, bad = json.loads(Path("out.json").read_text())["results"]
    assert good == cli(f"batch {MOVES_CSV} --json").json()["results"]
    assert "mass_kg" in bad["error"]["detail"]


def test_a_fleet_from_spreadsheets(cli):
    Path("fleet.csv").write_text("Name;Longitude;Mass (kg)\nA;10,5 E;1000\nB;20 W;2000\n", "utf-16")
    Path("slots.csv").write_text("name,phase_deg\nwest,-25\neast,15\n")
    line = "fleet --orbit geo --thrust 250mN --satellites fleet.csv --slots slots.csv --within 14d"
    first, second = cli(f"{line} --json").json()["moves"]
    assert (first["slot"], second["slot"]) == (1, 0)
    alone = cli("estimate --orbit geo --thrust 250mN --mass 1t --phase 4.5 --within 14d --json")
    assert first["delta_v_m_s"] == pytest.approx(alone.json()["delta_v_m_s"])
    assert "too_soon" in cli(f"{line} --within 4d --matrix").out


def test_names_stay_text(cli):
    name = "[red]A\x1b[2J\u202e$\\x$"
    Path("fleet.csv").write_text(f"name,phase_deg\n{name},0\nB,170\n", "utf-8")
    shown = cli(f"fleet {GEO} --satellites fleet.csv --plot fleet.png")
    assert shown.status == 0
    assert r"[red]A\x1b[2J\u202e$\x$" in shown.out
    assert cli(f"fleet {GEO} --satellites fleet.csv --json").json()["moves"][0]["satellite"] == name


@pytest.mark.parametrize(
    "line",
    [
        f"estimate {GEO} --phase 30 --within 1yr",
        f"estimate {GEO} --phase 0",
        f"refine {MOVE}",
        f"refine {GEO} --phase 0",
        f"trade {NAMED} --to 137W",
        f"batch {MOVES_CSV}",
        f"fleet {RING} --without 90102",
        f"fleet {RING} --matrix --within 2d",
        f"radius-change {GEO} --to-radius 42400km",
        f"relative {CHASER} --position 0,-1,0.2km",
        f"relative {CHASER} --ellipse 2km --to-ellipse 500m",
        f"out-of-plane {ELLIPTIC} --to-anomaly 540deg --position -5km",
    ],
    ids=lambda line: line.split()[0],
)
def test_every_figure_is_drawn(cli, line):
    outcome = cli(f"{line} --plot figure.svg")
    assert outcome.status == 0, outcome.err
    assert "m/s" in outcome.out
    assert "<svg" in Path("figure.svg").read_text(encoding="utf-8")


def test_compiling_is_announced_once():
    code = """
import numba
from rephase.cli.terminal import solving
with solving():
    for step in (lambda x: x + 1, lambda x: x + 2):
        numba.njit(step)(1)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stderr.count("Compiling") == 1


def test_a_file_printed_on_a_terminal_holds_no_escapes(cli, monkeypatch):
    Path("moves.csv").write_text((EXAMPLES / "moves.csv").read_text().replace("Relay", "\x1b[2J"))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert r"\x1b[2J 1" in cli("batch moves.csv --csv").out
