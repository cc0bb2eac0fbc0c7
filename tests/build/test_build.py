import dataclasses

import numpy as np
import pytest

from build_atlas.build import build
from build_atlas.settings import PRESETS, Preset
from rephase.atlas import Atlas, default_atlas
from rephase.errors import NotConvergedError
from rephase.solvers.linear import min_propellant
from tests.build.running import TINY, run
from tests.reference import cases


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    path = tmp_path_factory.mktemp("build") / "new folder" / "atlas.h5"
    result = run("--preset=quick", "--workers=2", "--output", path)
    assert result.exit_code == 0, result.output
    return Atlas.load(path)


@pytest.fixture(scope="module")
def smoothed_paper():
    """The paper's rectangle, coarsely, with a smoothed table."""
    sizes = {"min_time_nodes": 2000, "delta_l_nodes": 80, "eta_nodes": 13, "samples": 50}
    settings = dataclasses.replace(PRESETS[Preset.PAPER], max_delta_l=10, smoothing=0.1, **sizes)
    return Atlas(build(settings))


def test_the_quick_atlas_is_usable_and_knows_its_accuracy(quick):
    stated = quick.info.accuracy["min_propellant/burn_fraction"]
    assert 0 < stated.median < stated.worst < 0.01
    for case in cases("linear_min_propellant"):
        found = quick.min_propellant(case["delta_l"], eta=case["eta"])
        assert found.burn_fraction == pytest.approx(case["burn_fraction"], rel=stated.worst)
        assert found.source != "solved"
    for case in cases("linear_min_time"):
        assert quick.min_delta_l(case["chi"]) == pytest.approx(case["delta_l"], rel=1e-5)


def test_the_atlas_does_not_depend_on_the_number_of_workers(quick):
    assert Atlas(build(PRESETS[Preset.QUICK])).info.checksum == quick.info.checksum


def test_the_number_of_burns_is_stored(quick):
    table = quick.contents.min_propellant
    assert set(table.burns[table.delta_l < 5, 1:].flat) == {2}
    assert set(table.burns[:, 1:].flat) == {2, 4}


def test_the_shipped_atlas_is_the_default_preset():
    settings, shipped = PRESETS[Preset.DEFAULT], default_atlas().contents
    assert shipped.build_settings == dataclasses.asdict(settings)
    np.testing.assert_allclose(shipped.min_time.delta_l, settings.min_time_axis(), rtol=1e-11)
    np.testing.assert_allclose(shipped.min_propellant.delta_l, settings.delta_l_axis(), rtol=1e-11)
    np.testing.assert_allclose(shipped.min_propellant.eta, settings.eta_axis(0), rtol=1e-11)


def test_the_paper_preset_is_the_grid_of_section_iv_b():
    settings = PRESETS[Preset.PAPER]
    np.testing.assert_allclose(settings.delta_l_axis(), 0.125 * np.arange(1, 1001))
    np.testing.assert_allclose(settings.eta_axis(0), 0.001 * np.arange(300, 901))


def test_points_outside_a_partial_table_are_solved(smoothed_paper):
    delta_l, eta = [5, 5, 500], [0.5, 0.95, 0.5]
    found = smoothed_paper.min_propellant(delta_l, eta=eta)
    exact = default_atlas().min_propellant(delta_l, eta=eta, exact=True)
    assert found.source.tolist() == ["table", "solved", "solved"]
    assert found.burn_fraction[1:] == pytest.approx(exact.burn_fraction[1:], rel=1e-9)
    assert np.array_equal(smoothed_paper.burn_fraction(delta_l, eta), found.burn_fraction)


@pytest.mark.parametrize(("smoothing", "source"), [(0, "table"), (0.1, "table"), (0.2, "solved")])
def test_each_smoothing_is_answered_from_its_own_table(smoothed_paper, smoothing, source):
    found = smoothed_paper.min_propellant(8, eta=0.6, smoothing=smoothing)
    exact = min_propellant.solve(8, found.chi, smoothing)
    assert found.source == source
    assert found.burn_fraction == pytest.approx(exact.burn_fraction, rel=1e-4)


def test_a_smoothed_table_survives_the_file(tmp_path):
    path = tmp_path / "atlas.h5"
    assert run(*TINY, "--smoothing=0.01", "--workers=1", "-o", path).exit_code == 0
    atlas = Atlas.load(path)
    assert atlas.info.smoothing == 0.01
    assert atlas.info.accuracy["min_propellant_smoothed/burn_fraction"].samples == 5
    sources = atlas.min_propellant([10, 1000], eta=0.5, smoothing=0.01).source
    assert sources.tolist() == ["table", "solved"]


def test_a_failed_node_is_named_and_the_old_file_kept(tmp_path, monkeypatch):
    def solve_unless_long(delta_l, *arguments, solve=min_propellant.solve):
        if delta_l == 20:
            raise NotConvergedError("It gave up.")
        return solve(delta_l, *arguments)

    monkeypatch.setattr(min_propellant, "solve", solve_unless_long)
    path = tmp_path / "atlas.h5"
    path.write_text("old")
    result = run(*TINY, "--max-delta-l=20", "--workers=1", "-o", path)
    assert result.exit_code == 1
    assert "node delta_l = 20.0, eta = 0.0. It gave up." in result.output
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--eta-nodes=1", "eta_nodes must be at least"),
        ("--delta-l-nodes=1000000000000", "eta_nodes must be at most"),
        ("--smoothing=nan", "smoothing must be"),
        ("--max-delta-l=0", "max_delta_l = 0"),
    ],
)
def test_bad_settings_are_refused(tmp_path, option, message):
    result = run(option, "-o", tmp_path / "atlas.h5")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert message in result.output


def test_an_unusable_output_is_refused(tmp_path):
    (tmp_path / "file").touch()
    assert "is not a file" in run("-o", tmp_path).output
    assert "Cannot write" in run("-o", tmp_path / "file" / "atlas.h5").output
