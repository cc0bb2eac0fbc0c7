import numpy as np
import pytest

from rephase.solvers.linear import approximations as paper
from rephase.solvers.linear.min_propellant import solve
from rephase.solvers.linear.min_time import solve_from_delta_l

DELTA_L = np.geomspace(1e-2, 125, 400)


@pytest.fixture(scope="module")
def exact():
    return np.array([solve_from_delta_l(delta_l) for delta_l in DELTA_L]).T


def test_equation_25_errs_by_up_to_1_35_percent(exact):
    chi, *_ = exact
    assert np.abs(paper.fitted_delta_l(chi) / DELTA_L - 1).max() == pytest.approx(0.0135, abs=3e-4)


def test_equation_26_inverts_equation_25():
    chi = np.array([1e-3, 0.19, 0.25, 1.0, 30.0, 190.0, 240.0, 1e5])
    assert paper.fitted_chi(paper.fitted_delta_l(chi)) == pytest.approx(chi, rel=1e-12)
    assert paper.fitted_chi(paper.fitted_delta_l(10.0)) == pytest.approx(10.0, rel=1e-12)


def test_equation_22_follows_lambda_1(exact):
    _, _, lambda_1, _ = exact
    assert np.median(np.abs(paper.fitted_lambda_1(DELTA_L) - lambda_1)) < 0.1


@pytest.mark.parametrize(
    ("delta_l", "limit_delta_l", "limit_lambda_0"),
    [
        (1e-2, paper.short_term_delta_l, paper.short_term_lambda_0),
        (1e5, paper.long_term_delta_l, paper.long_term_lambda_0),
    ],
)
def test_the_limits_are_approached(delta_l, limit_delta_l, limit_lambda_0):
    eta, max_chi = 0.6, solve_from_delta_l(delta_l).chi
    solution = solve(delta_l, (1 - eta**2) * max_chi)
    assert limit_delta_l(max_chi) == pytest.approx(delta_l, rel=1e-4)
    assert limit_lambda_0(delta_l, eta) == pytest.approx(solution.lambda_0, rel=1e-4)
    assert paper.limit_burn_fraction(eta) == pytest.approx(solution.burn_fraction, rel=1e-4)
