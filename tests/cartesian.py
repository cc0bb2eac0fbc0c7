"""Fly a plan in Cartesian coordinates with LSODA, which shares nothing with the solver."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

MU_EARTH = 398600.4418


class Flown(NamedTuple):
    """In units of the first orbit: its radius, its speed, and radians of its mean motion."""

    position: complex
    velocity: complex
    time: float
    lowest_radius: float
    highest_radius: float


def fly(plan, radius_km, mu_km3_s2=MU_EARTH):
    """Start on the circle, and interpolate the trajectory's thrust linearly within each burn."""
    time_unit = math.sqrt(radius_km**3 / mu_km3_s2)
    gravity = 1e3 * mu_km3_s2 / radius_km**2
    times = np.array(plan.trajectory.time_s) / time_unit
    radial = np.array(plan.trajectory.acceleration_radial_m_s2) / gravity
    transverse = np.array(plan.trajectory.acceleration_transverse_m_s2) / gravity

    def rates(state, time, is_burn):
        position = complex(state[0], state[1])
        radius = abs(position)
        acceleration = -position / radius**3
        if is_burn:
            thrust = complex(np.interp(time, times, radial), np.interp(time, times, transverse))
            acceleration += thrust * position / radius
        return state[2], state[3], acceleration.real, acceleration.imag

    edges = [t for burn in plan.burns for t in (burn.start_s, burn.start_s + burn.duration_s)]
    edges = np.array([*edges, plan.time_of_flight_s]) / time_unit
    state, radii = [1.0, 0.0, 0.0, 1.0], []
    for arc in range(len(edges) - 1):
        start, end = edges[arc : arc + 2]
        if end - start > 1e-12 * end:
            grid = np.linspace(start, end, 200 + int(40 * (end - start)))
            path = odeint(rates, state, grid, (arc % 2 == 0,), rtol=1e-13, atol=1e-13, mxstep=10**6)
            state = path[-1]
            radii.extend(np.hypot(path[:, 0], path[:, 1]))
    return Flown(complex(*state[:2]), complex(*state[2:]), edges[-1], min(radii), max(radii))
