"""The Atlas view."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.explorer.reading import sideways_scroll_px

MAPS = "/v1/atlas/min-propellant/slice"


def plot(page, title):
    """The plot, once it is drawn and up to date."""
    area = page.get_by_role("group", name=title, exact=True)
    expect(area.locator(".xtitle")).to_be_visible()
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    return area


def coordinates(page, title):
    return plot(page, title).evaluate("area => area.data.map(({x, y, z}) => ({x, y, z}))")


def point(area, across, down):
    box = area.locator(".nsewdrag").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_plots_and_hover_match_the_api(page, service):
    page.goto("/#view=atlas")
    for title, read in {
        "Burn fraction": lambda found: found["burn_fraction"],
        "λ0 ΔL": lambda found: found["lambda_0"] * found["delta_l"],
        "λ1": lambda found: found["lambda_1"],
    }.items():
        heatmap, _ = coordinates(page, title)
        query = {"delta_l": heatmap["x"][70], "eta": heatmap["y"][20]}
        found = service.get("/v1/atlas/min-propellant", params=query).json()
        assert heatmap["z"][20][70] == pytest.approx(read(found))
    for title, name in {"Least ΔL": "delta_l", "λ1 of the fastest move": "lambda_1"}.items():
        curve = coordinates(page, title)[0]
        found = service.get("/v1/atlas/min-time", params={"chi": curve["x"][900]}).json()
        assert curve["y"][900] == pytest.approx(found[name])

    area = plot(page, "Burn fraction")
    page.mouse.move(*point(area, 0.3, 0.6))
    lines = area.locator(".hovertext .line")
    expect(lines).to_have_count(3)
    fraction, delta_l, eta = (float(t.split("=")[1].split()[0]) for t in lines.all_text_contents())
    found = service.get("/v1/atlas/min-propellant", params={"delta_l": delta_l, "eta": eta}).json()
    assert fraction == pytest.approx(found["burn_fraction"], rel=1e-4)


def test_a_zoom_fetches_a_finer_slice_that_the_url_restores(page):
    page.goto("/#view=atlas")
    whole = coordinates(page, "Number of burns")[0]
    area = plot(page, "Burn fraction")
    with page.expect_response(f"**{MAPS}?*"):
        page.mouse.move(*point(area, 0.25, 0.25))
        page.mouse.down()
        page.mouse.move(*point(area, 0.5, 0.75), steps=3)
        page.mouse.up()
    zoomed = coordinates(page, "Number of burns")[0]
    assert len(zoomed["x"]) == len(whole["x"])
    assert np.ptp(zoomed["x"]) == pytest.approx(np.ptp(whole["x"]) / 4, rel=0.05)
    assert np.ptp(zoomed["y"]) == pytest.approx(np.ptp(whole["y"]) / 2, rel=0.05)
    expect(page.get_by_text("Your plan is outside this window.")).to_be_visible()

    page.reload()
    assert coordinates(page, "Number of burns")[0] == zoomed
    with page.expect_response(f"**{MAPS}?*"):
        page.mouse.dblclick(*point(plot(page, "Burn fraction"), 0.5, 0.5), delay=30)
    assert coordinates(page, "Number of burns")[0] == whole


@pytest.mark.parametrize("days", [14, 400])
def test_the_plan_is_marked_and_in_view_beyond_the_papers_range(page, days):
    with page.expect_response("**/v1/rephasing/estimate") as reply:
        page.goto(f"/#view=atlas&plan.time_of_flight_days={days}")
    assert reply.value.request.post_data_json["time_of_flight_days"] == days
    scaled = reply.value.json()["scaled"]
    heatmap, mark = coordinates(page, "Burn fraction")
    assert (mark["x"], mark["y"]) == ([scaled["delta_l"]], [scaled["eta"]])
    assert heatmap["x"][0] < scaled["delta_l"] < heatmap["x"][-1]
    assert 0.9 < scaled["eta"] < heatmap["y"][-1]
    assert coordinates(page, "Least ΔL")[1]["x"] == [scaled["chi"]]
    expect(page.get_by_text("values are asymptotic")).to_have_count(int(days == 400))


def test_the_maps_show_a_pattern_for_a_plan_past_the_table(page):
    page.goto("/#view=plan")
    page.get_by_role("button", name="Low-orbit slot change").click()
    page.get_by_role("link", name="Atlas").click()
    heatmap, mark = coordinates(page, "Number of burns")
    counts = np.array(heatmap["z"], dtype=float)
    assert np.isfinite(counts).mean() > 0.5
    assert np.nanmax(counts) > np.nanmin(counts)
    assert heatmap["x"][0] < mark["x"][0] < heatmap["x"][-1]


def test_the_whole_atlas_is_shown_without_a_valid_plan(page):
    page.goto("/#view=atlas&plan.phase_deg=far")
    plot(page, "Burn fraction")
    for section, title, last in [("maps", "λ1", 1e6), ("curves", "Least ΔL", 7.5e11)]:
        with page.expect_response("**/slice?*"):
            page.locator(f"#atlas-{section}").get_by_role("button", name="Everything").click()
        (only,) = coordinates(page, title)
        assert only["x"][-1] == pytest.approx(last)


def test_a_bad_range_is_refused_beside_its_field_on_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto("/#view=atlas&atlas-maps.eta_max=2")
    expect(page.locator("[id='atlas-maps.eta_max.error']")).to_contain_text("outside the atlas")
    page.locator("#atlas-maps").get_by_role("button", name="The paper").click()
    heatmap, _ = coordinates(page, "λ1")
    assert (heatmap["y"][0], heatmap["y"][-1]) == (0.3, 0.9)
    assert sideways_scroll_px(page) == 0
