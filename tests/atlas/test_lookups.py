import math
import subprocess
import sys

import numpy as np
import pytest

from rephase.atlas import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L, default_atlas
from rephase.atlas.grid import Axis
from rephase.errors import InfeasibleError, InvalidRequestError, OutOfRangeError

atlas = default_atlas()


def test_floats_give_floats_that_agree_with_arrays():
    rng = np.random.default_rng(0)
    delta_l, eta = 10 ** rng.uniform(-3, 6, 300), rng.uniform(0, MAX_ETA, 300)
    cheapest, fastest = atlas.min_propellant(delta_l, eta=eta), atlas.min_time(delta_l=delta_l)
    assert np.array_equal(atlas.burn_fraction(delta_l, eta), cheapest.burn_fraction)
    for k in range(delta_l.size):
        for one, many in [
            (atlas.min_propellant(delta_l[k], eta=eta[k]), cheapest),
            (atlas.min_time(delta_l=delta_l[k]), fastest),
        ]:
            *numbers, source = *one.costates, *one
            *arrays, sources = *many.costates, *many
            assert {type(number) for number in numbers} == {float}
            assert numbers == pytest.approx([array[k] for array in arrays], rel=1e-10)
            assert source == sources[k]


@pytest.mark.parametrize("exact", [False, True])
def test_arguments_broadcast(exact):
    found = atlas.min_propellant([[5], [500]], eta=[0.1, 0.5, 0.9], exact=exact)
    assert {np.shape(field) for field in (*found, *found.costates)} == {(2, 3)}
    one = atlas.min_propellant(500, eta=0.9, exact=exact)
    assert found.burn_fraction[1, 2] == pytest.approx(one.burn_fraction, rel=1e-12)
    assert atlas.min_time(chi=np.empty((0, 2)), exact=exact).delta_l.shape == (0, 2)


def test_min_delta_l_and_max_chi_are_increasing_inverses():
    delta_l = np.geomspace(MIN_DELTA_L, MAX_DELTA_L, 100_001)
    chi = atlas.max_chi(delta_l)
    assert np.all(np.diff(chi) > 0)
    assert np.abs(atlas.min_delta_l(chi) / delta_l - 1).max() < 2e-15


def test_the_source_is_true():
    time_end, cost_end = (
        atlas.info.axes[f"{table}/delta_l"].max for table in ("min_time", "min_propellant")
    )
    either_side = np.array([1, 1 + 1e-9])
    assert atlas.min_time(delta_l=time_end * either_side).source.tolist() == ["table", "asymptotic"]
    found = atlas.min_propellant(cost_end * either_side, eta=0.5)
    assert found.source.tolist() == ["table", "asymptotic"]
    assert atlas.min_time(chi=10, exact=True).source == "solved"
    assert atlas.min_propellant(8, eta=0.5, exact=True).source == "solved"


def test_a_smoothing_without_a_table_is_solved():
    found = atlas.min_propellant(8, chi=27.3, smoothing=0.01)
    assert found.source == "solved"
    assert found.costates == pytest.approx((0.64131, 0.16178, -0.03302, 0.10688), abs=5e-6)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("eta", [0.0, MAX_ETA])
@pytest.mark.parametrize("delta_l", [MIN_DELTA_L, 7.0, MAX_DELTA_L])
def test_the_corners_are_inside_by_either_variable(delta_l, eta, exact):
    solved = atlas.min_propellant(delta_l, eta=eta, exact=True)
    found = atlas.min_propellant(delta_l, chi=solved.chi, exact=exact)
    assert found.burn_fraction == pytest.approx(solved.burn_fraction, rel=2e-3, abs=0)
    assert np.all(np.isfinite(found.costates))
    chi = atlas.min_time(delta_l=delta_l, exact=True).chi
    assert atlas.min_time(chi=chi, exact=exact).delta_l == pytest.approx(delta_l, rel=1e-5)


