"""A fleet's files and flags."""

import math
from pathlib import Path

import pytest

from tests.planning.fleet.test_elements import belt, ring
from tests.planning.satellites.samples import as_json

CRAFT = "--mass 260kg --thrust 15mN --within 30d"


def test_slots_by_longitude_count_from_greenwich(cli):
    Path("geo.json").write_text(as_json(*belt(1.00272, 1.00272)))
    Path("slots.csv").write_text("name,Longitude (°W)\nA,100\nB,85\n", "utf-8")
    moves = cli(f"fleet --elements geo.json --plane-of 1 --slots slots.csv {CRAFT} --json").json()
    assert [move["phase_deg"] for move in moves["moves"]] == pytest.approx([0, 5], abs=1e-3)


def test_a_table_has_the_spacecrafts_columns_in_any_unit_and_remarks(cli):
    header = "name,longitude,Mass (t),Thrust (mN),isp_s,Notes"
    Path("fleet.csv").write_text(f"{header}\nA,10E,2,250,1800,old\nB,40E,3,300,1500,\n")
    moves = cli("fleet --orbit geo --satellites fleet.csv --json").json()["moves"]
    for move, mass_kg, isp_s in zip(moves, (2000, 3000), (1800, 1500), strict=True):
        burnt_kg = mass_kg * -math.expm1(-move["delta_v_m_s"] / (isp_s * 9.80665))
        assert move["propellant_kg"] == pytest.approx(burnt_kg)


def test_the_epoch_and_the_tolerances_reach_the_catalogue(cli):
    Path("leo.json").write_text(as_json(*ring(MEAN_MOTION=15.066)))
    line = f"fleet --elements leo.json --plane-of 1 {CRAFT} --json"
    later = cli(f"{line} --epoch 2027-03-02T12:00").json()["moves"]
    assert later[2]["from_phase_deg"] == pytest.approx(182.16, abs=0.01)
    assert len(cli(f"{line} --radius-tolerance 1km").json()["moves"]) == 3
    assert "--plane-tolerance" in cli(f"{line} --plane-tolerance 90").err


@pytest.mark.parametrize("phase", [20, 40])
def test_the_earliest_finish_as_printed_is_accepted(cli, phase):
    Path("fleet.csv").write_text(f"name,phase_deg\nA,0\nB,{phase}\n")
    line = "fleet --orbit geo --mass 2t --thrust 250mN --satellites fleet.csv"
    printed = cli(line).out.partition("Time of flight")[2].splitlines()[0].strip()
    assert cli(f"{line} --within '{printed}'").status == 0


def test_one_number_under_two_names_is_one_satellite(cli):
    Path("leo.json").write_text(as_json(*ring(), ring()[0] | {"OBJECT_NAME": "DEMO 1 [PM]"}))
    outcome = cli(f"estimate --elements leo.json --satellite 1 --offset 5 {CRAFT}")
    assert (outcome.status, "repeated_elements" in outcome.err) == (0, True)


def test_a_satellite_all_but_in_its_slot_reads_plainly(cli):
    Path("fleet.csv").write_text("name,phase_deg\nA,10.00002\n")
    Path("slots.csv").write_text("name,phase_deg\nS,10\n")
    out = cli(f"fleet --orbit geo --satellites fleet.csv --slots slots.csv {CRAFT}").out
    assert "0.00000" in out
    assert "-0.00" not in out
    assert "e-0" not in out
