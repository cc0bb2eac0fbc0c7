"""The Fleet view."""

import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.explorer.reading import figure, rows, shown, sideways_scroll_px, traces

FILE = Path(__file__).parents[2] / "examples" / "data" / "constellation.tle"
REQUEST = {
    "spacecraft": {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500},
    "time_of_flight_days": 14,
}
THREE_SETS = (
    "NORAD_CAT_ID,OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"
    "ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"
) + "".join(
    f"9000{number},DEMO {number},2025-03-10T00:00:00,14.34,0.0002,86.4,40,90,{anomaly},0\n"
    for number, anomaly in enumerate([0, 179, 270], start=1)
)


def choose(page, contents):
    file = {"name": "<i>fleet.tle", "mimeType": "text/plain", "buffer": contents}
    page.get_by_label("Drop a TLE").set_input_files(file)


def expect_assignment(page, service, fleet):
    answer = service.post("/v1/fleet/assign", json=REQUEST | fleet).json()
    moves = answer["moves"]
    expect(page.locator("#moves tbody th")).to_have_text([move["satellite"] for move in moves])
    assert figure(page, "Total ΔV") == shown(answer["total_delta_v_m_s"])
    assert [
        [float(cell) for cell in (row[5], row[3], row[1])] for row in rows(page, "Assignment")
    ] == [
        pytest.approx([move["to_phase_deg"], move["phase_deg"], move["delta_v_m_s"]], abs=0.005)
        for move in moves
    ]


def test_typed_phases_are_assigned_and_a_bad_one_is_marked(page, service):
    page.goto("/#view=fleet&fleet.satellites=0,90,180&fleet.slot_count=4")
    satellites = [{"name": f"Sat {i + 1}", "phase_deg": 90 * i} for i in range(3)]
    fleet = {"orbit": {"altitude_km": 780}, "satellites": satellites, "slot_count": 4}
    expect_assignment(page, service, fleet)
    page.get_by_label("Phases (°)").fill("0, east")
    expect(page.get_by_label("Phases (°)")).to_have_attribute("aria-invalid", "true")


def test_a_dropped_file_gives_planes_to_pick_from(page, service):
    text = FILE.read_text()
    page.goto("/#view=fleet")
    dragged = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'a')); return d; }",
        text,
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": dragged})
    expect_assignment(page, service, {"elements": {"text": text, "plane_of": "DEMO 101"}})
    page.get_by_label("Plane").select_option(index=1)
    second = {"elements": {"text": text, "plane_of": "DEMO 201"}}
    expect_assignment(page, service, second)

    page.reload()
    expect(page.get_by_text("but not the file")).to_be_visible()
    choose(page, text.encode("utf-16"))
    expect_assignment(page, service, second)


def test_a_lost_satellite_is_left_out_and_a_row_opens_as_a_plan(page, service):
    page.goto("/#view=fleet&fleet.satellites=0; 32,7; 65,5; 98,2")
    page.get_by_role("checkbox", name="Sat 2").uncheck()
    page.reload()
    phases = {"Sat 1": 0, "Sat 3": 65.5, "Sat 4": 98.2}
    satellites = [{"name": name, "phase_deg": phase} for name, phase in phases.items()]
    expect_assignment(page, service, {"orbit": {"altitude_km": 780}, "satellites": satellites})
    delta_v = float(rows(page, "Assignment")[0][1])
    page.get_by_role("button", name="Open Sat 1").click()
    assert figure(page, "ΔV") == shown(delta_v)


def test_the_flight_plans_of_a_plane_are_opened_and_downloaded_together(page):
    page.clock.set_fixed_time("2090-01-01T00:00:00Z")
    page.goto("/#view=fleet&fleet.time_of_flight_days=1")
    choose(page, THREE_SETS.encode())
    page.get_by_role("checkbox", name="DEMO 3").uncheck()
    expect(page.locator("#moves tbody th")).to_have_text(["DEMO 1", "DEMO 2"])
    with page.expect_request("**/v1/flight/plan") as opened:
        with page.expect_response("**/v1/fleet/plan") as planned:
            page.get_by_role("button", name="Open DEMO 2").click()
        member = planned.value.json()["members"][1]
    assert member["name"] == "DEMO 2"
    assert opened.value.post_data_json["start"] == member["request"]["start"]
    expect(page.locator("#flight")).to_have_attribute("data-state", "ready")
    page.go_back()
    assert [row[0] for row in rows(page, "Flight plans")] == ["DEMO 1", "DEMO 2"]
    expect(page.locator("#flights")).to_contain_text("every burn lies in the past")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download all").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert sum(name.endswith(".opm") for name in archive.namelist()) == 2


def test_a_damaged_file_is_refused_beside_the_chooser(page, service):
    damaged = FILE.read_bytes()[:120]
    page.goto("/#view=fleet")
    choose(page, damaged)
    problem = service.post("/v1/elements/parse", content=damaged).json()
    rest = "".join(part["text"] for part in problem["parts"][1:])
    expect(page.locator(".drop .status")).to_have_text("The file" + rest)
    expect(page.locator("#moves")).to_be_hidden()


def test_names_stay_text_and_fit_a_phone(page):
    names = ["<b>A</b>", "&lt;%{x}", "<img src=x onerror=f()>", '<a href="/x">link</a>']
    text = FILE.read_text()
    for number, name in enumerate(names, start=101):
        text = text.replace(f"DEMO {number}", name)
    page.set_viewport_size({"width": 320, "height": 700})
    page.goto("/#view=fleet")
    choose(page, text.encode())
    expect(page.locator("#moves tbody th").first).to_have_text(names[0])
    assert [row[0] for row in rows(page, "Assignment")[:4]] == names
    assert page.locator("main :is(a, b, i, img)").count() == 0
    assert sideways_scroll_px(page) <= 0

    ring = page.get_by_role("group", name="After")
    assert len(traces(page, "After")[-1]["x"]) == 10
    satellites = ring.locator(".scatterlayer .trace").last
    assert satellites.locator("text").all_text_contents()[:2] == names[:2]
    satellites.locator(".point").nth(3).hover(force=True)
    expect(ring.locator(".hovertext")).to_contain_text(names[3])
