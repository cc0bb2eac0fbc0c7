"""Closest approaches and gaps, against closed forms."""

import numpy as np
import pytest

from rephase.planning.fleet_flight.approaches import SAMPLES_PER_REVOLUTION, closest_approach
from rephase.planning.fleet_flight.layout import present_slots


@pytest.mark.parametrize("seed", range(10))
def test_a_crossing_between_samples_is_found(seed):
    """Two circles in different planes, 1 km apart at their node, which both pass together."""
    when, tilt = np.random.default_rng(seed).uniform([500, 0.01], [2500, 2.0])
    rate, times = 2 * np.pi / 6000, np.linspace(0, 3000, SAMPLES_PER_REVOLUTION // 2 + 1)

    def circle(radius, angle):
        turn = np.exp(1j * rate * (times - when))[:, None]
        axes = radius * np.array([1, -1j * np.cos(angle), -1j * np.sin(angle)])
        return np.hstack([(turn * axes).real, (1j * rate * turn * axes).real])

    found = closest_approach(times, circle(7001, tilt) - circle(7000, 0))
    assert found.distance_km == pytest.approx(1, abs=0.01)
    assert found.time_s == pytest.approx(when, abs=0.01)
    assert found.speed_km_s == pytest.approx(2 * 7000 * rate * np.sin(tilt / 2), rel=1e-3)


def test_gaps_are_filled_at_the_usual_spacing():
    slots = present_slots(np.radians([0, 45, 91, 225, 270]), 500)
    assert np.degrees(slots) == pytest.approx([0, 45, 91, 135.67, 180.33, 225, 270, 315], abs=0.01)
