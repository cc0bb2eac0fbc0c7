"""No-burn windows from a file, the names of frames, and flights that start in the past."""

from pathlib import Path

import pytest

import rephase
from rephase.cli import clock
from tests.cli.lines import RING

MOVE = "--from 10.5E --to 12.5E --epoch 2026-03-02 --within 5d --mass 2t --thrust 250mN"
SPANS = ["2026-03-02T00:00Z/2026-03-02T18:00Z", "2026-03-06T06:00Z/2026-03-07T00:00Z"]
WINDOWS = "Why;Start (UTC);End (UTC)\n" + "".join(f"a test;{s.replace('/', ';')}\n" for s in SPANS)


def test_a_file_of_windows_gives_the_plan_of_the_typed_ones(cli):
    Path("windows.csv").write_text(WINDOWS)
    plan = cli(f"plan {MOVE} --no-burn windows.csv --json").json()
    assert plan == cli(f"plan {MOVE} --no-burn {SPANS[0]} --no-burn {SPANS[1]} --json").json()
    assert plan["delta_v_m_s"] == pytest.approx(3.765, rel=2e-3)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("start,end\n2026-03-02,2026-03-03\nsoon,2026-03-04", "line 3: start cannot be read"),
        ("start,end\n2026-03-03,2026-03-02", "line 2: The window's end"),
        ("start,end,why\n2026-03-03,,test", "line 2: end is missing"),
        ("start,hours\n2026-03-03,5", "one column headed 'end'"),
        ("start,start time,end\n2026-03-03,12:00,2026-03-04", "one column headed 'start'"),
        ("2026-03-03,2026-03-04", "no header"),
    ],
)
def test_a_fault_in_a_file_of_windows_is_placed(cli, rows, words):
    Path("windows").write_text(rows)
    outcome = cli(f"plan {MOVE} --no-burn windows")
    assert outcome.status == 2
    assert outcome.err.startswith("rephase: --no-burn 'windows'")
    assert words in outcome.err


@pytest.mark.parametrize("line", [f"plan {MOVE}", f"trade-flight {MOVE}", f"plan-fleet {RING}"])
def test_a_file_of_windows_is_never_overwritten(cli, line):
    Path("windows.csv").write_text(WINDOWS)
    assert "also uses that file" in cli(f"{line} --no-burn windows.csv -o ./windows.csv").err
    assert Path("windows.csv").read_text() == WINDOWS


def test_a_frame_may_have_any_name_that_files_use(cli):
    state = "--position 42164.17,0,0km --velocity 0,0,0 --epoch 2026-03-02 --offset 1 --within 3d"
    line = f"plan {state} --mass 2t --thrust 1N --json"
    plan = cli(f"{line} --frame ecef -o path.oem --output-frame wgs-84").json()
    assert plan == cli(f"{line} --frame ITRF").json()
    assert "= ITRF" in Path("path.oem").read_text()


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ("2026-03-01T23:59Z", None),
        ("2026-03-02T05:00Z", "5 h ago, but no burn lies in the past.\n"),
        ("2026-03-04T12:00Z", "2.5 d ago, which puts {} of the {} burns in the past. Start later"),
        ("2026-03-12T00:00Z", "10 d ago, and every burn lies in the past."),
    ],
)
def test_the_burns_that_lie_in_the_past_are_counted(cli, monkeypatch, now, words):
    monkeypatch.setattr(clock, "now", lambda: now)
    outcome = cli(f"plan {MOVE} --no-burn {SPANS[0]} --json")
    plan = rephase.FlightPlan.model_validate(outcome.json())
    missed = sum(burn.start_s < 2.5 * 86400 for burn in plan.burns)
    assert "starts_in_the_past" not in outcome.out
    assert words.format(missed, len(plan.burns)) in outcome.err if words else not outcome.err


def test_a_trade_says_that_it_starts_in_the_past(cli, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: "2026-03-02T00:30Z")
    assert "30 min ago, so burns may lie" in cli(f"trade-flight {MOVE} --points 2").err
