"""The Flight plan view, against the service's own answers."""

import csv
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from rephase.planning.flight import FlightRequest
from tests.explorer.reading import figure, rows, shown, sideways_scroll_px, traces
from tests.formats.states import operators
from tests.planning.flight.cases import SMALLSAT, SUNLIT, orbit
from tests.planning.flight.orbit_texts import opm, tle

TLE = """DEMOSAT 1
1 91001U 24911A   27060.50000000  .00000000  00000+0  00000+0 0  9996
2 91001   0.0200 239.6002 0001200 151.4851 206.9828  1.00270000 12340
"""
CHOOSER = "Drop a file of orbits here"


def drop(page, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label(CHOOSER).set_input_files(file)
    expect(page.get_by_text(f"{name}. Satellites: 1.")).to_be_visible()


def planned(page, label="Plan the flight"):
    with page.expect_response("**/v1/flight/plan") as answer:
        page.get_by_role("button", name=label).click()
    return answer.value.json()


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label, exact=True).click()
    return download.value.path().read_text()


def test_a_refused_file_leaves_no_satellite_and_an_operators_file_is_taken(page):
    page.goto("/")
    drop(page, "geo.tle", TLE)
    satellites = page.locator("select[name='start.satellite'] option")
    expect(satellites).to_have_count(1)
    cdm = {"name": "a.cdm", "mimeType": "text/plain", "buffer": b"CCSDS_CDM_VERS = 1.0\n"}
    page.get_by_label(CHOOSER).set_input_files(cdm)
    expect(page.get_by_text("is a conjunction data message")).to_be_visible()
    expect(satellites).to_have_count(0)
    drop(page, "a.txt", operators.separation())
    expect(satellites).to_have_count(1)


def test_a_target_may_be_passive_and_followed_on_its_track(page):
    page.goto("/#view=flight&flight.time_of_flight_days=0.5&flight.spacecraft.thrust_n=5")
    sets = tle(1) + tle(2, 1.0, bstar=1e-3)
    page.get_by_label(CHOOSER).set_input_files(
        {"name": "two.tle", "mimeType": "text/plain", "buffer": sets.encode()}
    )
    expect(page.get_by_text("two.tle. Satellites: 2.")).to_be_visible()
    page.get_by_label("Go to").select_option("satellite")
    page.get_by_label("Target satellite").select_option("2")
    page.get_by_label("Passive target").select_option("true")
    page.get_by_label("Follow on its track by").fill("5")
    target = planned(page)["target"]
    assert (target["passive"], target["delay_s"]) == (True, 5)
    assert target["drag_area_m2"] > 0


def test_a_files_mass_replaces_a_presets_but_not_what_was_typed(page):
    page.goto("/#view=flight&flight.spacecraft.solar_area_m2=33&flight.time_of_flight_days=20")
    state = [-42164.2, 0, 0, 0, -3.0757, 0]
    drop(page, "a.opm", opm(state, MASS=1900, SOLAR_RAD_AREA=10))
    page.get_by_label("New longitude").fill("13 E")
    craft = planned(page)["spacecraft"]
    assert (craft["mass_kg"], craft["solar_area_m2"]) == (1900, 33)
    expect(page.locator("#flight").get_by_label("Warnings")).to_contain_text("Greatest inclination")


def test_a_longitude_takes_a_greatest_inclination(page):
    page.goto("/#view=flight&flight.greatest_inclination_deg=0.01")
    assert planned(page)["history"]["inclination_deg"][-1] == pytest.approx(0.01, abs=1e-3)


