"""What the fields read, and how they refuse."""

import random

import pytest
from playwright.sync_api import expect
from typer import BadParameter

from rephase.cli.quantities import Quantity
from rephase.formats.units import UNITS
from tests.explorer.reading import figure


def readings(page, function, cases):
    page.goto("/#view=plan")
    script = """async ([name, cases]) => {
        const module = await import("./explorer/lib/quantities.js");
        return cases.map((each) => module[name](...each).value ?? null);
    }"""
    return page.evaluate(script, [function, cases])


def test_quantities_are_read_as_the_command_reads_them(page):
    def command(text, unit):
        try:
            return pytest.approx(Quantity("", "", unit, may_be_bare=True).read(text), rel=1e-14)
        except BadParameter:
            return None

    figures = ["15", "1,5", "0,250", "1,200", "1.200", "1 200,5", "1,200.5", "−2e-3", "1,2,3", ","]
    typed = [(spelling, unit.symbol) for spelling, unit in UNITS.items()]
    typed += [("mN", "N"), ("MN", "N"), ("µN", "N"), ("°", "rad"), ("m/s²", "mm/s2"), ("kg", "N")]
    base = {unit.dimension: unit.symbol for unit in UNITS.values()}
    draw = random.Random(1)
    cases = [
        (f"{number}{draw.choice(['', ' '])}{text}", base[UNITS[unit.lower()].dimension])
        for text, unit in [*typed, ("", "km")]
        for number in figures
    ]
    assert readings(page, "readQuantity", cases) == [command(*case) for case in cases]


def test_a_list_tells_decimal_commas_from_separators(page):
    lists = {
        "0; 32,7; 65,5; 98,2": [0, 32.7, 65.5, 98.2],
        "0 32,7 65,5": [0, 32.7, 65.5],
        "0, 32.7, -65.5,": [0, 32.7, -65.5],
        "0,90,180": [0, 90, 180],
        "10 deg 0.5 rev": [10, 180],
        "0, 32,7, 65,5": None,
        "32,7": None,
    }
    assert readings(page, "readList", [(text, "°") for text in lists]) == list(lists.values())


def test_an_ambiguous_comma_offers_both_readings(page):
    page.goto("/#plan.spacecraft.mass_kg=1,200&plan.spacecraft.thrust_n=250 mN")
    expect(page.get_by_text("Mass is ambiguous: “1,200” may be 1200 or 1.2.")).to_have_count(1)
    with page.expect_request("**/estimate") as sent:
        page.get_by_role("button", name="Use 1200").click()
    assert sent.value.post_data_json["spacecraft"] == {
        "mass_kg": 1200,
        "thrust_n": 0.25,
        "isp_s": 1800,
    }


def test_a_short_deadline_is_refused_once_and_mended_by_a_click(page):
    with page.expect_response("**/estimate") as refusal:
        page.goto("/#plan.time_of_flight_days=36 h")
    expect(page.get_by_text("Deadline is too short")).to_have_count(1)
    assert "time_of_flight" not in page.locator("main").inner_text()
    page.get_by_role("button", name="Use ").click()
    least_days = refusal.value.json()["min_time_of_flight_s"] / 86400
    expect(page.locator("#estimate")).to_be_visible()
    assert least_days <= figure(page, "Time of flight") < least_days + 0.01


def test_the_least_delta_v_needs_a_deadline(page):
    page.goto("/#plan.time_of_flight_days=")
    expect(page.get_by_text("Deadline is empty")).to_be_visible()
    expect(page.locator("#estimate")).to_be_hidden()
    page.get_by_role("button", name="Show the fastest move").click()
    expect(page.locator("#estimate")).to_be_visible()


def test_a_warning_names_a_field_by_its_label(page):
    page.goto("/#plan.orbit.altitude_km=550")
    expect(page.locator("#estimate")).to_contain_text("give Inclination for the figure")
