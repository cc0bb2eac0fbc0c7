"""The directions of burns, against the dense samples of the same plan."""

import numpy as np
import pytest

import rephase


@pytest.mark.parametrize(("phase_deg", "days"), [(30, None), (-30, 14), (0.01, None), (-0.5, 1.5)])
def test_directions_and_reversals_are_those_of_the_trajectory(phase_deg, days):
    request = rephase.RephasingRequest(
        orbit={"radius_km": 42164},
        spacecraft={"acceleration_m_s2": 1.25e-4},
        phase_deg=phase_deg,
        time_of_flight_days=days,
        samples=2000,
    )
    plan = rephase.refine(request)
    path = plan.trajectory
    assert days or plan.burns[0].reversals
    for burn in plan.burns:
        edges = [burn.start_s, *(r.time_s for r in burn.reversals), burn.start_s + burn.duration_s]
        ways = [burn.direction_rtn, *(r.direction_rtn for r in burn.reversals)]
        for start, end, way in zip(edges[:-1], edges[1:], ways, strict=True):
            margin = 1e-3 * burn.duration_s
            times = np.linspace(start + margin, end - margin, 500)
            radial = np.interp(times, path.time_s, path.acceleration_radial_m_s2)
            transverse = np.interp(times, path.time_s, path.acceleration_transverse_m_s2)
            assert (transverse * way[1] > 0).all()
            mean = np.array([radial.mean(), transverse.mean(), 0])
            assert way == pytest.approx(mean / np.linalg.norm(mean), abs=0.02)