def test_a_satellite_of_a_file_is_relocated_and_its_opm_starts_the_next_plan(page):
    page.goto("/")
    drop(page, "geo.tle", TLE)
    page.get_by_label("New longitude").fill("103,5 W")
    page.get_by_text("Limits on the burns").first.click()
    page.get_by_label("No-burn windows").fill("2027-03-02T00:00/2027-03-02T06:00")
    page.get_by_label("Longest burn").fill("3 h")
    plan = planned(page)
    assert plan["constraints"]["max_burn_s"] == 10800
    assert figure(page, "ΔV") == shown(plan["delta_v_m_s"])
    assert 0.9 < figure(page, "Estimated ΔV") / plan["delta_v_m_s"] < 1.1
    assert abs(traces(page, "Longitude")[0]["y"][-1] + 103.5) < 0.02
    window = next(each for each in traces(page, "Timeline") if "No burn" in each["y"])
    assert window["x"][:2] == ["2027-03-02T00:00:00.000", "2027-03-02T06:00:00.000"]

    plot = page.get_by_role("group", name="Longitude", exact=True)
    plot.hover(position={"x": 150, "y": 120})
    box = plot.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 220, box["y"] + 120, steps=3)
    page.mouse.up()
    whole = page.get_by_role("button", name="Whole flight")
    expect(whole).to_be_enabled()
    assert len(rows(page, "Burns")) < len(plan["burns"])
    plot.dblclick(position={"x": 200, "y": 120}, delay=20)
    expect(whole).to_be_disabled()

    table = list(csv.DictReader(downloaded(page, "CSV").splitlines()))
    assert table[0]["object_name"] == "DEMOSAT 1"
    starts = [each["start_utc"][:19].replace("T", " ") for each in table]
    assert [row[1] for row in rows(page, "Burns")] == starts

    drop(page, "start.opm", downloaded(page, "OPM"))
    assert abs(planned(page)["delta_v_m_s"] / plan["delta_v_m_s"] - 1) < 0.01


def test_a_deadline_that_is_too_short_is_mended_by_a_click(page):
    page.goto("/#view=flight&flight.time_of_flight_days=1.5")
    assert planned(page)["code"] == "infeasible"
    page.get_by_role("button", name="Use ").click()
    assert planned(page)["miss"]["position_km"] < 0.1


def test_a_member_of_a_fleet_opens_unchanged_and_zooms_on_a_phone(page):
    request = FlightRequest(
        start=orbit(),
        target={"offset_deg": 3, "free": ["node"]},
        spacecraft=SMALLSAT | {"drag_area_m2": 4},
        time_of_flight_days=2,
        forces={"gravity_degree": 4},
        constraints=SUNLIT | {"min_burn_s": 100},
    )
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("/#view=atlas")
    with page.expect_response("**/v1/flight/plan") as answer:
        page.evaluate(
            "async member => (await import('./explorer/views/flight.js')).openFlight(member)",
            {"name": "<b>A</b>", "request": request.model_dump(mode="json")},
        )
    sent = answer.value.request.post_data_json
    assert FlightRequest.model_validate(sent | {"samples": None}) == request
    expect(page.get_by_role("heading", name="Flight plan of <b>A</b>")).to_be_visible()
    everything = rows(page, "Burns")
    assert len(everything) == len(answer.value.json()["burns"])
    for label in ("Zoom in", "Earlier", "Earlier"):
        page.get_by_role("button", name=label).click()
    early = rows(page, "Burns")
    assert early == everything[: len(early)]
    assert 0 < len(early) < len(everything)
    assert sideways_scroll_px(page) <= 0


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ("time_of_flight_days=1.5", r"Deadline is too short.* Allow at least [\d.]+ days"),
        ("constraints.min_burn_min=30&flight.constraints.max_burn_min=5", r"\(30.00 min\) exceeds"),
        ("constraints.no_burn=2027-01-01/2027-01-02;x/2027-01-04", "^Window 2 cannot be read"),
        ("epoch=soon", "^Date cannot be read"),
    ],
)
def test_a_refusal_has_the_labels_and_the_units_of_the_form(page, inputs, words):
    page.goto(f"/#view=flight&flight.{inputs}")
    planned(page)
    error = page.locator(".inputs .error:not(:empty)")
    expect(error).to_contain_text(re.compile(words))
    assert "_" not in error.text_content()


