"""A file of each released format must read the same for ever. Never rebuild those files."""

from pathlib import Path

import pytest

from rephase.atlas import Atlas, file

FOLDER = Path(__file__).parent


def test_the_current_format_has_a_file():
    assert (FOLDER / f"format-{file.FORMAT_VERSION}.h5").is_file()


def test_format_1_is_read():
    atlas = Atlas.load(FOLDER / "format-1.h5")
    assert atlas.info.checksum == (
        "sha256:13f45eb25e39dfcab2f09795d8b17e258d861811da9e8d7a0f82723c1ea3f406"
    )
    assert atlas.info.build_settings["delta_l_nodes"] == 80
    assert atlas.info.accuracy["min_time/delta_l"].samples == 200
    assert atlas.contents.min_propellant.burns.sum() == 3014

    fastest = atlas.min_time(chi=10)
    assert (fastest.delta_l, fastest.lambda_1) == pytest.approx((5.00571144, 2.1001168))
    raised = atlas.radius_change(chi=5)
    assert (raised.delta_tau, raised.amplitude) == pytest.approx((3.87782652, -0.499298738))
    for smoothing, expected in [
        (0, (0.360750337, 0.106574081, -1.62528323)),
        (0.01, (0.361072958, 0.107180241, -1.60193607)),
    ]:
        found = atlas.min_propellant(8, eta=0.6, smoothing=smoothing)
        assert found.source == "table"
        assert (found.burn_fraction, found.lambda_0, found.lambda_1) == pytest.approx(expected)
