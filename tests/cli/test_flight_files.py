"""`rephase plan --output` plans once, and writes the library's files."""

import json
from pathlib import Path

import ccsds_ndm
import pytest

import rephase
from tests.cli.lines import CRAFT

MOVE = f"plan --from 10E --to 11E --epoch 2025-03-10 --within 4d {CRAFT}"


def test_each_output_has_the_format_of_its_suffix(cli):
    line = f"{MOVE} -o a.opm -o a.OCM --output a.csv --object-name Demo --output-frame gcrf --json"
    plan = rephase.FlightPlan.model_validate(cli(line).json())
    table = rephase.export_flight(plan, "csv", object_name="Demo")
    assert Path("a.csv").read_bytes() == table.text.encode()
    assert ccsds_ndm.Opm.from_str(Path("a.opm").read_text()).segment.metadata.ref_frame == "GCRF"
    (block,) = ccsds_ndm.Ocm.from_str(Path("a.OCM").read_text()).segment.data.man
    assert len(block.man_lines) == len(plan.burns)


def test_a_request_in_a_file_takes_an_output_and_a_format(cli):
    request = rephase.FlightRequest.model_json_schema()["examples"][1]
    Path("request.json").write_text(json.dumps(request))
    cli("plan request.json -o path.txt --format oem --oem-version 1.0 --json").json()
    assert Path("path.txt").read_text().split()[:3] == ["CCSDS_OEM_VERS", "=", "1.0"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{MOVE} -o a.txt", "names no format"),
        (f"{MOVE} -o a.opm --format csv", "contradicts"),
        (f"{MOVE} -o a.opm -o ./a.opm", "also uses that file"),
        (f"{MOVE} -o missing/a.opm", "Cannot write"),
        (f"{MOVE} --format ocm", "add --output"),
        ("plan in.opm -o in.opm", "also uses that file"),
        (f"plan --elements in.opm {CRAFT} -o in.opm", "also uses that file"),
        (f"{MOVE} --to-elements in.opm -o in.opm", "also uses that file"),
    ],
)
def test_a_bad_output_is_refused_before_planning(cli, monkeypatch, line, words):
    monkeypatch.setattr(rephase, "plan_flight", None)
    Path("in.opm").write_text("kept")
    assert words in " ".join(cli(line).err.split())
    assert Path("in.opm").read_text() == "kept"
