"""CSV holds the plan exactly, text stays text, and the route delivers the files."""

import csv
import io
import json
import re

import pytest

from rephase import export, refine
from rephase.formats.table import write_csv
from tests.planning.exports.reading import SMALLSAT, elapsed_s, move, open_oem, read_arcs, read_opm
from tests.service.running import GEO_MOVE, problem

ROUTE = "/v1/rephasing/export"
NAMES = {
    "Türksat 5A": "Turksat 5A",
    "IRIDIUM 33 [-]": "IRIDIUM 33 (-)",
    "A\r\nMASS = 1\u2028META_STOP\x85\x00": "A MASS = 1 META_STOP ?",
    '=1+1"; 北斗': '=1+1"; ??',
    " \t": "UNKNOWN",
    "°" * 200: ("deg " * 200)[:231],
}


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def keywords(text):
    return [line.split()[0] for line in text.splitlines() if line[:1].isalpha()]


@pytest.mark.parametrize("phase_deg", [0, 5])
def test_csv_is_the_trajectory_to_the_last_bit(phase_deg):
    wanted = move(phase_deg=phase_deg, time_of_flight_days=5, samples=300, epoch=None)
    rows = rows_of(export(wanted, "csv").text)
    columns = {name: [float(row[name]) for row in rows] for name in rows[0]}
    assert columns == refine(wanted).trajectory.model_dump()


def test_csv_has_dates_when_there_is_an_epoch():
    rows = rows_of(export(move(), "csv").text)
    assert len(rows) == 2000
    for row in rows:
        date_s = elapsed_s(row["epoch_utc"].removesuffix("Z"))
        assert date_s == pytest.approx(float(row["time_s"]), abs=1e-6)


def test_text_in_a_table_is_never_a_formula():
    rows = rows_of(write_csv({"name": ["=1+1", "\t@A1", "a,\nb"], "value": [-1.5, 0.0, 1e-300]}))
    assert [row["name"] for row in rows] == ["'=1+1", "'\t@A1", "a,\nb"]
    assert [row["value"] for row in rows] == ["-1.5", "0.0", "1e-300"]


@pytest.mark.parametrize(("name", "written"), NAMES.items(), ids=range(len(NAMES)))
def test_names_stay_one_value_on_one_line(name, written, tmp_path):
    wanted = move(object_name=name, object_id=name, time_of_flight_days=5)
    for kind in ("opm", "oem"):
        file = export(wanted, kind)
        assert re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9-]*\.{kind}", file.name)
        assert all(re.fullmatch(r"[ -~]{0,254}", line) for line in file.text.split("\n"))
        assert keywords(file.text) == keywords(export(move(time_of_flight_days=5), kind).text)
    assert open_oem(file.text, tmp_path).segments[0].metadata["OBJECT_ID"] == written
    assert read_opm(wanted).segment.metadata.object_name == written


@pytest.mark.parametrize("kind", ["oem", "opm", "csv"])
def test_the_route_sends_the_file_and_its_warnings(service, kind):
    orbit = {"altitude_km": 400, "inclination_deg": 45}
    wanted = move(orbit, SMALLSAT, -200, time_of_flight_days=12, object_name='Sát "1"\r\nX: y')
    body = wanted.model_dump(exclude_none=True)
    response = service.post(ROUTE, params={"format": kind}, json=body)
    file, warnings = export(wanted, kind), refine(wanted).warnings
    assert response.headers["content-type"].startswith(file.media_type)
    assert response.headers["content-disposition"] == f'attachment; filename="S-t-1-X-y.{kind}"'
    undated = re.compile("CREATION_DATE.*")
    assert undated.sub("", response.text) == undated.sub("", file.text)

    assert {"long_way_round", "drag", "node_shift"} <= {warning.code for warning in warnings}
    sent = json.loads(response.headers["rephase-warnings"])
    assert all({"code": warning.code, "message": warning.message} in sent for warning in warnings)
    if kind == "csv":
        notes = rows_of(response.text)[0]["notes"]
        assert all(f"WARNING {warning.code}: " in notes for warning in warnings)
        assert "Two-body" in notes
        assert {line.count(",") for line in response.text.splitlines()} == {6}
    else:
        comments = " ".join(re.findall("^COMMENT (.*)", response.text, re.MULTILINE))
        for warning in warnings:
            assert (
                f"WARNING {warning.code}: {warning.message.replace('°', ' deg')}"
                in comments.replace("delta-", "Δ")
            )


def test_a_refine_body_needs_only_an_epoch_and_csv_not_even_that(service):
    assert rows_of(service.post(ROUTE, params={"format": "csv"}, json=GEO_MOVE).text)
    refusal = problem(service.post(ROUTE, json=GEO_MOVE), 422, "invalid_request")
    assert refusal["errors"][0]["field"] == "epoch"
    dated = GEO_MOVE | {"epoch": "2027-03-01T06:00Z"}
    assert read_arcs(service.post(ROUTE, json=dated).text)[-1].time_s[-1] == 14 * 86400
    refusal = problem(
        service.post(ROUTE, params={"format": "x"}, json=dated), 422, "invalid_request"
    )
    assert refusal["errors"][0]["field"] == "format"
