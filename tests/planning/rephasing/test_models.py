"""The request models refuse what makes no sense, and say what to do."""

import math

import pytest
from pydantic import ValidationError

from rephase.planning.common.base import Model
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.rephasing.models import Estimate, RephasingRequest

MOVE = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25},
    "phase_deg": 30,
}
ASTEROID = {"radius_km": 20, "mu_km3_s2": 3e-8}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"orbit": {}}, "give radius_km or altitude_km"),
        ({"orbit": {"radius_km": 7000, "altitude_km": 600}}, "give only one"),
        ({"orbit": {"radius_km": 550}}, "inside Earth .* use altitude_km"),
        ({"orbit": ASTEROID | {"body": "mars"}}, "body and mu_km3_s2"),
        ({"orbit": {"altitude_km": 5, "mu_km3_s2": 1}}, "use radius_km"),
        ({"orbit": {"radius_km": 7000, "body": "pluto"}}, "'neptune'"),
        ({"orbit": ASTEROID, "altitude_floor_km": 5}, "altitude_floor_km needs a surface"),
        ({"spacecraft": {"mass_kg": 1}}, "give thrust_n and mass_kg, or acceleration_m_s2"),
        ({"spacecraft": {"thrust_n": 1}}, "add mass_kg"),
        ({"spacecraft": {"thrust_n": 1, "mass_kg": 1, "acceleration_m_s2": 1}}, "give only one"),
        ({"spacecraft": {"thrust_n": 1, "mass_kg": 2, "dry_mass_kg": 1}}, "mass_kg and isp_s"),
        (
            {"spacecraft": {"thrust_n": 1, "mass_kg": 2, "dry_mass_kg": 3, "isp_s": 300}},
            "exceeds mass_kg",
        ),
        ({"spacecraft": {"acceleration_m_s2": 1, "duty_cycle": 60}}, "less than or equal to 1"),
        ({"time_of_flight_s": 1, "time_of_flight_days": 1}, "time_of_flight_s and time_of_f"),
        ({"time_of_flight_s": 1, "delta_v_budget_m_s": 1}, "and delta_v_budget_m_s each"),
        ({"phase_deg": 361}, "less than or equal to 360"),
        ({"phase_deg": True}, "valid number"),
        ({"phase_deg": math.nan}, "finite"),
        ({"time_of_flight_s": math.inf}, "finite"),
        ({"samples": True}, "valid integer"),
        ({"samples": 100_001}, "100000"),
        ({"phase": 3}, "Extra inputs"),
    ],
)
def test_a_bad_request_is_explained(change, words):
    with pytest.raises(ValidationError, match=words):
        RephasingRequest(**MOVE | change)


@pytest.mark.parametrize("orbit", [{"altitude_km": 550}, ASTEROID])
def test_a_request_survives_json(orbit):
    request = RephasingRequest(**MOVE | {"orbit": orbit, "time_of_flight_days": 3})
    assert RephasingRequest.model_validate_json(request.model_dump_json()) == request


def test_a_request_cannot_change_after_validation():
    with pytest.raises(ValidationError, match="frozen"):
        RephasingRequest(**MOVE).orbit.radius_km = 1.0


@pytest.mark.parametrize("model", [RephasingRequest, Estimate])
def test_every_field_is_described(model: type[Model]):
    schema = model.model_json_schema()
    for definition in (schema, *schema["$defs"].values()):
        for name, field in definition.get("properties", {}).items():
            assert field.get("description"), name


def test_the_geostationary_orbit_takes_a_sidereal_day():
    units = Units.of(Orbit(altitude_km=35786.033))
    assert math.tau * units.time_s == pytest.approx(86164.09, abs=0.01)
    assert units.speed_m_s == pytest.approx(3074.66, abs=0.01)
    assert units.acceleration_m_s2 == pytest.approx(0.224208, abs=1e-6)


@pytest.mark.parametrize(
    ("body", "satellite_radius_km", "period_days"),
    [
        ("sun", 149597870.7, 365.257),  # Earth
        ("mars", 23463.2, 1.2624),  # Deimos
        ("jupiter", 1882700, 16.689),  # Callisto
        ("saturn", 1221870, 15.945),  # Titan
        ("uranus", 583500, 13.463),  # Oberon
        ("neptune", 354759, 5.877),  # Triton
    ],
)
def test_each_body_holds_its_satellite_to_the_known_period(body, satellite_radius_km, period_days):
    units = Units.of(Orbit(body=body, radius_km=satellite_radius_km))
    assert math.tau * units.time_s / 86400 == pytest.approx(period_days, rel=1e-3)


@pytest.mark.parametrize(("body", "gravity"), [("moon", 1.62), ("mercury", 3.70), ("venus", 8.87)])
def test_each_body_without_a_satellite_has_the_known_surface_gravity(body, gravity):
    units = Units.of(Orbit(body=body, radius_km=BODIES[body].radius_km + 1e-3))
    assert units.acceleration_m_s2 == pytest.approx(gravity, abs=0.005)


def test_a_spacecraft_scales_with_its_duty_cycle_and_exhaust_speed():
    units = Units(length_km=1.0, time_s=1.0, speed_m_s=980.665, acceleration_m_s2=0.5)
    craft = Spacecraft(mass_kg=100, thrust_n=2, isp_s=400, duty_cycle=0.25)
    assert ScaledSpacecraft.of(craft, units) == pytest.approx((0.01, 0.25))
    assert ScaledSpacecraft.of(Spacecraft(acceleration_m_s2=0.1), units) == (0.2, 0.0)
