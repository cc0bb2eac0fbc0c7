"""The averaged model against numerical integration, and the root finder under it."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rephase.solvers.averaged import averaged_move
from rephase.solvers.secant import increasing_root


def fly_averaged(a_max, arc, delta_l, sign, inverse_exhaust_speed):
    """Burn for `arc` in longitude, coast, and burn back to the first speed, ending at ΔL."""

    def rates(_, state, push):
        speed, _, mass = state
        return (
            np.array([push * a_max / mass, 1.0, -abs(push) * a_max * inverse_exhaust_speed])
            / speed**3
        )

    def restored(_, state, push):
        return state[0] - 1.0

    restored.terminal = True
    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-14}
    first = solve_ivp(rates, (0, arc), [1.0, 0.0, 1.0], args=(sign,), **options).y[:, -1]
    second = solve_ivp(rates, (0, 2 * arc), first, args=(-sign,), events=restored, **options)
    burnt = arc + second.t[-1]
    time = second.y[1, -1] + (delta_l - burnt) / first[0] ** 3
    return time - delta_l, burnt / delta_l, first[0] - 1.0


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("arc", [1e3, 3e4, 5e4])
@pytest.mark.parametrize("inverse_exhaust_speed", [0.0, 2.0])
def test_long_moves_match_the_integrated_averaged_equations(sign, arc, inverse_exhaust_speed):
    a_max, delta_l = 0.02 / arc, 1e5
    delta_t_f, burn_fraction, speed = fly_averaged(a_max, arc, delta_l, sign, inverse_exhaust_speed)
    linear_phase = 0.75 * a_max * delta_l**2 * burn_fraction * (2 - burn_fraction)
    move = averaged_move(a_max, delta_t_f, delta_l, burn_fraction, inverse_exhaust_speed)
    assert abs(move.gain - 1) > 5e-3
    assert move.gain == pytest.approx(abs(delta_t_f) / linear_phase, rel=5e-5)
    assert move.delta_v == pytest.approx(2 * abs(speed), rel=5e-5)
    assert move.drift_speed == pytest.approx(speed, rel=5e-4)


def test_a_very_short_move_is_linear_in_time():
    # In free space a move of φ takes t = 2√(φ/a), and the linear model has χ_max = ΔL²/4.
    a_max, phase = 1.0, 1e-4
    delta_l = 2 * math.sqrt(phase / a_max) + phase
    gain = averaged_move(a_max, -phase, delta_l, 1.0).gain
    assert phase / a_max / gain == pytest.approx(delta_l**2 / 4, rel=5e-5)


def test_a_vanishing_move_loses_no_digits():
    move = averaged_move(1e-20, -1e-18, 100.0, 0.3, 1.0)
    assert move.gain == pytest.approx(1.0, abs=1e-14)
    assert move.delta_v == pytest.approx(30e-20, rel=1e-14, abs=0)


def test_roots_are_found_or_pinned_to_the_bound_beyond_which_they_lie():
    targets = np.array([-50.0, -1.0, 0.0, 1e-3, 8.0, 50.0])
    root = increasing_root(lambda x: x**3 - targets, np.ones(6), 1.0, -3.0, 3.0, 1e-10)
    assert root.x == pytest.approx([-3.0, -1.0, 0.0, 0.1, 2.0, 3.0], abs=1e-8)


def test_a_root_is_found_where_the_plain_secant_diverges():
    root = increasing_root(lambda x: math.atan(x - 1), 30.0, 1.0, -1e6, 1e6, 1e-10)
    assert root == pytest.approx((1.0, 1.0), abs=1e-6)
