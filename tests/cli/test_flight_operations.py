"""An operator's limits, replans and the trade of a flight, from the command line."""

import csv
import json
from pathlib import Path

import pytest

from tests.cli.lines import CRAFT, GEO_TLE
from tests.planning.flight.orbit_texts import tle

MOVE = f"--from 101W --to 105W --epoch 2025-03-10 {CRAFT}"
OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2025-03-12T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = DEMOSAT
OBJECT_ID = 2020-001A
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = UTC
EPOCH = 2025-03-12T00:00:00
X = {}
Y = {}
Z = {}
X_DOT = {}
Y_DOT = {}
Z_DOT = {}
"""


def test_the_limits_reach_the_plan_and_the_report_gives_their_cost(cli):
    line = (
        f"plan {MOVE} --within 10d --min-burn 5min --max-burn 2h --min-coast 1h "
        "--max-duty 4h/12h --thrust-axes in-plane --thrust-margin 10%"
    )
    limits = {
        "min_burn_s": 300,
        "max_burn_s": 7200,
        "min_coast_s": 3600,
        "max_duty": {"burn_s": 14400, "in_any_s": 43200},
        "thrust_axes": "in_plane",
        "thrust_margin": 0.1,
    }
    constraints = cli(f"{line} --json").json()["constraints"]
    assert {name: constraints[name] for name in limits} == limits
    report = cli(line).out
    assert "Cost over free steering" in report
    assert "Miss with 1% less thrust" in report


@pytest.mark.parametrize("duty", ["40min", "40/98", "1h/2h/3h", "98min/40min"])
def test_a_bad_duty_is_refused_by_its_flag(cli, duty):
    outcome = cli(f"plan {MOVE} --max-duty {duty}")
    assert (outcome.status, "--max-duty" in outcome.err) == (2, True)


def test_a_saved_plan_and_an_opm_give_the_rest_of_the_flight(cli):
    old = cli(f"plan {MOVE} --within 10d --samples 6 --no-thrust-in-eclipse --json").json()
    Path("plan.json").write_text(json.dumps(old))
    path = old["trajectory"]
    Path("new.opm").write_text(OPM.format(*path["position_km"][1], *path["velocity_km_s"][1]))
    line = "plan --replan plan.json --elements new.opm"

    new = cli(f"{line} --json").json()
    rest = sum(burn["delta_v_m_s"] for burn in old["burns"] if burn["start_s"] > 172800)
    assert new["delta_v_m_s"] == pytest.approx(rest, rel=0.03)
    for name in ("arrival_utc", "target", "forces", "constraints"):
        assert new[name] == old[name]

    changed = cli(f"{line} --mass 1900 --max-burn 3h --epoch 2025-03-19T20:00Z --within 3d --json")
    changed = changed.json()
    assert changed["spacecraft"] == old["spacecraft"] | {"mass_kg": 1900}
    assert changed["constraints"] == old["constraints"] | {"max_burn_s": 10800}
    assert "burns_not_flown" in [warning["code"] for warning in changed["warnings"]]

    late = cli(f"{line} --epoch 2025-03-21")
    assert (late.status, "earliest arrival" in late.err) == (1, True)


@pytest.mark.parametrize("text", ["{}", "[", '{"burns": []}'])
def test_a_file_that_is_no_plan_is_refused(cli, text):
    Path("plan.json").write_text(text)
    outcome = cli("plan --replan plan.json --from 101W --epoch 2025-03-12")
    assert (outcome.status, "--replan" in outcome.err) == (2, True)


def test_the_trade_is_the_same_as_json_and_as_csv(cli):
    line = f"trade-flight {MOVE} --within 10d --points 3"
    trade = cli(f"{line} --json -o trade.csv --plot trade.svg").json()
    rows = list(csv.DictReader(Path("trade.csv").read_text().splitlines()))
    for curve, column in (("points", "delta_v_m_s"), ("ideal", "ideal_delta_v_m_s")):
        assert [float(row[column]) for row in rows] == [p["delta_v_m_s"] for p in trade[curve]]
    assert "<svg" in Path("trade.svg").read_text()
    assert "Ideal (m/s)" in cli(line).out


def test_an_element_set_from_before_the_plans_start_is_read_at_that_start(cli):
    start = f"--elements {GEO_TLE} --satellite 'demosat 1'"
    move = f"plan {start} --offset 1 --within 6d {CRAFT} --json"
    old = cli(f"{move} --epoch {cli(move).json()['arrival_utc']}").json()
    Path("plan.json").write_text(json.dumps(old))
    new = cli(f"plan --replan plan.json {start} --json").json()
    assert new["initial_state"] == old["initial_state"]
    assert new["delta_v_m_s"] == pytest.approx(old["delta_v_m_s"], rel=1e-3)


def test_a_replan_to_another_place_keeps_no_offset_by_mistake(cli):
    start = "--from 10E --epoch 2027-03-10"
    plan = cli(f"plan {start} --offset 2 --within 8d --acceleration 0.2mm/s2 --json")
    Path("plan.json").write_text(plan.out)
    new = cli(f"plan --replan plan.json {start} --to 13E --json").json()
    assert new["longitude_range_deg"][1] == pytest.approx(13, abs=0.02)
    outcome = cli(f"plan --replan plan.json {start} --to-altitude +1km")
    assert (outcome.status, "--free phase" in outcome.err) == (2, True)


def test_the_flags_of_a_target_reach_the_plan(cli):
    Path("two.tle").write_text(tle(1) + tle(2, 1.0, bstar=1e-3))
    line = "plan --elements two.tle --satellite 1 --within 12h --acceleration 2mm/s2 --json"
    target = cli(f"{line} --to 2 --passive --delay 5s --node-offset 0.01").json()["target"]
    assert (target["passive"], target["delay_s"], target["node_offset_deg"]) == (True, 5, 0.01)
    for height in ("--to-altitude +10km", "--to-radius +10km"):
        plan = cli(f"{line} {height} --free phase,node").json()
        assert plan["delta_v_m_s"] == pytest.approx(5.45, rel=0.01)
