"""CSV output, the filter of `elements`, and the help."""

import csv
import io
from pathlib import Path

import pytest

from tests.cli.lines import GEO, NAMED, RING_TLE


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_trade_as_csv_has_every_digit_of_both_curves(cli):
    line = f"trade {GEO} --phase 30"
    curve, table = cli(f"{line} --json").json(), rows(cli(f"{line} --csv -o t.csv").out)
    assert table == rows(Path("t.csv").read_text())
    for kind, points in (("low_thrust", curve["points"]), ("two_impulse", curve["impulsive"])):
        costs = [float(row["delta_v_m_s"]) for row in table if row["kind"] == kind]
        assert costs == [point["delta_v_m_s"] for point in points]


def test_a_fleet_as_csv_keeps_names_as_text(cli):
    Path("fleet.csv").write_text('name,phase_deg\n=1+1,0\n"B, the spare",170\n')
    line = f"fleet {GEO} --satellites fleet.csv --within 30d"
    table, moves = rows(cli(f"{line} --csv").out), cli(f"{line} --json").json()["moves"]
    assert [row["satellite"] for row in table] == ["'=1+1", "B, the spare"]
    assert [float(row["phase_deg"]) for row in table] == [move["phase_deg"] for move in moves]
    pairs, matrix = rows(cli(f"{line} --matrix --csv").out), cli(f"{line} --matrix --json").json()
    assert (pairs[2]["satellite"], pairs[2]["slot"]) == ("B, the spare", "0")
    assert float(pairs[2]["delta_v_m_s"]) == matrix["delta_v_m_s"][1][0]
    assert "also uses that file" in cli(f"{line} -o fleet.csv").err


def test_a_name_filter_keeps_planes_and_phases(cli):
    whole = cli(f"elements {RING_TLE} --json").json()
    plane = whole["planes"][0]
    satellite = whole["satellites"][plane["members"][2]]
    for text in (satellite["name"].swapcase(), satellite["catalog_number"]):
        part = cli(f"elements {RING_TLE} --name '{text}' --json").json()
        assert part["satellites"] == [satellite]
        assert part["planes"][0]["phases_deg"] == [plane["phases_deg"][2]]
    assert satellite["name"] in cli(f"elements {RING_TLE} --name {text}").out
    assert "matches no satellite" in cli(f"elements {RING_TLE} --name nothing").err


def test_a_plot_names_the_satellite(cli):
    assert cli(f"estimate {NAMED} --offset 5 --plot move.svg").status == 0
    assert "DEMOSAT 1" in Path("move.svg").read_text()


@pytest.mark.parametrize("command", ["", "elements", "plan"])
def test_help_shows_no_value_for_a_flag(cli, command):
    out = cli(f"{command} --help").out
    assert "--help" in out
    assert "<bool>" not in out