def test_burns_in_the_past_are_counted_by_the_browsers_clock(page):
    page.clock.set_fixed_time("2026-03-04T12:00:00Z")
    page.goto("/#view=flight&flight.epoch=2026-03-02")
    burns = planned(page)["burns"]
    missed = sum(burn["start_s"] < 2.5 * 86400 for burn in burns)
    words = f"2.500 days ago, which puts {missed} of the {len(burns)} burns in the past"
    expect(page.locator("#flight").get_by_label("Warnings")).to_contain_text(words)
    page.get_by_label("Frame").select_option("ITRF")
    assert "= ITRF" in downloaded(page, "OEM")


def estimated(page, change):
    with page.expect_response("**/v1/flight/estimate") as answer:
        change()
    expect(page.locator("#estimate")).to_have_attribute("aria-busy", "false")
    return answer.value.json()


def test_the_estimate_and_its_curve_follow_the_inputs_and_never_an_older_answer(page):
    held = []
    page.route("**/v1/flight/estimate", lambda route: held.append(route), times=1)
    with page.expect_request("**/v1/flight/estimate") as first:
        page.goto("/#view=flight")
    with page.expect_event("requestfailed", lambda request: request == first.value):
        estimate = estimated(page, lambda: page.get_by_label("Deadline").fill("12"))
    assert figure(page, "Estimated ΔV") == shown(estimate["delta_v_m_s"])
    curves = {each["name"]: each for each in traces(page, "ΔV against time")}
    asked, mark = curves["As asked"], curves["This flight"]
    assert (mark["x"], mark["y"]) == ([12], [estimate["delta_v_m_s"]])
    assert np.interp(12, asked["x"], asked["y"]) == pytest.approx(mark["y"][0], rel=0.02)

    estimated(page, lambda: page.get_by_label("Deadline").fill("400"))
    expect(page.locator("#estimate")).to_contain_text("A flight plan lasts at most 366")
    estimated(page, lambda: page.get_by_label("Goal").select_option("drift"))
    estimated(page, lambda: page.get_by_label("Drift limit").fill("0,5"))
    assert figure(page, "Peak drift") == pytest.approx(0.5, rel=0.02)
    estimated(page, lambda: page.get_by_label("Thrust (N)").fill("<b>x</b>"))
    expect(page.get_by_text("not “<b>x</b>”")).to_be_visible()
    expect(page.locator("#flight-trade")).to_be_hidden()


@pytest.mark.parametrize(
    "limit", ["time_of_flight_days=1", "limit=date&flight.arrive_by=2027-03-02"]
)
def test_the_time_that_the_estimate_offers_gives_a_plan(page, limit):
    """The node and the shadow make this move much longer than it is about a point mass."""
    inputs = {
        "source": "orbit",
        "goal": "offset",
        "start.orbit.epoch": "2027-03-01",
        "target.offset_deg": 20,
        "constraints.thrust_in_eclipse": "false",
    } | {f"spacecraft.{name}": value for name, value in SMALLSAT.items()}
    link = "".join(f"&flight.{name}={value}" for name, value in inputs.items())
    refusal = estimated(page, lambda: page.goto(f"/#view=flight&flight.{limit}{link}"))
    assert refusal["code"] == "infeasible"
    assert traces(page, "ΔV against time")
    estimate = estimated(page, page.get_by_role("button", name="Use ").click)
    plan = planned(page)
    assert plan["time_of_flight_s"] == estimate["time_of_flight_s"]
    assert plan["steered_delta_v_m_s"] == pytest.approx(estimate["delta_v_m_s"], rel=0.03)


def test_where_the_timing_of_burns_is_limited_only_the_planner_offers_a_time(page):
    duty = "flight.constraints.max_duty.burn_min=120&flight.constraints.max_duty.in_any_min=360"
    page.goto(f"/#view=flight&flight.time_of_flight_days=2&{duty}")
    expect(page.locator("#estimate")).to_contain_text("plan the flight for one that is sure")
    offer = page.get_by_role("button", name="Use ")
    expect(offer).to_have_count(0)
    assert planned(page)["code"] == "infeasible"
    offer.click()
    assert planned(page)["burns"]
