"""Refined transfers against published values, and flown in Cartesian coordinates.

Section numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

import math

import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.optimize import minimize

from rephase import ImpactError, NotConvergedError
from rephase.planning.common.warnings import TIME_TOLERANCE
from rephase.planning.radius_change import (
    RadiusChangeRequest,
    estimate_radius_change,
    refine_radius_change,
)
from tests.cartesian import fly
from tests.planning.radius_change.cases import (
    BODIES_KM,
    EARTH_KM,
    MU_SUN,
    flown_miss,
    from_earth,
    random_transfer,
)

MARS_KM = BODIES_KM["Mars"]
LOW_KM, GEO_KM = 6778.137, 42164.17


def about_earth(first_km, last_km, samples=None, **spacecraft):
    return RadiusChangeRequest(
        orbit={"radius_km": first_km},
        spacecraft=spacecraft,
        final_radius_km=last_km,
        samples=samples,
    )


@pytest.mark.parametrize(
    ("epsilon", "delta_tau"), [(2.1764, 0.97088), (3.2684e-2, 6.94378), (4.0680e-3, 47.3144)]
)
def test_earth_to_mars(epsilon, delta_tau):
    """Figs. 10 to 12, recomputed independently. For the first, the paper prints 0.9619."""
    plan = refine_radius_change(from_earth(MARS_KM, (MARS_KM / EARTH_KM - 1.0) / epsilon))
    assert plan.scaled.epsilon == pytest.approx(epsilon)
    assert plan.scaled.delta_tau == pytest.approx(delta_tau, rel=6e-6)


@pytest.mark.parametrize(
    ("thrust_n", "chi", "regime", "linear_time"),
    [
        (0.01, 106.35, "long", 53.4664),
        (0.035, 30.39, "long", 15.9894),
        (0.1, 10.63, "transition", 5.58091),
    ],
)
def test_geo_disposal(thrust_n, chi, regime, linear_time):
    """Section V.A. The linear times are about the first orbit, and so are off by about Δr."""
    request = about_earth(42164.14, 42364.14, mass_kg=1000, thrust_n=thrust_n)
    estimate, plan = estimate_radius_change(request), refine_radius_change(request)
    assert (estimate.scaled.chi, estimate.regime) == (pytest.approx(chi, abs=0.01), regime)
    assert plan.scaled.delta_tau == pytest.approx(linear_time, rel=plan.scaled.delta_r)
    assert estimate.time_of_flight_s == pytest.approx(plan.time_of_flight_s, rel=1e-5)


@pytest.mark.parametrize(
    ("years", "chi", "thrusts_mn"), [(3, 25.91, (126, 315, 630)), (2, 15.7, (208, 519, 1038))]
)
def test_the_thrust_for_a_cargo_to_mars(years, chi, thrusts_mn):
    """Section V.B, whose figures are read off a plot."""
    for mass_kg, thrust_mn in zip((2000, 5000, 10000), thrusts_mn, strict=True):
        request = RadiusChangeRequest(
            orbit={"radius_km": EARTH_KM, "body": "sun"},
            spacecraft={"mass_kg": mass_kg},
            final_radius_km=1.524 * EARTH_KM,
            time_of_flight_days=365.25 * years,
        )
        plan = refine_radius_change(request)
        assert plan.objective == "min_thrust"
        assert (plan.reference_chi, 1e3 * plan.thrust_n) == pytest.approx((chi, thrust_mn), 5e-3)


def test_ryugu():
    """Section V.C."""
    plan = refine_radius_change(
        RadiusChangeRequest(
            orbit={"radius_km": 20, "mu_km3_s2": 560e-9},
            spacecraft={"mass_kg": 600, "thrust_n": 0.028},
            final_radius_km=21,
        )
    )
    assert (plan.regime, plan.scaled.chi) == ("short", pytest.approx(1.5e-3))
    assert plan.time_of_flight_s / 3600 == pytest.approx(2.57, abs=0.005)


@pytest.mark.parametrize("body", BODIES_KM)
def test_every_body_from_earth(body):
    chis = np.geomspace(0.01, 200.0, 40).tolist()
    plans = [refine_radius_change(from_earth(BODIES_KM[body], chi)) for chi in chis]
    assert np.all(np.diff([plan.time_of_flight_s for plan in plans]) > 0.0)
    assert max(plan.residual for plan in plans) <= 1e-9
    for chi in (0.01, 10.0, 200.0):
        assert flown_miss(from_earth(BODIES_KM[body], chi, samples=3000)) < 1e-4


@pytest.mark.parametrize(("first_km", "last_km"), [(LOW_KM, GEO_KM), (GEO_KM, LOW_KM)])
def test_hundreds_of_revolutions_between_low_orbit_and_geo(first_km, last_km):
    request = about_earth(first_km, last_km, 10_000, mass_kg=1000, thrust_n=1.5, isp_s=1800)
    plan = refine_radius_change(request)
    assert plan.revolutions > 150
    assert 1.0 < plan.time_of_flight_s / plan.approximations.edelbaum_s < 1.0 + TIME_TOLERANCE
    assert plan.propellant_kg == pytest.approx(1.5 * plan.time_of_flight_s / (1800 * 9.80665))
    assert flown_miss(request, plan) < 1e-4


@pytest.mark.parametrize("seed", range(24))
def test_a_random_plan_flies_and_answers_the_other_question(seed):
    request = random_transfer(np.random.default_rng(seed), 20.0, 100.0, samples=4000)
    plan = refine_radius_change(request)
    assert flown_miss(request, plan) < 1e-4

    path = plan.trajectory
    thrust = np.hypot(path.acceleration_radial_m_s2, path.acceleration_transverse_m_s2)
    burning = plan.acceleration_m_s2 / ((request.spacecraft.isp_s or math.inf) * 9.80665)
    mass = 1.0 - burning * np.array(path.time_s)
    assert thrust * mass == pytest.approx(plan.acceleration_m_s2, rel=1e-7)
    assert path.time_s[0] == 0.0
    assert path.time_s[-1] == pytest.approx(request.deadline_s or plan.time_of_flight_s, rel=1e-8)
    flown = fly(plan, EARTH_KM, MU_SUN)
    longitude = math.radians(path.phase_deg[-1]) + flown.time
    assert longitude == pytest.approx(math.tau * plan.revolutions)
    assert np.angle(flown.position / np.exp(1j * longitude)) == pytest.approx(0.0, abs=2e-3)

    craft = {"isp_s": request.spacecraft.isp_s}
    if request.deadline_s is None:
        pace = {"spacecraft": craft, "time_of_flight_s": plan.time_of_flight_s}
    else:
        craft["acceleration_m_s2"] = plan.acceleration_m_s2
        pace = {"spacecraft": craft, "time_of_flight_s": None}
    other = refine_radius_change(RadiusChangeRequest(**request.model_dump() | pace))
    assert other.delta_v_m_s == pytest.approx(plan.delta_v_m_s, rel=1e-7)


@pytest.mark.parametrize(("radius", "chi"), [(1.5, 14.0), (0.7, 5.0)])
def test_a_direct_method_finds_nothing_faster_when_mass_falls(radius, chi):
    """Steering that is linear between ten knots, started from the tangent, comes close."""
    plan = refine_radius_change(from_earth(EARTH_KM * radius, chi, isp_s=1500))
    epsilon, inverse_exhaust_speed = (
        plan.scaled.epsilon,
        1e3 * math.sqrt(MU_SUN / EARTH_KM) / (1500 * 9.80665),
    )
    knots = np.linspace(0.0, 1.0, 10)

    def miss(unknowns):
        def rates(state, share):
            r, u, v = state
            push = epsilon / (1.0 - inverse_exhaust_speed * epsilon * share * unknowns[0])
            angle = np.interp(share, knots, unknowns[1:])
            radial, transverse = push * math.sin(angle), push * math.cos(angle)
            return unknowns[0] * np.array([u, (v * v - 1 / r) / r + radial, transverse - u * v / r])

        path = odeint(rates, [1.0, 0.0, 1.0], knots, tcrit=knots, rtol=1e-9, atol=1e-9)
        return path[-1] - [radius, 0.0, radius**-0.5]

    tangent = 0.0 if radius > 1.0 else math.pi
    found = minimize(
        lambda unknowns: unknowns[0],
        [plan.scaled.delta_tau, *np.full(len(knots), tangent)],
        method="SLSQP",
        constraints={"type": "eq", "fun": miss},
        options={"eps": 1e-5, "ftol": 1e-5},
    )
    assert found.success
    assert 1.0 < found.fun / plan.scaled.delta_tau < 1.02


def test_too_few_samples_are_warned_of():
    plan = refine_radius_change(from_earth(MARS_KM, 1.0, samples=8))
    assert [warning.code for warning in plan.warnings] == ["coarse_trajectory"]


def test_a_dip_under_the_surface_is_refused():
    """Bound for a far orbit with strong thrust, it pays to fall a little first."""
    with pytest.raises(ImpactError) as refusal:
        refine_radius_change(about_earth(6379.0, 1.5e6, acceleration_m_s2=20.0))
    assert -10.0 < refusal.value.facts["lowest_altitude_km"] < 0.0


def test_the_time_limit_stops_a_refinement():
    with pytest.raises(NotConvergedError, match="time limit"):
        refine_radius_change(from_earth(MARS_KM, 100.0), time_limit_s=1e-9)
