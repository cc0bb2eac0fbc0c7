"""The Plan view, and through it the forms, the URL and the API client."""

import json
import subprocess

import erfa
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.explorer.reading import figure, rows, seconds, shown, sideways_scroll_px, traces

ESTIMATE = "/v1/rephasing/estimate"
GEO = {
    "orbit": {"altitude_km": 35786},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "phase_deg": 30,
    "time_of_flight_days": 14,
}
LOW = {
    "orbit": {"altitude_km": 550, "inclination_deg": 53},
    "spacecraft": {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500},
    "phase_deg": -20,
    "time_of_flight_days": 5,
}


def expect_estimate(page, service, body):
    estimate = service.post(ESTIMATE, json=body).json()
    expect(page.locator("#estimate dd").first).to_have_text(f"{estimate['delta_v_m_s']:#.4g} m/s")
    assert figure(page, "Propellant") == shown(estimate["propellant_kg"])
    assert figure(page, "Time of flight") == shown(estimate["time_of_flight_s"] / 86400)
    messages = [warning["message"] for warning in estimate["warnings"]]
    assert page.locator("#estimate li").all_inner_texts() == messages


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_the_estimate_follows_typing_and_presets(page, service):
    page.goto("/#view=plan")
    expect_estimate(page, service, GEO)
    page.get_by_label("Phase (°)").fill("-45")
    expect_estimate(page, service, GEO | {"phase_deg": -45})
    press(page, "Low-orbit slot change")
    expect_estimate(page, service, LOW)


