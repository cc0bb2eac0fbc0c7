"""The linear solution, its table and the paper's approximations.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rephase import InvalidRequestError, OutOfRangeError
from rephase.atlas import default_atlas
from rephase.solvers.radius_change import approximations as paper
from rephase.solvers.radius_change.linear import solve_from_chi, solve_from_delta_tau


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("chi", "delta_tau"),
    [
        (0.2405, 0.96433),  # Figs. 10 to 12, recomputed independently.
        (16.017, 9.13234),
        (128.69, 64.4795),
        (106.35, 53.4664),  # Section V, likewise.
        (30.39, 15.9894),
        (10.63, 5.58091),
        (1.5e-3, 0.0774505),
    ],
)
def test_reference_times(chi, delta_tau, exact):
    found = default_atlas().radius_change(chi=chi, exact=exact)
    assert found.delta_tau == pytest.approx(delta_tau, rel=5e-6)
    assert found.source == ("solved" if exact else "table")


@pytest.mark.parametrize("delta_tau", [0.05, 1.0, 3.8, 5.0, math.tau, 9.0, 16.0, 40.0])
def test_the_steering_flies_from_circle_to_circle(delta_tau):
    """Eq. 5, between the states of Eq. 7, with ε = 1."""
    chi, _, amplitude = solve_from_delta_tau(delta_tau)

    def rates(tau, state):
        rho_dot, theta_dot, rho = state
        primer = complex(amplitude * math.sin(tau), 1.0 + 2.0 * amplitude * math.cos(tau))
        thrust = primer / abs(primer)
        return 2.0 * theta_dot + 3.0 * rho + thrust.real, -2.0 * rho_dot + thrust.imag, rho_dot

    span = -0.5 * delta_tau, 0.5 * delta_tau
    flight = solve_ivp(rates, span, [0.0, 0.0, 0.0], "DOP853", rtol=1e-12, atol=1e-14)
    assert flight.y[:, -1] / chi == pytest.approx([0.0, -1.5, 1.0], abs=1e-8)


def test_the_table_and_its_continuation_agree_with_the_solver():
    rng = np.random.default_rng(0)
    times = np.concatenate([10 ** rng.uniform(-3, 6, 500), rng.uniform(2, 15, 500), [1e-3, 1e6]])
    exact, atlas = solve_from_delta_tau(times), default_atlas()
    by_time = atlas.radius_change(delta_tau=times)
    assert by_time.chi == pytest.approx(exact.chi, rel=1e-6)
    assert by_time.amplitude == pytest.approx(exact.amplitude, abs=2e-5)
    assert atlas.radius_change(chi=by_time.chi).delta_tau == pytest.approx(times, rel=1e-11)
    assert list(by_time.source) == ["table" if t < 128 * math.pi else "asymptotic" for t in times]
    assert atlas.info.accuracy["radius_change/delta_tau"].worst < 1e-6


def test_look_ups_refuse_what_they_do_not_cover():
    atlas = default_atlas()
    for given in ({"chi": 0.0}, {"chi": math.nan}, {"chi": 1e7}, {"delta_tau": [1.0, -1.0]}):
        with pytest.raises(OutOfRangeError):
            atlas.radius_change(**given)
    with pytest.raises(InvalidRequestError):
        atlas.radius_change(chi=1.0, delta_tau=2.0)


@pytest.mark.parametrize("chi", [1e-3, 0.1, 1.0, 5.9])
def test_the_refined_short_solution_meets_eq_29_as_printed(chi):
    time, c = paper.refined_short(chi)
    k, k2 = time**2 / chi, 1.0 - 2.0 * c * time**2
    two_k1 = math.sqrt(1.0 - 2.0 * c * (1.0 - 2.0 * c) * time**2)
    logarithm = math.log((two_k1 + math.sqrt(k2)) / (two_k1 - math.sqrt(k2)))
    assert 4.0 - 7.0 * c * time**2 == pytest.approx(k * two_k1)
    assert math.sqrt(k2) == pytest.approx(2.0 * c * k * logarithm)


@pytest.mark.parametrize("chi", [1e-3, 0.1, 1.0])
def test_each_short_refinement_improves_on_eq_27(chi):
    exact, refined = solve_from_chi(chi).delta_tau, paper.refined_short(chi)
    first_error = abs(paper.short_time(chi) - exact)
    assert first_error < 0.1 * chi * exact
    assert abs(refined.delta_tau - exact) < first_error
    assert abs(paper.corrected_short_time(chi, refined.c) - exact) < first_error


def test_the_long_approximations_of_section_v():
    assert paper.long_time(106.35) == pytest.approx(53.17, abs=0.01)
    assert paper.refined_long_time(30.39) == pytest.approx(16.0, abs=0.05)
    assert paper.long_solution(2.9 * math.pi).chi == pytest.approx(15.55, abs=0.01)
    # The paper prints 5.32, which is χ/2.
    assert paper.refined_long_time(10.63) == pytest.approx(5.58091, rel=3e-3)


def test_the_intermediate_orbit_gives_edelbaums_time():
    assert paper.reference_radius(0.524) == pytest.approx(1.239, abs=5e-4)
    for delta_r in (-0.6, 1e-9, 18.2):
        radius = paper.reference_radius(delta_r)
        time = paper.long_time(abs(delta_r) / radius**3) * radius**1.5
        assert time == pytest.approx(paper.edelbaum_delta_v(delta_r), rel=1e-12)
