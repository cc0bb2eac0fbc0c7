"""Estimates, refusals and the routes."""

import itertools
import sys

import numpy as np
import pytest
from pydantic import ValidationError

from rephase import InfeasibleError, OutOfRangeError, RephaseError, Spacecraft
from rephase.planning.radius_change import (
    RadiusChangeRequest,
    estimate_radius_change,
    refine_radius_change,
)
from tests.planning.radius_change.cases import random_transfer
from tests.service.running import problem
from tests.test_imports import imported_by

DISPOSAL = {
    "orbit": {"radius_km": 42164.14},
    "spacecraft": {"mass_kg": 1000, "thrust_n": 0.035, "isp_s": 1800},
    "final_radius_km": 42364.14,
}
BOTH = pytest.mark.parametrize("answer", [estimate_radius_change, refine_radius_change])


def disposal(**changes):
    return RadiusChangeRequest(**DISPOSAL | changes)


def test_an_estimate_is_as_good_as_it_says():
    rng, warned = np.random.default_rng(0), 0
    for _ in range(200):
        request = random_transfer(rng, 10.0, 1000.0)
        estimate, plan = estimate_radius_change(request), refine_radius_change(request)
        allowed = 0.002
        for warning in estimate.warnings:
            assert warning.code == "strong_nonlinearity"
            allowed = float(warning.message.split("up to ")[1].split("%")[0]) / 100
            warned += 1
        for name in ("time_of_flight_s", "acceleration_m_s2", "delta_v_m_s"):
            assert getattr(estimate, name) == pytest.approx(getattr(plan, name), rel=allowed)
    assert 20 < warned < 180  # Both promises were put to the test.


@BOTH
def test_a_duty_cycle_scales_the_thrust(answer):
    steady = answer(disposal(spacecraft=Spacecraft(mass_kg=1000, thrust_n=0.035, isp_s=1800)))
    craft = {"mass_kg": 1000, "isp_s": 1800, "duty_cycle": 0.5}
    needed = answer(disposal(spacecraft=craft, time_of_flight_s=steady.time_of_flight_s))
    assert (needed.thrust_n, needed.propellant_kg) == pytest.approx((0.07, steady.propellant_kg))


@BOTH
def test_the_same_orbit_costs_nothing(answer):
    for pace in ({}, {"spacecraft": {}, "time_of_flight_days": 3}):
        result = answer(disposal(final_radius_km=42164.14, samples=5, **pace))
        assert (result.time_of_flight_s, result.delta_v_m_s) == (0.0, 0.0)


@BOTH
def test_a_low_final_altitude_is_warned_of(answer):
    request = disposal(orbit={"altitude_km": 500}, final_radius_km=None, final_altitude_km=150)
    assert [warning.code for warning in answer(request).warnings] == ["low_altitude", "drag"]


@BOTH
def test_too_little_propellant_is_refused(answer):
    with pytest.raises(InfeasibleError, match="dry_mass_kg"):
        answer(disposal(spacecraft=DISPOSAL["spacecraft"] | {"dry_mass_kg": 999.9}))
    with pytest.raises(OutOfRangeError, match="isp_s"):
        answer(disposal(spacecraft={"acceleration_m_s2": 1, "isp_s": 1}))


@pytest.mark.parametrize(
    "change",
    [
        lambda value: {"spacecraft": {"mass_kg": 1000, "thrust_n": value}},
        lambda value: {"spacecraft": {}, "time_of_flight_days": value},
    ],
)
@pytest.mark.parametrize(("absurd", "bound"), [(1e-11, "valid_min"), (1e11, "valid_max")])
def test_a_refusal_gives_the_range_that_works(change, absurd, bound):
    with pytest.raises(OutOfRangeError) as refusal:
        estimate_radius_change(disposal(**change(absurd)))
    edge, inward = refusal.value.facts[bound], 1.0001 if bound == "valid_min" else 0.9999
    assert estimate_radius_change(disposal(**change(edge * inward))).delta_v_m_s > 0.0
    with pytest.raises(OutOfRangeError):
        estimate_radius_change(disposal(**change(edge / inward)))


def test_absurd_magnitudes_are_answered_or_refused():
    paces = [{"spacecraft": {"acceleration_m_s2": a}} for a in (1e-15, 1e-3, 1e6)]
    paces += [{"spacecraft": {}, "time_of_flight_s": t} for t in (1e-12, 1e4, 1e18)]
    outcomes = set()
    for radius, mu, ratio, pace, isp_s in itertools.product(
        (1.0, 1e9), (1e-15, 1.0, 1e15), (1e-3, 0.01, 1 + 1e-15, 2.0), paces, (None, 1.0, 1e8)
    ):
        request = RadiusChangeRequest(
            orbit={"radius_km": radius, "mu_km3_s2": mu},
            final_radius_km=radius * ratio,
            **pace | {"spacecraft": pace["spacecraft"] | {"isp_s": isp_s}},
        )
        try:
            outcomes.add(estimate_radius_change(request).delta_v_m_s > 0.0)
        except RephaseError as error:
            outcomes.add(error.code)
    assert outcomes == {True, "out_of_range"}


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"time_of_flight_days": 3}, "spacecraft.thrust_n and time_of_flight_days"),
        ({"spacecraft": {"mass_kg": 5}}, "Nothing sets the pace"),
        ({"final_radius_km": 800}, "inside Earth"),
        ({"final_radius_km": None}, "exactly one"),
        ({"final_altitude_km": 800}, "exactly one"),
        (
            {
                "orbit": {"radius_km": 9, "mu_km3_s2": 1},
                "final_radius_km": None,
                "final_altitude_km": 8,
            },
            "needs a surface",
        ),
    ],
)
def test_contradictions_are_explained(changes, complaint):
    with pytest.raises(ValidationError, match=complaint):
        disposal(**changes)


def test_an_estimate_needs_no_numba():
    code = (
        "import rephase.planning.radius_change as r;"
        f"r.estimate_radius_change(r.RadiusChangeRequest(**{DISPOSAL}))"
    )
    assert "numba" not in imported_by(sys.executable, "-c", code)


@pytest.mark.parametrize(
    ("route", "answer"), [("estimate", estimate_radius_change), ("refine", refine_radius_change)]
)
def test_the_routes_answer_as_the_library_does(service, route, answer):
    path = f"/v1/radius-change/{route}"
    answered = service.post(path, json=DISPOSAL | {"samples": 50}).json()
    assert answered == answer(disposal(samples=50)).model_dump()
    too_far = service.post(path, json=DISPOSAL | {"final_radius_km": 1e9})
    assert problem(too_far, 422, "out_of_range")["valid_max"] == 250 * 42164.14
