"""`rephase plan` builds the request that its flags describe, and reports the library's plan."""

import io
import json
import re
from pathlib import Path

import pytest

import rephase
from rephase.cli import reports
from rephase.formats.elements.detect import file_text
from tests.cli.lines import CRAFT, GEO_TLE
from tests.test_docs import ROOT, text

DATE = "2025-03-10T00:00:00Z"
GEO = f"plan --from 101W --epoch {DATE} {CRAFT}"
LEO = f"plan --altitude 550km --inclination 53 --epoch {DATE} {CRAFT}"
MOVE = f"{GEO} --to 111W --solar-area 40m2 --arrive-by 2025-03-24T00:00:00Z"
REQUEST = rephase.FlightRequest.model_json_schema()["examples"][1]
ORBIT = {"epoch": DATE, "altitude_km": 550, "inclination_deg": 53}
TLES = file_text((ROOT / "examples/data/geo.tle").read_bytes())


@pytest.fixture(scope="module")
def plan():
    return rephase.plan_flight(rephase.FlightRequest.model_validate(REQUEST))


def test_flags_a_file_and_standard_input_give_the_librarys_plan(cli, plan, monkeypatch):
    Path("request.json").write_text(json.dumps(REQUEST))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(json.dumps(REQUEST).encode())))
    for line in (MOVE, "plan request.json", "plan -"):
        assert cli(f"{line} --json").json() == plan.model_dump(mode="json")


