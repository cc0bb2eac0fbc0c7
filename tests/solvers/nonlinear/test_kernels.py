"""The hand-derived equations against the Hamiltonian, and the jets against differences.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rephase.solvers.jit import kernel
from rephase.solvers.nonlinear.dynamics import Engine, State, angle, rates, switching
from rephase.solvers.nonlinear.kepler import coast
from rephase.solvers.nonlinear.shooting import ShootingProblem, jacobian, shoot

ENGINE = Engine(a_max=0.03, inverse_exhaust_speed=0.8)


def random_state(seed):
    random = np.random.default_rng(seed)
    return State(*random.uniform(-0.3, 0.3, 4), random.uniform(0, 0.3), *random.normal(size=5))


def hamiltonian(y, longitude):
    """Eq. 44 at full throttle, with the B of Eq. 2 written out."""
    p, cos, sin = 1 + y.delta_p, math.cos(longitude), math.sin(longitude)
    w = 1 + y.f * cos + y.g * sin
    b = math.sqrt(p) * np.array(
        [[0, 2 * p / w], [sin, ((w + 1) * cos + y.f) / w], [-cos, ((w + 1) * sin + y.g) / w]]
    )
    primer = np.linalg.norm(b.T @ [y.lambda_p, y.lambda_f, y.lambda_g])
    mass = 1 - ENGINE.inverse_exhaust_speed * y.impulse
    return (y.lambda_t + ENGINE.a_max * (y.switching_threshold - primer / mass)) * p**1.5 / w**2


@pytest.mark.parametrize("seed", range(5))
def test_rates_are_hamiltons_equations(seed):
    y, longitude = random_state(seed), 1.3 * seed

    def slope(name):
        up, down = (y._replace(**{name: getattr(y, name) + h}) for h in (1e-6, -1e-6))
        return (hamiltonian(up, longitude) - hamiltonian(down, longitude)) / 2e-6

    expected = State(
        *(slope(name) for name in ("lambda_p", "lambda_f", "lambda_g")),
        slope("lambda_t") - 1,
        slope("switching_threshold"),
        *(-slope(name) for name in ("delta_p", "f", "g", "delta_t", "impulse")),
    )
    assert rates(y, angle(longitude), ENGINE) == pytest.approx(expected, abs=1e-8)


def integrate(y, start, end, engine):
    path = solve_ivp(
        lambda at, y: rates(State(*y), angle(at), engine),
        (start, end),
        y,
        "DOP853",
        rtol=1e-12,
        atol=1e-13,
    )
    return State(*path.y[:, -1])


@pytest.mark.parametrize("seed", range(5))
def test_a_coast_in_closed_form_matches_integration(seed):
    y = random_state(seed)
    assert coast(y, 0.7, 15.0) == pytest.approx(integrate(y, 0.7, 15.7, Engine(0.0)), abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("engine", [ENGINE, ENGINE._replace(a_max=0.0)], ids=["burn", "coast"])
def test_the_slope_at_a_switch_is_the_same_on_both_sides(engine, seed):
    y = random_state(seed)
    y = y._replace(switching_threshold=y.switching_threshold + switching(y, 2.0, ENGINE).level)
    ahead, behind = (
        switching(integrate(y, 2.0, 2.0 + h, engine), 2.0 + h, ENGINE).level for h in (1e-5, -1e-5)
    )
    assert switching(y, 2.0, ENGINE).slope == pytest.approx((ahead - behind) / 2e-5, abs=1e-7)


@kernel
def residuals_and_jacobian(problem, unknowns):
    return shoot(problem, unknowns, 1e-13).residuals, jacobian(problem, unknowns, 1e-13)


@pytest.mark.parametrize(
    ("problem", "unknowns"),
    [
        (ShootingProblem(ENGINE, -0.5, 7.0, True), [0, -0.4, 0.1, 1.2, 7.0]),
        (
            ShootingProblem(ENGINE, 0.5, 30.0, False),
            [40, 0.3, 0.1, -1.7, 0.6, 1.9, 0.004, 26.6, 0.9],
        ),
        (ShootingProblem(Engine(0.01, 0.0, 0.05), -0.3, 9.0, False), [9, 0.3, 0.1, 1.7, 9.0]),
    ],
    ids=["fastest", "bang-bang", "smoothed"],
)
def test_the_jacobian_matches_differences(problem, unknowns):
    unknowns = np.array(unknowns, dtype=float)
    _, matrix = residuals_and_jacobian(problem, unknowns)
    differences = [
        (
            residuals_and_jacobian(problem, unknowns + h)[0]
            - residuals_and_jacobian(problem, unknowns - h)[0]
        )
        / 2e-5
        for h in 1e-5 * np.eye(len(unknowns))[int(problem.min_time) :]
    ]
    assert matrix == pytest.approx(np.transpose(differences), rel=1e-6, abs=1e-7)