def test_a_click_on_the_fastest_point_sets_a_deadline_that_can_be_met(page, service):
    page.goto("/#plan.time_of_flight_days=1")
    deadline = page.get_by_label("Deadline")
    expect(deadline).to_have_attribute("aria-invalid", "true")
    fastest_days = traces(page, "ΔV against time")[0]["x"][0]
    curve = page.locator("#trade .js-line").first.bounding_box()
    page.mouse.move(curve["x"] + 1, curve["y"])
    expect(page.locator("#trade .hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()
    expect(deadline).not_to_have_value("1")
    days = float(deadline.input_value())
    assert fastest_days <= days < 1.001 * fastest_days
    expect_estimate(page, service, GEO | {"time_of_flight_days": days})


def test_refining_shows_the_plan_until_an_input_changes(page, service):
    page.goto("/#view=plan")
    press(page, "Refine")
    estimate = service.post(ESTIMATE, json=GEO).json()
    plan = service.post("/v1/rephasing/refine", json=GEO).json()
    delta_v = rows(page, "Estimate and refined plan")[0]
    assert delta_v[1:] == [f"{each['delta_v_m_s']:#.6g}" for each in (estimate, plan)]
    assert [[*map(seconds, row[1:3]), float(row[3])] for row in rows(page, "Burns")] == [
        shown([burn["start_s"], burn["duration_s"], burn["delta_v_m_s"]]) for burn in plan["burns"]
    ]
    # To get ahead, brake into a lower orbit, and then climb back.
    angles = [angle for angle in traces(page, "Thrust angle")[0]["y"] if angle is not None]
    assert [angles[0], angles[-1]] == pytest.approx([180, 0], abs=10)
    path = traces(page, "Altitude against phase")[0]
    assert path["x"][-1] == shown(30)
    assert min(path["y"]) == pytest.approx(plan["lowest_altitude_km"], abs=0.1)

    page.get_by_label("Phase (°)").fill("0")
    expect(page.locator("#refined")).to_be_hidden()
    press(page, "Refine")
    assert rows(page, "Estimate and refined plan")[0][1:] == ["0", "0"]


def test_a_shared_link_restores_the_plan(page, service):
    page.goto("/#view=plan")
    press(page, "Low-orbit slot change")
    press(page, "Refine")
    refined = rows(page, "Estimate and refined plan")
    page.get_by_role("link", name="Fleet").click()
    page.get_by_role("link", name="Plan", exact=True).click()
    expect_estimate(page, service, LOW)
    press(page, "Copy link")
    other = page.context.new_page()
    other.goto(page.evaluate("navigator.clipboard.readText()"))
    expect_estimate(other, service, LOW)
    assert rows(other, "Estimate and refined plan") == refined


@pytest.mark.parametrize(
    ("label", "text"),
    [("Mass", "-1"), ("Thrust", "1,5 kg"), ("Deadline", "2")],
)
def test_an_error_is_shown_beside_its_field_until_it_is_put_right(page, label, text):
    page.goto("/#view=plan")
    box = page.get_by_role("textbox", name=label)
    error = page.locator(f'[id="{box.get_attribute("aria-describedby")}"]')
    good = box.input_value()
    box.fill(text)
    expect(error).to_contain_text(label)
    expect(page.locator("#estimate")).to_be_hidden()
    box.fill(good)
    expect(error).to_be_hidden()
    expect(page.locator("#estimate")).to_be_visible()


def test_a_slow_reply_does_not_overwrite_a_newer_one(page, service):
    # The first reply is held back, and cannot be aborted, as when it is already being read.
    page.add_init_script("""
        const send = window.fetch;
        window.fetch = async (url, { signal, ...options }) => {
            const response = await send(url, options);
            if (!url.endsWith("estimate") || window.release) return response;
            const answer = await response.json();
            await new Promise((resume) => { window.release = resume; });
            return { ok: true, json: async () => answer };
        };""")
    page.goto("/#view=plan")
    page.wait_for_function("() => Boolean(window.release)")
    page.get_by_label("Phase (°)").fill("10")
    expect_estimate(page, service, GEO | {"phase_deg": 10})
    page.evaluate("() => { release(); return new Promise((resume) => setTimeout(resume)); }")
    expect_estimate(page, service, GEO | {"phase_deg": 10})


def test_a_warming_service_is_asked_again(page, service):
    page.route(
        f"**{ESTIMATE}", lambda route: route.fulfill(status=503, json={"code": "warming_up"})
    )
    page.goto("/#view=plan")
    expect(page.get_by_text("The service is warming up")).to_be_visible()
    page.unroute(f"**{ESTIMATE}")
    expect_estimate(page, service, GEO)


def test_downloads_are_the_files_of_the_api(page, service):
    page.goto("/#show.refined=yes")
    press(page, "OEM")
    expect(page.get_by_text("Start longitude is empty")).to_be_visible()
    page.get_by_label("Start longitude").fill("137,5 W")
    page.get_by_label("Epoch").fill("soon")
    press(page, "OEM")
    expect(page.get_by_label("Epoch")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Epoch").fill("2027-03-01")
    page.get_by_label("Object name").fill("DEMO 1")
    body = GEO | {"epoch": "2027-03-01", "object_name": "DEMO 1"}
    with page.expect_request("**/export?*") as sent, page.expect_download():
        press(page, "OPM")
    body["argument_of_latitude_deg"] = sent.value.post_data_json["argument_of_latitude_deg"]
    angle = np.radians(body["argument_of_latitude_deg"])
    date = erfa.cal2jd(2027, 3, 1)
    x, y, _ = erfa.c2t06a(*date, *date, 0, 0) @ [np.cos(angle), np.sin(angle), 0]
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(-137.5, abs=1e-3)

    def undated(text):
        return [line for line in text.splitlines() if not line.startswith("CREATION_DATE")]

    for kind in ("csv", "oem", "opm"):
        with page.expect_download() as download:
            press(page, kind.upper())
        file = service.post("/v1/rephasing/export", params={"format": kind}, json=body)
        assert download.value.suggested_filename == f"DEMO-1.{kind}"
        assert undated(download.value.path().read_text()) == undated(file.text)


def test_the_curl_command_survives_a_shell(page, service):
    text = "it's $HOME `pwd` \\"
    page.goto("/#view=plan")
    page.get_by_label("Phase (°)").fill(text)
    press(page, "Copy as curl")
    command = page.evaluate("navigator.clipboard.readText()")
    echo = 'curl() { echo "$1"; cat; }\n'
    url, body = subprocess.check_output(["sh", "-c", echo + command], text=True).splitlines()
    assert url == str(service.base_url.join(ESTIMATE))
    assert json.loads(body) == GEO | {"orbit": GEO["orbit"] | {"body": "earth"}, "phase_deg": text}


def test_a_plan_is_made_by_keyboard(page, service):
    def tab_to(target):
        target.wait_for()
        for _ in range(30):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                break
        expect(target).to_have_css("outline-style", "solid")

    page.goto("/#view=plan")
    tab_to(page.get_by_label("Phase (°)"))
    page.keyboard.type("12\n")
    expect_estimate(page, service, GEO | {"phase_deg": 12})
    tab_to(page.get_by_role("button", name="Refine"))
    page.keyboard.press("Enter")
    assert rows(page, "Burns")


def test_a_phone_needs_no_sideways_scroll_and_plots_follow_the_theme(page):
    page.set_viewport_size({"width": 320, "height": 700})
    page.goto("/#show.refined=yes")
    traces(page, "Thrust angle")
    paper = page.locator("#trade .main-svg").first
    expect(paper).to_have_css("background-color", "rgb(255, 255, 255)")
    assert sideways_scroll_px(page) <= 0
    page.emulate_media(color_scheme="dark")
    expect(paper).to_have_css("background-color", "rgb(23, 30, 41)")
