"""The views of the three companion problems."""

import math

import pytest
from playwright.sync_api import expect

from tests.explorer.reading import seconds, shown

CRAFT = {"mass_kg": 500, "thrust_n": 0.05, "isp_s": 1500}
NEAR_TARGET = {"orbit": {"altitude_km": 400}, "spacecraft": CRAFT}
LIFT = {"orbit": {"altitude_km": 35786}, "final_altitude_km": 35986}
# Each case is a view, what the user changes, and the request that this should amount to.
CASES = [
    (
        "radius-change",
        {"spacecraft.thrust_n": "0.1"},
        "radius-change/refine",
        LIFT | {"spacecraft": {"mass_kg": 1000, "thrust_n": 0.1, "isp_s": 1800}},
    ),
    (
        "radius-change",
        {"goal": "thrust", "time_of_flight_days": "1.5"},
        "radius-change/refine",
        LIFT | {"spacecraft": {"mass_kg": 1000, "isp_s": 1800}, "time_of_flight_days": 1.5},
    ),
    (
        "radius-change",
        {"change": "lower", "lower_km": "0,3e6 m"},
        "radius-change/refine",
        LIFT
        | {
            "final_altitude_km": 35486,
            "spacecraft": {"mass_kg": 1000, "thrust_n": 0.035, "isp_s": 1800},
        },
    ),
    (
        "relative",
        {"time_of_flight_s": "", "final_state.position_m.2": "30"},
        "relative/solve",
        NEAR_TARGET
        | {
            "initial_state": {"position_m": [-150, -2000, 100], "velocity_m_s": [0, 0.25, 0]},
            "final_state": {"position_m": [0, -100, 30], "velocity_m_s": [0, 0, 0]},
        },
    ),
    (
        "relative",
        {"route": "from-ellipse"},
        "relative/from-ellipse",
        NEAR_TARGET
        | {
            "initial_ellipse": {"semi_major_axis_m": 1000, "normal_amplitude_m": 100},
            "final_ellipse": {"semi_major_axis_m": 200},
            "time_of_flight_s": 7200,
        },
    ),
    (
        "out-of-plane",
        {"initial_state.position_m": "-4000", "max_impulse_m_s": "0.5"},
        "out-of-plane/solve",
        {
            "semi_major_axis_km": 37039.887,
            "eccentricity": 0.80621,
            "initial_anomaly_rad": math.radians(117),
            "final_anomaly_rad": 3 * math.pi,
            "initial_state": {"position_m": -4000, "velocity_m_s": 0.5},
            "final_state": {"position_m": 20, "velocity_m_s": 0.2},
            "max_impulse_m_s": 0.5,
        },
    ),
]


def headline(page, label):
    return page.locator(f"dt:text-is('{label}') + dd")


def change(page, name, text):
    control = page.locator(f"[name='{name}']")
    if control.evaluate("control => control.tagName") == "SELECT":
        control.select_option(text)
    else:
        control.fill(text)


@pytest.mark.parametrize(("view", "changes", "route", "body"), CASES)
def test_figures_match_the_api_and_survive_a_reload(page, service, view, changes, route, body):
    plan = service.post(f"/v1/{route}", json=body).raise_for_status().json()
    delta_v = f"{plan['delta_v_m_s']:#.4g} m/s"
    page.goto(f"/#view={view}")
    expect(headline(page, "ΔV")).to_be_visible()
    for name, text in changes.items():
        change(page, name, text)
    expect(headline(page, "ΔV")).to_have_text(delta_v)

    page.reload()
    expect(headline(page, "ΔV")).to_have_text(delta_v)
    assert seconds(headline(page, "Time of flight").inner_text()) == shown(plan["time_of_flight_s"])
    if view != "radius-change":
        firings = plan.get("impulses") or plan["burns"]
        costs = [float(text) for text in page.locator("tbody td:last-child").all_inner_texts()]
        assert costs == shown([each["delta_v_m_s"] for each in firings])
    titles = page.locator(".xtitle, .ytitle")
    expect(titles).to_have_count(2 * page.locator(".plot").count())
    assert all(title.endswith(")") for title in titles.all_text_contents())


@pytest.mark.parametrize(
    ("view", "name", "text"),
    [
        ("radius-change", "final_altitude_km", "-40000"),
        ("relative", "initial_state.position_m.1", "far"),
        ("relative", "time_of_flight_s", "10"),
        ("out-of-plane", "eccentricity", "1.2"),
        ("out-of-plane", "max_impulse_m_s", "0.01"),
    ],
)
def test_a_refusal_is_beside_its_field_until_it_is_mended(page, view, name, text):
    page.goto(f"/#view={view}")
    field, error = page.locator(f"[name='{name}']"), page.locator(f"[id='{view}.{name}.error']")
    default = field.input_value()
    field.fill(text)
    expect(error).to_be_visible()
    expect(headline(page, "ΔV")).to_be_hidden()
    field.fill(default)
    expect(headline(page, "ΔV")).to_be_visible()
    expect(error).to_be_hidden()


def test_warnings_are_shown(page):
    page.goto("/#view=out-of-plane&out-of-plane.initial_state.position_m=5e6")
    expect(page.get_by_label("Warnings")).to_contain_text("Beyond 0.5730° the linear model")


@pytest.mark.parametrize(
    ("view", "inputs"),
    [
        ("radius-change", ["final_altitude_km=35786"]),
        (
            "relative",
            [f"initial_state.position_m.{axis}={x}" for axis, x in enumerate([0, -100, 0])]
            + ["initial_state.velocity_m_s.1=0", "time_of_flight_s="],
        ),
        (
            "out-of-plane",
            [
                f"{end}_state.{name}=0"
                for end in ("initial", "final")
                for name in ("position_m", "velocity_m_s")
            ],
        ),
    ],
)
def test_a_problem_with_nothing_to_do_is_free(page, view, inputs):
    page.goto(f"/#view={view}" + "".join(f"&{view}.{each}" for each in inputs))
    expect(headline(page, "ΔV")).to_have_text("0 m/s")
    expect(page.locator("main")).not_to_contain_text("NaN")
