import csv
import io
import json
import shlex
from pathlib import Path

import pytest

import rephase
from tests.cli.lines import CRAFT, EXAMPLES

PLACES = "--from 101W --to 111W --epoch 2025-03-10"
MOVE = f"{PLACES} {CRAFT}"
REQUEST = {
    "start": {"longitude_deg": -101, "epoch": "2025-03-10"},
    "target": {"longitude_deg": -111},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
}


@pytest.mark.parametrize(
    ("flags", "limit", "title"),
    [
        ("--within 14d", {"time_of_flight_days": 14}, "Least propellant"),
        ("--budget 6m/s", {"delta_v_budget_m_s": 6}, "within the budget"),
        ("--max-drift 1deg/d", {"max_drift_deg_day": 1}, "within the drift limit"),
        ("", {}, "Fastest move (estimate)"),
    ],
)
def test_an_estimate_is_the_librarys_from_flags_or_a_file(cli, flags, limit, title):
    expected = json.loads(rephase.estimate_flight(REQUEST | limit).model_dump_json())
    Path("request.json").write_text(json.dumps(REQUEST | limit))
    assert cli(f"plan --estimate {MOVE} {flags} --json").json() == expected
    assert cli("plan request.json --estimate --json").json() == expected
    report = cli(f"plan --estimate {MOVE} {flags}")
    assert title in report.out
    assert "Give --solar-area" in report.err


@pytest.mark.parametrize(
    "flags",
    [
        "--output a.oem",
        "--format oem",
        "--plot a.png",
        "--replan a.json",
        "--samples 9",
        "--all-burns",
    ],
)
def test_an_estimate_refuses_what_needs_burns(cli, flags):
    outcome = cli(f"plan --estimate {MOVE} {flags}")
    assert outcome.status == 2
    assert f"{flags.split()[0]} is for a plan" in outcome.err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("flags", "column", "label"),
    [
        (f"{CRAFT} --thrusts 100,500mN", "thrust_0.5_n", "0.5 N"),
        ("--acceleration 1e-4m/s2 --accelerations 1mm/s2", "acceleration_0.001_m_s2", "0.001 m/s²"),
    ],
)
def test_a_trade_has_a_curve_for_each_thrust(cli, flags, column, label):
    line = f"trade-flight {PLACES} {flags} --points 3"
    points = cli(f"{line} --json -o trade.csv").json()["by_thrust"]
    last = [p for p in points if p["acceleration_m_s2"] == points[-1]["acceleration_m_s2"]]
    rows = csv.DictReader(Path("trade.csv").read_text().splitlines())
    cells = {float(row["time_of_flight_s"]): row[f"{column}_delta_v_m_s"] for row in rows}
    assert {time: float(cell) for time, cell in cells.items() if cell} == {
        point["time_of_flight_s"]: point["delta_v_m_s"] for point in last
    }
    assert f"{label} (m/s)" in cli(f"{line} --plot trade.svg").out
    assert label in Path("trade.svg").read_text()


def test_other_thrusts_are_given_as_the_spacecrafts_is(cli):
    error = cli(f"trade-flight {MOVE} --accelerations 1mm/s2").err
    assert "--accelerations varies --acceleration" in error


def test_a_batch_of_flights_gives_a_late_row_its_least_time(cli):
    assert "Relocate" in cli(f"batch {shlex.quote(str(EXAMPLES / 'flights.csv'))} --plot a.png").out
    bodies = [REQUEST | {"name": "@late", "time_of_flight_days": days} for days in (14, 2)]
    Path("flights.json").write_text(json.dumps(bodies))
    outcome = cli("batch flights.json --csv")
    solved, late = csv.DictReader(io.StringIO(outcome.out))
    assert outcome.status == 3
    assert solved["arrival_utc"].startswith("2025-03-24")
    assert late["name"] == "'@late"
    assert "The shortest time that works" in late["error_detail"]
