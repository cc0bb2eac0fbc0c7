"""A refusal names the flag, exits non-zero and loses nothing."""

import errno
import os
import re
import sys
from pathlib import Path

import pytest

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


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (f"estimate {MOVE} --within 1d", 1, "--within is too short"),
        (f"estimate {MOVE} --within 30", 2, "'--within': '30' needs a unit"),
        (f"estimate {MOVE} --budget 5m/s", 2, "--within and --budget"),
        (f"estimate {MOVE} --phase 400", 2, "--phase should be"),
        (f"estimate {MOVE} --mass -1", 2, "--mass should be"),
        (f"estimate {MOVE} --dry-mass 1999.9", 1, "--dry-mass"),
        (f"estimate {MOVE} --altitude 5km", 2, "--altitude"),
        (f"estimate {MOVE} --body mars", 2, "--orbit geo is about Earth"),
        (f"estimate {MOVE} --offset 3", 2, "--offset needs"),
        (f"estimate {MOVE} --epoch 2027-01-01", 2, "--epoch needs"),
        (f"estimate {MOVE} --thurst 1N", 2, "--thrust"),
        (f"estimate {MOVE} --plot a.docx", 2, "--plot"),
        (f"estimate {MOVE} --plot nowhere/a.png", 2, "--plot"),
        (f"estimate {GEO}", 2, "--phase"),
        (f"estimate {GEO} --from 10W --to 400W", 2, "--to"),
        (f"estimate --radius 550km --phase 3 {CRAFT}", 2, "--radius is 550 km"),
        (f"estimate --radius 9000km --body pluto --phase 3 {CRAFT}", 2, "--body should be"),
        (f"estimate --radius 9000km --mu nan --phase 3 {CRAFT}", 2, "--mu should be"),
        ("estimate --orbit geo --phase 3", 2, "give --thrust and --mass"),
        (f"estimate {NAMED} --to demosat", 2, "--to"),
        (f"estimate {NAMED} --to 91006", 1, "--max-plane-difference"),
        (f"estimate {NAMED} --to 137W --orbit geo", 2, "--orbit does not go"),
        (f"estimate {NAMED} --to 137W --epoch soon", 2, "--epoch"),
        (f"estimate --elements {GEO_TLE} --to 137W {CRAFT}", 2, "--satellite is missing"),
        (f"estimate {NAMED} --to 137W --elements missing.tle", 2, "--elements 'missing.tle'"),
        (f"refine {MOVE} --time-limit 0", 2, "--time-limit"),
        (f"trade {GEO} --phase 30 --within 1d", 1, "--within ends the curve"),
        (f"export {MOVE}", 2, "--epoch"),
        (f"export {NAMED} --to 137W --raan 10", 2, "--raan does not go"),
        (f"fleet {RING} --within 1h", 1, "DEMO"),
        (f"fleet {RING} --without nobody", 2, "--without"),
        (f"fleet {RING} --slot-count 0", 2, "--slot-count"),
        (f"radius-change {GEO}", 2, "--to-radius and --to-altitude"),
        (f"relative {CHASER}", 2, "--position is missing"),
        (f"relative {CHASER} --ellipse 1km --position 1,2,3m", 2, "--position does not go"),
        (f"out-of-plane {ELLIPTIC} --to-anomaly 1rad", 2, "--to-anomaly (57.3 deg) must exceed"),
    ],
    ids=lambda value: re.sub(r"\W+", "-", value[-25:]) if isinstance(value, str) else None,
)
def test_a_refusal_speaks_of_flags(cli, line, status, words):
    plain, scripted = cli(line), cli(f"{line} --json")
    assert (plain.status, plain.out, scripted.status) == (status, "", status)
    assert words in plain.err
    assert not re.search(r"[a-z]_(km|kg|deg|rad|days|[smn])\b", plain.err)
    assert plain.err.endswith(f"rephase: {scripted.json()['detail']}\n")


def test_an_error_keeps_its_code_and_figures(cli):
    problem = cli(f"estimate {MOVE} --within 1d --json").json()
    assert (problem["code"], problem["errors"][0]["field"]) == ("infeasible", "--within")
    assert cli(f"estimate {MOVE} --within {problem['min_time_of_flight_s']}s").status == 0


def test_a_missing_matplotlib_is_explained(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in cli(f"estimate {MOVE} --plot a.png").err


@pytest.mark.parametrize("output", ["moves.csv", "./soft.csv", "hard.csv"])
def test_an_input_is_never_overwritten(cli, output):
    original, moves = (EXAMPLES / "moves.csv").read_bytes(), Path("moves.csv")
    moves.write_bytes(original)
    Path("soft.csv").symlink_to(moves)
    Path("hard.csv").hardlink_to(moves)
    assert cli(f"batch moves.csv -o {output}").status == 2
    assert moves.read_bytes() == original


def test_a_failed_write_leaves_the_old_file(cli, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in cli(f"batch {MOVES_CSV} -o out.csv").err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"out.csv": "old"}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("name,phase_deg,mas_kg\nA,0,5", "'mas_kg' is not a column. Did you mean mass_kg?"),
        ("name,phase_deg\nA,0\nB,ten", "line 3"),
        ("name,phase_deg,mass_kg\nA,0,-5", "line 2, column 'mass_kg'"),
        ("name,phase_deg\nA,", "line 2"),
        ("name,phase_deg", "no rows"),
        ("name,phase_deg\nA,0\nB,9\nTotal:,9", "line 4: 'Total:' looks like a total"),
        ("name,longitude,mass_kg,thrust_n\nA,1,2,3\nB,4,5,6\nSumme,5,7,9", "line 4: 'Summe'"),
        ("A,0", "phase_deg"),
    ],
)
def test_a_fault_in_a_fleets_file_is_placed(cli, rows, words):
    Path("fleet.csv").write_text(rows)
    outcome = cli(f"fleet {GEO} --satellites fleet.csv")
    assert outcome.status == 2
    assert outcome.err.startswith("rephase: --satellites")
    assert words in outcome.err
