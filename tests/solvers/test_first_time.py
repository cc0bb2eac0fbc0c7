"""The search over the time of flight, on curves whose answers are known."""

import math

import numpy as np
import pytest

from rephase.solvers.first_time import first_time, time_of_least


@pytest.mark.parametrize("seed", range(20))
def test_a_power_law_is_met_within_the_resolution_in_few_trials(seed):
    rng = np.random.default_rng(seed)
    answer, power, trials = 10 ** rng.uniform(0.1, 3), rng.uniform(0.5, 2), []

    def excess(time):
        trials.append(time)
        return (answer / time) ** power

    assert answer <= first_time(excess, 1.0, 1e4, 1e-3) <= 1.001 * answer
    assert len(trials) < 25


def test_the_first_time_itself_may_do_and_the_last_may_not():
    assert first_time(lambda _: 0.5, 3.0, 9.0, 1e-3) == 3.0
    assert first_time(lambda time: 10.0 / time, 3.0, 9.0, 1e-3) is None


def test_a_dip_that_the_scan_steps_over_is_found():
    found = first_time(lambda time: 200.0 * abs(math.log(time / 37.0)), 1.0, 1e3, 1e-4)
    assert found == pytest.approx(37.0 * math.exp(-0.005), rel=2e-4)


def test_a_jump_from_no_flight_is_bisected():
    found = first_time(lambda time: math.inf if time < 12.3 else 0.0, 1.0, 1e3, 1e-3)
    assert 12.3 <= found <= 12.3 * 1.001


def test_the_least_is_the_deeper_of_two_dips():
    def value(time):
        return min(1.0 + abs(math.log(time / 5.0)), 0.9 + 8.0 * abs(math.log(time / 333.0)))

    assert time_of_least(value, 1.0, 1e3, 0.2) == pytest.approx(333.0, rel=0.01)
