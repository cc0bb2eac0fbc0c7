"""`rephase plan-fleet`, from a file of element sets to an archive, and from a saved plan."""

import zipfile

from rephase.cli.command import run
from tests.planning.fleet_flight.plane import SETS


def test_a_spare_is_brought_in_and_the_saved_plan_is_exported(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sets.csv").write_text(SETS)
    fleet = "--elements sets.csv --plane-of ALPHA --without CHARLIE --spare SPARE --keep-slots"
    rest = "--mass 200kg --thrust 100mN --within 1d --warn-within 50km --workers 1 --json"
    assert run(f"plan-fleet {fleet} {rest}".split()) == 0
    (tmp_path / "plan.json").write_text(capsys.readouterr().out)

    monkeypatch.setattr("rephase.cli.clock.now", lambda: "2090-01-01")
    again = "plan-fleet --saved plan.json -o plan.zip --formats opm --workers 1"
    assert run(again.split()) == 0
    printed = capsys.readouterr()
    assert "CHARLIE, SPARE" in printed.out
    assert "close_approach" in printed.err
    assert "every burn lies in the past" in printed.err
    assert "90004-SPARE.opm" in zipfile.ZipFile("plan.zip").namelist()
    assert run([*again.split(), "--within", "2d"]) == 2
