"""The averaged model, against Cartesian states, ERFA and the numerical propagator."""

import cmath
import math

import erfa
import numpy as np
import pytest

from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget
from rephase.solvers.mean import gauss, sky
from rephase.solvers.mean.decay import Coast
from rephase.solvers.mean.elements import Equinoctial, osculating, wrapped
from rephase.solvers.mean.phase import lead_along_track
from tests.planning.flight.cases import SMALLSAT, flight, orbit

DAY_S = 86400.0


@pytest.mark.parametrize("seed", range(10))
def test_gauss_equations_are_what_an_impulse_does_to_a_cartesian_state(seed):
    rng = np.random.default_rng(seed)
    shape, tilt = rng.uniform(0, 0.1), rng.uniform(0, 2.6)
    before = Equinoctial.from_classical(8000.0, shape, tilt, *rng.uniform(-3, 3, 3))
    state, impulse = before.cartesian(), 1e-6 * rng.normal(size=3)
    radial, normal = state[:3], np.cross(state[:3], state[3:])
    axes = [each / np.linalg.norm(each) for each in (radial, np.cross(normal, radial), normal)]
    state[3:] += impulse @ axes
    after = Equinoctial(*(each.item() for each in osculating(state[None])))

    e, eta = before.eccentricity, math.sqrt(1.0 - shape**2)
    mean = cmath.rect(1.0, before.longitude)
    place = gauss.true_longitude(mean.real, mean.imag, e.real, e.imag, eta)
    sums = gauss.sums_of(gauss.gains(*place, e.real, e.imag, eta), *impulse)
    change = gauss.effect(gauss.State(*before, 0.0), 1.0 / before.speed, 0.0, sums)
    seen = np.subtract(after, before)
    seen[3] = wrapped(seen[3].real)
    assert change[:4] == pytest.approx(seen, abs=1e-11, rel=1e-4)


def test_the_transposed_effect_is_the_transpose():
    rng = np.random.default_rng(1)
    real, both = rng.normal(size=8), rng.normal(size=6) + 1j * rng.normal(size=6)
    x, by = gauss.State(7.0, *both[:2], *real[:2]), gauss.State(real[2], *both[2:4], *real[3:5])
    sums = gauss.Sums(*real[5:7], *both[4:])
    prices = gauss.effect_transposed(x, 1 / 7.0, real[7], by)
    expected = gauss.inner(by, gauss.effect(x, 1 / 7.0, real[7], sums))
    assert np.vdot(prices, sums).real == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("day", [-9000.3, 1234.5, 9300.1, 30000.7])
def test_the_sky_is_erfas(day):
    def angle_deg(ours, theirs):
        ours = np.array([ours.level.real, ours.level.imag, ours.height])
        theirs = erfa.pnm06a(erfa.DJ00, day) @ theirs
        return math.degrees(erfa.sepp(ours, theirs))

    assert angle_deg(sky.sun(day)[0], -erfa.epv00(erfa.DJ00, day)[0]["p"]) < 0.05
    assert angle_deg(sky.moon(day, 0.0)[0], erfa.moon98(erfa.DJ00, day)["p"]) < 2.5
    greenwich = erfa.gst06a(erfa.DJ00, day, erfa.DJ00, day)
    assert abs(math.degrees(wrapped(sky.sidereal_angle(day) - greenwich))) < 1e-3


@pytest.mark.parametrize("tilt_deg", [15, 53, 98, 140])
def test_the_node_drifts_as_it_does_in_the_propagator(tilt_deg):
    """J2 alone, to the first order, is up to 0.7% off."""
    forces = {"gravity_degree": 4, "gravity_order": 0, "sun_and_moon": False}
    request = flight(None, start=orbit(500, tilt_deg), forces=forces)
    mission = Mission.of(request, None, SolverBudget())
    numerical, start, time = mission.numerical, mission.start, 10 * DAY_S
    end = numerical.mean_elements(time, numerical.fly(0.0, mission.state, np.array([time]))[0])
    rates = gauss.secular_rates(gauss.State(*start, 0.0), numerical.gravity)
    assert rates.node * time == pytest.approx(cmath.phase(end.plane / start.plane), rel=2e-4)


@pytest.mark.parametrize(
    "start", [orbit(350, 51.6), orbit(500, 97.4), orbit(700, 10, eccentricity=0.04)]
)
def test_drag_gains_the_phase_that_it_does_in_the_propagator(start):
    request = flight(None, start=start, thrust=SMALLSAT | {"drag_area_m2": 1})
    mission = Mission.of(request, None, SolverBudget())
    numerical, forces, time = mission.numerical, mission.force_model, 10 * DAY_S
    ends = [
        numerical.mean_elements(time, each.fly(0.0, mission.state, np.array([time]))[0])
        for each in (numerical, numerical.of(numerical.craft._replace(drag_m2_kg=0.0)))
    ]
    coast = Coast(mission.start, forces.day, time, forces.averaged())
    assert coast.gain(numerical.craft.drag_m2_kg) == pytest.approx(
        lead_along_track(*ends), rel=0.02
    )
