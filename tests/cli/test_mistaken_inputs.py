"""A sound input in the wrong place is told what it is, and where it goes."""

import json
import re
from pathlib import Path

import pytest

import rephase
from tests.cli.lines import CRAFT, GEO_TLE
from tests.formats.states.samples import oem_kvn, oem_xml, opm_kvn
from tests.planning.fleet.test_elements import ring
from tests.planning.satellites.samples import as_json

PLAN = json.dumps({"arrival_utc": "2027-03-01T00:00:00Z", "burns": [], "initial_state": {}})
OCM = "CCSDS_OCM_VERS = 3.0\nMETA_START\nSTART_TIME = 2027-03-01T00:00:00\nMETA_STOP\nTRAJ_START\n"
FOR_SETS = [
    "elements given",
    f"estimate --elements given --offset 2 {CRAFT}",
    f"fleet --elements given --plane-of 1 {CRAFT}",
]


@pytest.mark.parametrize("line", FOR_SETS)
@pytest.mark.parametrize(
    ("text", "kind"), [(opm_kvn(), "OPM"), (OCM, "OCM"), (oem_kvn(), "OEM"), (oem_xml(), "OEM")]
)
def test_state_vectors_are_sent_to_flight_plans(cli, line, text, kind):
    Path("given").write_text(text)
    assert re.search(f"is a CCSDS {kind}, .*`rephase plan`", cli(line).err)


@pytest.mark.parametrize("line", [*FOR_SETS, f"plan --elements given --offset 2 {CRAFT}"])
@pytest.mark.parametrize(("text", "words"), [("CCSDS_CDM_VERS = 1.0", "(CDM)"), (PLAN, "--replan")])
def test_a_cdm_and_a_saved_plan_are_named(cli, line, text, words):
    Path("given").write_text(text)
    outcome = cli(line)
    assert (outcome.status, words in outcome.err) == (2, True)


@pytest.mark.parametrize("command", ["plan", "estimate"])
def test_a_bare_number_may_be_a_longitude(cli, command):
    line = f"{command} --elements {GEO_TLE} --satellite 91001 {CRAFT} --to"
    assert "write 23E" in cli(f"{line} 23").err
    assert "longitude" not in cli(f"{line} 91999").err


def test_a_saved_plan_is_sent_to_replan(cli):
    Path("plan.json").write_text(PLAN)
    assert "put it after --replan" in cli("plan plan.json").err


def test_a_damaged_file_is_named(cli):
    Path("my sets.tle").write_text("1 91001U 24911A   27060.50000000\n")
    assert cli("elements 'my sets.tle'").err.startswith("rephase: 'my sets.tle'")


def test_each_unused_set_has_its_reason_once(cli):
    Path("twice.json").write_text(as_json(*ring(), *ring()[:2]))
    err = cli("elements twice.json").err
    assert err.count("gives way") == 2
    assert "set_aside" not in err.replace("(elements_set_aside)", "")


def test_a_files_name_is_sent_to_path():
    with pytest.raises(rephase.InvalidRequestError, match=r"Path\('data/geo.tle'\)"):
        rephase.read_elements("data/geo.tle")
