"""Slices of the atlas, against single look-ups and exact solutions."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest

from rephase.atlas import Atlas, default_atlas
from rephase.planning.atlas_queries.slices import MinPropellantSliceQuery, min_propellant_slice
from rephase.solvers.linear import min_propellant
from tests.service.running import problem

CURVE, MAPS = "/v1/atlas/min-time/slice", "/v1/atlas/min-propellant/slice"
QUANTITIES = ("lambda_0", "lambda_1", "burn_fraction")


def get(service, path, **query):
    return service.get(path, params=query).raise_for_status().json()


def maps_of(atlas, **query):
    return min_propellant_slice(MinPropellantSliceQuery(**query), atlas)


@pytest.mark.parametrize(("spacing", "middle"), [("log", 1e4), ("linear", 50_000_000.5)])
def test_the_curve_is_made_of_look_ups(service, spacing, middle):
    curve = get(service, CURVE, chi_min=1, chi_max=1e8, points=3, spacing=spacing)
    assert curve["chi"] == pytest.approx([1, middle, 1e8])
    del curve["atlas"]
    for index, chi in enumerate(curve["chi"]):
        single = get(service, "/v1/atlas/min-time", chi=chi)
        for name, values in curve.items():
            assert values[index] == pytest.approx(single[name])


def test_the_maps_are_made_of_look_ups_over_the_whole_range(service):
    whole = {"delta_l_min": 1e-3, "delta_l_max": 1e6, "eta_min": 0, "eta_max": 1 - 1e-6}
    maps = get(service, MAPS, **whole, delta_l_points=7, eta_points=4, spacing="log")
    assert maps["source"] == 4 * ["table"] + 3 * ["asymptotic"]
    assert [burns[0] for burns in maps["burns"][:4]] == 4 * [1]
    assert maps["burns"][4:] == 3 * [4 * [None]]
    for row, column in np.ndindex(7, 4):
        point = {"delta_l": maps["delta_l"][row], "eta": maps["eta"][column]}
        single = get(service, "/v1/atlas/min-propellant", **point)
        for name in QUANTITIES:
            assert maps[name][row][column] == pytest.approx(single[name])


def test_burn_counts_are_those_of_exact_solutions():
    atlas = default_atlas()
    maps = maps_of(atlas, delta_l_points=30, eta_points=10)
    exact = [
        [
            len(min_propellant.solve(delta_l, (1 - eta**2) * atlas.max_chi(delta_l)).burns)
            for eta in maps.eta
        ]
        for delta_l in maps.delta_l
    ]
    assert len(np.unique(exact)) > 1
    # A point within half a cell of a boundary may take the count from its other side.
    assert np.mean(np.equal(maps.burns, exact)) > 0.97


def test_lambda_1_is_not_blended_across_its_largest_jump():
    table = default_atlas().contents.min_propellant
    steps = np.abs(np.diff(table.lambda_1[:, :-1], axis=0))
    row, column = np.unravel_index(steps.argmax(), steps.shape)
    delta_l, eta = table.delta_l[row : row + 2], table.eta[column : column + 2]
    cell = {"delta_l_min": delta_l[0], "delta_l_max": delta_l[1]}
    maps = maps_of(default_atlas(), **cell, eta_min=eta[0], eta_max=eta[1])
    sides = table.lambda_1[row : row + 2, column].tolist()
    assert sorted({values[0] for values in maps.lambda_1[1:-1]}) == pytest.approx(sorted(sides))


def test_a_partial_atlas_leaves_blanks():
    whole = default_atlas()
    table = whole.contents.min_propellant
    rows, columns = table.delta_l < 60, table.eta > 0.5
    kept = {name: getattr(table, name)[rows][:, columns] for name in (*QUANTITIES, "burns")}
    part = dataclasses.replace(table, delta_l=table.delta_l[rows], eta=table.eta[columns], **kept)
    atlas = Atlas(dataclasses.replace(whole.contents, min_propellant=part))
    maps, expected = (maps_of(each, delta_l_points=2, eta_points=2) for each in (atlas, whole))
    assert maps.source == ["table", None]
    for name in (*QUANTITIES, "burns"):
        assert getattr(maps, name) == [[None, getattr(expected, name)[0][1]], [None, None]]
    assert set(maps_of(atlas, delta_l_min=100).source) == {None}


def test_slices_never_load_numba():
    script = (
        "import sys; from rephase.atlas import default_atlas\n"
        "from rephase.planning.atlas_queries import slices\n"
        "slices.min_time_slice(slices.MinTimeSliceQuery(), default_atlas())\n"
        "slices.min_propellant_slice(slices.MinPropellantSliceQuery(), default_atlas())\n"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("path", "field", "value", "code"),
    [
        (CURVE, "chi_min", 0, "out_of_range"),
        (CURVE, "chi_max", 1e300, "out_of_range"),
        (CURVE, "chi_min", 1e4, "invalid_request"),
        (CURVE, "points", 5001, "invalid_request"),
        (CURVE, "spacing", "cubic", "invalid_request"),
        (MAPS, "delta_l_max", "nan", "invalid_request"),
        (MAPS, "delta_l_points", 501, "invalid_request"),
        (MAPS, "eta_points", 1, "invalid_request"),
        (MAPS, "eta_min", 0.95, "invalid_request"),
        (MAPS, "eta_max", 1, "out_of_range"),
    ],
)
def test_refusals_name_the_parameter(service, path, field, value, code):
    document = problem(service.get(path, params={field: value}), 422, code)
    assert [error["field"] for error in document["errors"]] == [field]
