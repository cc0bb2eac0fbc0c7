"""The shipped atlas keeps its promises, against the reference values and the solvers."""

import numpy as np
import pytest

from build_atlas import sampling
from rephase.atlas import default_atlas
from tests.reference import cases

atlas = default_atlas()


def columns(name, *keys):
    return (np.array([case[key] for case in cases(name)]) for key in keys)


@pytest.mark.parametrize(("exact", "bound"), [(False, 1e-5), (True, 1e-8)])
def test_min_time_matches_the_reference(exact, bound):
    chi, delta_l = columns("linear_min_time", "chi", "delta_l")
    assert atlas.min_time(chi=chi, exact=exact).delta_l == pytest.approx(delta_l, rel=bound)
    assert atlas.min_time(delta_l=delta_l, exact=exact).chi == pytest.approx(chi, rel=bound)


@pytest.mark.parametrize(("exact", "bound"), [(False, 2e-3), (True, 1e-6)])
def test_min_propellant_matches_the_reference(exact, bound):
    delta_l, eta, chi, cost = columns(
        "linear_min_propellant", "delta_l", "eta", "chi", "burn_fraction"
    )
    for given in ({"eta": eta}, {"chi": chi}):
        found = atlas.min_propellant(delta_l, exact=exact, **given)
        assert found.burn_fraction == pytest.approx(cost, rel=bound)


def test_min_time_over_the_whole_range():
    seam = atlas.info.axes["min_time/delta_l"].max
    delta_l = sampling.delta_l_anywhere(np.random.default_rng(7), 5000, seam)
    exact = atlas.min_time(delta_l=delta_l, exact=True)
    found = atlas.min_time(chi=exact.chi)
    assert np.abs(found.delta_l / delta_l - 1).max() < 1e-5
    assert np.abs(found.lambda_1 - exact.lambda_1)[delta_l < seam].max() < 0.02
    assert np.abs(found.lambda_1 - exact.lambda_1).max() < 0.25


def test_min_propellant_over_the_whole_range():
    seam = atlas.info.axes["min_propellant/delta_l"].max
    delta_l, eta = sampling.points_anywhere(np.random.default_rng(7), 10_000, seam).T
    exact = atlas.min_propellant(delta_l, eta=eta, exact=True)
    for given in ({"eta": eta}, {"chi": exact.chi}):
        found = atlas.min_propellant(delta_l, **given)
        errors = np.abs(found.burn_fraction / exact.burn_fraction - 1)
        assert errors.max() < 2e-3
        assert np.median(errors) < 1e-4


def test_costates_past_the_table_are_usually_in_the_right_cluster():
    rng = np.random.default_rng(7)
    delta_l, eta = rng.uniform(300, 30_000, 500), rng.uniform(0.5, 0.999, 500)
    exact = atlas.min_propellant(delta_l, eta=eta, exact=True)
    found = atlas.min_propellant(delta_l, eta=eta)
    assert np.percentile(np.abs(found.lambda_1 - exact.lambda_1), 75) < 0.2
    assert found.lambda_0 == pytest.approx(exact.lambda_0, rel=0.01)


def test_costates_are_not_blended_across_a_jump():
    """At ΔL = 21, λ1 jumps near η = 0.38 (the paper's Fig. 6)."""
    table = atlas.contents.min_propellant
    row = np.searchsorted(table.delta_l, 21.0)
    column = np.abs(np.diff(table.lambda_1[row])).argmax()
    ends = table.lambda_1[row, column : column + 2].tolist()
    assert abs(ends[1] - ends[0]) > 1
    eta = np.linspace(*table.eta[column : column + 2], 20)[:-1]
    assert set(atlas.min_propellant(table.delta_l[row], eta=eta).lambda_1) == set(ends)


def test_the_stored_accuracy_is_within_the_promise():
    accuracy = atlas.info.accuracy
    assert 0 < accuracy["min_time/delta_l"].worst < 1e-5
    assert 0 < accuracy["min_propellant/burn_fraction"].worst < 2e-3
    assert 0 < accuracy["min_propellant/burn_fraction"].median < 1e-4
