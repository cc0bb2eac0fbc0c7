"""Requests, and checks of their plans that share no code with the solver.

Equation numbers are those of Serra, Arzelier and Rondepierre.
"""

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

from rephase.planning.out_of_plane import OutOfPlaneRequest
from tests.cartesian import MU_EARTH


def body(axis_km, e, start, end, initial, final=(0.0, 0.0), **more):
    return {
        "semi_major_axis_km": axis_km,
        "eccentricity": e,
        "initial_anomaly_rad": start,
        "final_anomaly_rad": end,
        "initial_state": {"position_m": initial[0], "velocity_m_s": initial[1]},
        "final_state": {"position_m": final[0], "velocity_m_s": final[1]},
    } | more


def rendezvous(*arguments, **more):
    return OutOfPlaneRequest.model_validate(body(*arguments, **more))


def random_requests(count, seed):
    """Mostly under a revolution, where the cases are many, and often on a degenerate value."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return float(rng.choice(values))

    def state():
        return pick(0, *rng.normal(0, 5000, 3)), pick(0, *rng.normal(0, 1, 3))

    for _ in range(count):
        e = pick(
            0, 10 ** rng.uniform(-14, -1), 1 - 10 ** rng.uniform(-3, -1), *rng.random(5) * 0.95
        )
        start = pick(rng.integers(-4, 5) * math.pi / 2, math.acos(-e), *rng.uniform(-7, 7, 5))
        nudge = pick(0, 0, -1, 1) * 10 ** rng.uniform(-14, -3)
        sweep = pick(
            rng.integers(1, 4) * math.pi + nudge,
            10 ** rng.uniform(-3, 0),
            rng.uniform(math.tau, 20),
            *rng.uniform(5.3, math.tau, 2),  # C3 and C4 need most of a revolution.
            *rng.uniform(0.01, math.tau, 4),
        )
        yield rendezvous(7000 / (1 - e), e, start, start + sweep, state(), state())


def mean_motion(request):
    return math.sqrt((request.mu_km3_s2 or MU_EARTH) / request.semi_major_axis_km**3)


def constants(request, anomaly, state):
    """One term of the paper's Eq. 9, by way of the transformed state and Eq. 6."""
    e, cos, sin = request.eccentricity, math.cos(anomaly), math.sin(anomaly)
    r, rate = 1 + e * cos, mean_motion(request) * (1 - e * e) ** -1.5
    y, slope = state.position_m, state.velocity_m_s / (rate * r * r)
    return rate * np.array([[cos, -sin], [sin, cos]]) @ [r * y, r * slope - e * sin * y]


def z_f(request):
    final = constants(request, request.final_anomaly_rad, request.final_state)
    return final - constants(request, request.initial_anomaly_rad, request.initial_state)


def effects(request, anomalies):
    """The columns R(θ)/r(θ) of Eq. 10."""
    cos, sin = np.cos(anomalies), np.sin(anomalies)
    return np.array([-sin, cos]) / (1 + request.eccentricity * cos)


def grid(request, count):
    return np.linspace(request.initial_anomaly_rad, request.final_anomaly_rad, count)


def assert_certified(request, plan, tolerance=1e-9):
    """The final state is reached, and the primer meets Theorem 1."""
    anomalies = np.array([impulse.anomaly_rad for impulse in plan.impulses])
    sizes = np.array([impulse.delta_v_m_s for impulse in plan.impulses])
    multipliers, z = np.array([plan.primer.lambda_1, plan.primer.lambda_2]), z_f(request)
    scale = np.hypot(*constants(request, request.initial_anomaly_rad, request.initial_state))
    scale += np.hypot(*z)
    ends = [request.initial_anomaly_rad, *anomalies, request.final_anomaly_rad]
    assert ends == sorted(ends)
    columns = effects(request, anomalies)
    assert np.hypot(*(columns @ sizes - z)) <= tolerance * scale
    assert np.all(np.abs(multipliers @ columns - np.sign(sizes)) <= tolerance)
    assert np.abs(multipliers @ effects(request, grid(request, 500))).max() <= 1 + tolerance
    assert math.isclose(plan.delta_v_m_s, np.abs(sizes).sum(), rel_tol=1e-12)
    assert abs(plan.primer.peak - (len(sizes) > 0)) <= tolerance


def linear_programme(request, count=3001):
    """The least cost with impulses allowed on a grid: an upper bound that tends to the optimum."""
    columns, z = effects(request, grid(request, count)), z_f(request)
    size = np.hypot(*z)
    matrix = np.hstack([columns, -columns])
    result = linprog(np.ones(2 * count), A_eq=matrix, b_eq=z / size, options={"presolve": False})
    assert result.success
    return result.fun * size


def fly(request, plan):
    """Integrate Eq. 1 and the anomaly in time. Returns the anomalies met, and the last state."""
    e, n = request.eccentricity, mean_motion(request)

    def rates(_, state):
        anomaly, position, velocity = state
        closeness = (1 + e * math.cos(anomaly)) / (1 - e * e)
        turning = n * closeness**2 * math.sqrt(1 - e * e)
        return turning, velocity, -n * n * closeness**3 * position

    first = request.initial_state
    state = np.array([request.initial_anomaly_rad, first.position_m, first.velocity_m_s])
    stops = [(impulse.time_s, impulse.delta_v_m_s) for impulse in plan.impulses]
    now, anomalies = 0.0, []
    for time, delta_v in [*stops, (plan.time_of_flight_s, 0.0)]:
        path = solve_ivp(rates, (now, time), state, method="DOP853", rtol=1e-13, atol=1e-14)
        now, state = time, path.y[:, -1] + [0, 0, delta_v]
        anomalies.append(state[0])
    return anomalies, state[1], state[2]
