"""A change of node by Pontryagin's principle, for circular orbits averaged under J2."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

from tests.planning.flight.judge import EARTH_RADIUS_KM, MU_KM3_S2

_J2, _ACCELERATION_KM_S2, _DURATION_S = 1.08263e-3, 3.5e-6, 100 * 86400.0
_LATITUDES = (np.arange(360) + 0.5) * np.pi / 360
_COS, _SIN = np.cos(_LATITUDES), np.sin(_LATITUDES)

_SMOOTHING = 0.003
"""Of the throttle's switch. It raises the cost by about 0.01%."""


def indirect_node_change_m_s():
    """From 800 km and 98° to 900 km and 99°, with a node 30° further east at the start."""
    speeds = np.sqrt(MU_KM3_S2 / (EARTH_RADIUS_KM + np.array([800.0, 900.0])))
    tilts = np.radians([98.0, 99.0])
    goal = speeds[1], tilts[1], np.radians(30.0) + _node_rate(speeds[1], tilts[1]) * _DURATION_S

    def final(costates):
        initial = [speeds[0], tilts[0], 0.0, *costates, 0.0]
        accuracy = {"rtol": 1e-8, "atol": 1e-10, "max_step": _DURATION_S / 50}
        return solve_ivp(_rates, (0.0, _DURATION_S), initial, **accuracy).y[:, -1]

    guess = [0.6035, 6.644, 0.7648]
    found = root(lambda p: final(p)[:3] - goal, guess, method="lm", options={"eps": 1e-10})
    assert np.abs(found.fun).max() < 1e-6
    return 1e3 * final(found.x)[-1]


def _node_rate(speed, tilt):
    return -1.5 * _J2 * EARTH_RADIUS_KM**2 * speed**7 / MU_KM3_S2**3 * np.cos(tilt)


def _rates(_, state):
    """Of the speed, the inclination, the node, their costates, and the ΔV."""
    speed, tilt, _, by_speed, by_tilt, by_node, _ = state
    normal = (by_tilt * _COS + by_node * _SIN / np.sin(tilt)) / speed
    primer = np.hypot(by_speed, normal)
    thrust = 0.5 * _ACCELERATION_KM_S2 * (1.0 + np.tanh((primer - 1.0) / _SMOOTHING))
    tilting = np.mean(thrust * normal / primer * _COS) / speed
    turning = np.mean(thrust * normal / primer * _SIN) / (speed * np.sin(tilt))
    drift = _node_rate(speed, tilt)
    return [
        np.mean(thrust * by_speed / primer),
        tilting,
        turning + drift,
        (by_tilt * tilting + by_node * (turning - 7.0 * drift)) / speed,
        by_node * (turning / np.tan(tilt) + drift * np.tan(tilt)),
        0.0,
        thrust.mean(),
    ]