@pytest.mark.parametrize("as_array", [False, True])
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("delta_l", 0.999e-3),
        ("delta_l", 1.001e6),
        ("delta_l", math.nan),
        ("eta", -1e-9),
        ("eta", 1.0),
        ("eta", math.inf),
        ("chi", 0.0),
        ("chi", 1e12),
    ],
)
def test_out_of_range_gives_the_valid_range(field, value, as_array):
    look_up = {
        "delta_l": lambda x: atlas.min_propellant(x, eta=0.5),
        "eta": lambda x: atlas.burn_fraction(10.0, x),
        "chi": lambda x: atlas.min_time(chi=x),
    }[field]
    with pytest.raises(OutOfRangeError) as caught:
        look_up(np.append(np.full(20_000, 0.5), value) if as_array else value)
    valid = atlas.info.ranges[field]
    assert caught.value.field == field
    assert caught.value.facts == {"valid_min": valid.min, "valid_max": valid.max}
    look_up(np.array([valid.min, valid.max]))


@pytest.mark.parametrize("exact", [False, True])
def test_chi_is_refused_when_too_large_or_too_small_for_delta_l(exact):
    max_chi = atlas.min_time(delta_l=10.0, exact=exact).chi
    with pytest.raises(InfeasibleError) as caught:
        atlas.min_propellant(10.0, chi=[1.0, max_chi * (1 + 1e-6)], exact=exact)
    assert caught.value.facts == {"max_chi": max_chi}
    for chi in (1e-6 * max_chi, -1.0, math.nan):
        with pytest.raises(OutOfRangeError) as caught:
            atlas.min_propellant(10.0, chi=chi, exact=exact)
        assert caught.value.facts["valid_min"] == pytest.approx(2e-6 * max_chi, rel=1e-5)


@pytest.mark.parametrize(
    "look_up",
    [
        lambda: atlas.min_time(),
        lambda: atlas.min_time(chi=1, delta_l=2),
        lambda: atlas.min_propellant(5),
        lambda: atlas.min_propellant(5, eta=0.5, chi=1),
        lambda: atlas.min_propellant(5, eta=0.5, smoothing=-1),
        lambda: atlas.burn_fraction([1, 2], [0.1, 0.2, 0.3]),
        lambda: atlas.max_chi("soon"),
    ],
)
def test_malformed_requests_are_refused(look_up):
    with pytest.raises(InvalidRequestError):
        look_up()


def test_an_axis_finds_the_same_cells_as_a_binary_search():
    rng = np.random.default_rng(0)
    nodes = np.cumsum(10 ** rng.uniform(-7, 1, 500))
    x = np.concatenate([nodes, np.nextafter(nodes[1:], 0), rng.uniform(nodes[0], nodes[-1], 999)])
    expected = np.minimum(np.searchsorted(nodes, x, side="right"), nodes.size - 1) - 1
    axis = Axis(nodes)
    assert np.array_equal(axis.locate(x)[0], expected)
    assert [axis.locate(value)[0] for value in x.tolist()] == expected.tolist()


def test_look_ups_and_build_help_load_neither_numba_nor_scipy():
    program = """
import sys
import build_atlas.command, rephase.solvers.linear.approximations
from rephase.atlas import default_atlas
atlas = default_atlas()
atlas.min_time(chi=[1.0, 1e10]).costates, atlas.min_propellant([5.0, 1e5], chi=[1.0, 1e9]).costates
assert not {"numba", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("eta", [0.2, 0.6, 0.9])
def test_chi_is_the_phase_that_a_burn_a_coast_and_a_burn_gain(eta):
    # Over many revolutions, thrust along the track changes the drift by 3 per unit of time.
    delta_l = 1000.0
    burn, coast = 0.5 * (1 - eta) * delta_l, eta * delta_l
    found = default_atlas().min_propellant(delta_l, eta=eta)
    assert found.chi == pytest.approx(3 * burn * (burn + coast), rel=1e-3)