@pytest.mark.parametrize(
    ("line", "members"),
    [
        (
            f"plan --elements {GEO_TLE} --satellite 'demosat 1' --to 91002 --offset -1 {CRAFT} "
            "--budget 9m/s",
            {
                "start": {"elements": TLES, "satellite": "demosat 1"},
                "target": {"satellite": "91002", "offset_deg": -1},
                "delta_v_budget_m_s": 9,
            },
        ),
        (
            f"{LEO} --to-elements {GEO_TLE} --to 'demosat 2' --to-epoch 2025-03-11 --within 2d",
            {
                "start": {"orbit": ORBIT},
                "target": {"elements": TLES, "satellite": "demosat 2", "epoch": "2025-03-11"},
                "time_of_flight_s": 172800,
            },
        ),
        (
            f"{LEO} --to-radius 7000km --to-raan 5 --free phase,Node --free eccentricity "
            "--inclination-tolerance 0.1 --to-mass 1t --to-drag-area 9m2 --gravity-degree 4 "
            "--no-sun-and-moon --f107 90 --ap 7 --no-thrust-in-eclipse --altitude-floor 500km "
            "--no-burn 2025-03-11/2025-03-12 --no-burn 2025-03-13/2025-03-14",
            {
                "start": {"orbit": ORBIT},
                "target": {
                    "orbit": {"radius_km": 7000, "inclination_deg": 53, "raan_deg": 5},
                    "free": ["phase", "node", "eccentricity"],
                    "tolerances": {"inclination_deg": 0.1},
                    "mass_kg": 1000,
                    "drag_area_m2": 9,
                },
                "forces": {"gravity_degree": 4, "sun_and_moon": False, "f107_sfu": 90, "ap": 7},
                "constraints": {
                    "thrust_in_eclipse": False,
                    "altitude_floor_km": 500,
                    "no_burn": [
                        {"start": "2025-03-11", "end": "2025-03-12"},
                        {"start": "2025-03-13", "end": "2025-03-14"},
                    ],
                },
            },
        ),
        (
            f"{LEO} --to-position 7000,0,0km --to-velocity 0,7500,0m/s --to-frame teme "
            "--direction Behind",
            {
                "start": {"orbit": ORBIT},
                "target": {
                    "state": {
                        "position_km": [7000, 0, 0],
                        "velocity_km_s": [0, 7.5, 0],
                        "frame": "TEME",
                    },
                    "direction": "behind",
                },
            },
        ),
    ],
)
def test_the_flags_fill_the_request(cli, plan, monkeypatch, line, members):
    seen = []
    monkeypatch.setattr(rephase, "plan_flight", lambda request, **_: seen.append(request) or plan)
    assert cli(line).status == 0
    assert seen == [
        rephase.FlightRequest.model_validate(
            {"spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800}} | members
        )
    ]


def test_the_report_gives_each_burn_as_it_is_commanded(cli, plan):
    rows = [line.split() for line in cli(MOVE).out.splitlines() if re.match(r" +\d+ ", line)]
    for (_, start, duration, _, *direction), burn in zip(rows, plan.burns, strict=True):
        assert start == burn.start_utc[:23] + "Z"
        assert float(duration) == pytest.approx(burn.duration_s, abs=1e-3)
        assert list(map(float, direction)) == pytest.approx(burn.direction_rtn, abs=1e-5)


def test_a_long_table_is_short_unless_all_burns_are_asked_for(plan, capsys):
    long = plan.model_copy(update={"burns": plan.burns[:1] * 600})
    reports.flight(long, all_burns=False)
    short = capsys.readouterr().out
    assert re.findall(r"^ +(\d+)  ", short, re.M) == list(
        map(str, [*range(1, 9), *range(593, 601)])
    )
    assert "584 burns are not shown" in short
    reports.flight(long, all_burns=True)
    assert len(re.findall(r"^ +\d+  ", capsys.readouterr().out, re.M)) == 600


def test_a_terminal_shows_the_stage(cli, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert re.search("Correcting the burns|Pricing the node", cli(MOVE).err)


REFUSALS = [
    (f"plan {CRAFT}", 2, "Give the start in one way"),
    (f"plan --from 101W {CRAFT}", 2, "add --epoch"),
    (f"{GEO} --to nowhere", 2, "--to "),
    (f"{GEO} --to 5E --to-altitude 600km", 2, "Give the target in one way"),
    (f"{GEO} --to 5E --to-epoch soon", 2, "--to-epoch cannot be read"),
    (f"{GEO} --to-altitude 600km --to-raan 3", 2, "--to-inclination is missing"),
    (f"{LEO} --to-altitude 600km --to-radius 7000km", 2, "--to-radius and --to-altitude"),
    (f"{LEO} --to-drag-area 4m2", 2, "--to-drag-area alone sets no acceleration: add --to-mass"),
    (f"{LEO} --free nodes", 2, "--free should be"),
    (f"{LEO} --no-burn 2025-03-11", 2, "--no-burn '2025-03-11' is not two dates"),
    (f"{LEO} --no-burn x/2025-03-11", 2, "--no-burn cannot be read"),
    (f"{LEO} --within 3d --arrive-by 2025-04-01", 2, "--within and --arrive-by"),
    (f"plan --elements {GEO_TLE} {CRAFT}", 2, "--satellite is missing"),
    (f"plan --elements {GEO_TLE} --satellite 91001 --to nobody {CRAFT}", 2, "--to 'nobody'"),
    (f"plan {GEO_TLE}", 2, "is not a request in JSON"),
    ("plan request.json --within 3d", 2, "--within does not go with FILE"),
    ("plan request.json", 2, "Did you mean start?"),
    (f"{LEO} --to-altitude 50000km", 1, "The altitude of --to-altitude is"),
    (f"{LEO} --offset 1 --altitude-floor 600km", 1, "--altitude-floor is 600 km"),
    (f"{GEO} --to 111W --within 2d", 1, "--within is too short"),
    (f"{MOVE} --time-limit 1e-6s", 1, "time limit"),
]


@pytest.mark.parametrize(("line", "status", "words"), REFUSALS)
def test_a_refusal_is_worded_with_the_flags(cli, line, status, words):
    Path("request.json").write_text('{"strat": {}}')
    outcome = cli(line)
    assert words in outcome.err
    assert not re.search(r"[a-z]_[a-z]", outcome.err.replace(str(ROOT), ""))
    assert (outcome.status, outcome.out) == (status, "")


def test_the_commands_in_the_docs_plan_flights(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    lines = re.findall(r"^rephase (plan .*)", text("docs/cli.md").replace("\\\n", ""), re.M)
    assert lines
    for line in lines:
        assert cli(f"{line} --json").json()["delta_v_m_s" if "--estimate" in line else "burns"]
