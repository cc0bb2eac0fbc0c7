import numpy as np
import pytest

from rephase.formats import utc
from rephase.formats.states import read_segments, state_at
from rephase.solvers.propagation import frames
from tests.formats.states.samples import EPOCH, circle, date, oem_kvn, opm_kvn, segment


def at(text, time_s=None):
    instant = None if time_s is None else EPOCH + round(time_s * utc.SECOND)
    found = state_at(read_segments(text), instant)
    return (found.instant - EPOCH) / utc.SECOND, found.state


@pytest.mark.parametrize("step_s", [10, 60, 240, 600, 3600, 5740])
@pytest.mark.parametrize(
    ("method", "degree"), [("", ""), ("Lagrange", 5), ("HERMITE", 7), ("LINEAR", 1)]
)
def test_a_state_is_right_for_its_instant_at_any_spacing(step_s, method, degree):
    times = step_s * np.arange(15)
    text = oem_kvn(segment(times, INTERPOLATION=method, INTERPOLATION_DEGREE=degree))
    for wanted in np.random.default_rng(step_s).uniform(0, times[-1], 8).round(3):
        time_s, state = at(text, wanted)
        assert time_s == wanted or (step_s > 240 and abs(time_s - wanted) <= step_s / 2)
        assert (np.abs(state - circle(time_s)) < np.repeat([1e-3, 1e-6], 3)).all()


@pytest.mark.parametrize(
    ("wanted", "time_s", "radius"),
    [
        (None, 0, 6928),
        (-50, 0, 6928),
        (590, 590, 6928),
        (600, 600, 7000),
        (610, 610, 7000),
        (1300, 1200, 7000),
        (1900, 2000, 7100),
        (9999, 2000, 7100),
    ],
)
@pytest.mark.parametrize("is_joined", [False, True])
def test_interpolation_never_crosses_an_impulse_or_a_gap(wanted, time_s, radius, is_joined):
    before, after = segment(range(0, 601, 60)), segment(range(600, 1201, 60), 7000)
    parts = [(before[0], before[1] + after[1])] if is_joined else [before, after]
    found_s, state = at(oem_kvn(*parts, segment([2000], 7100)), wanted)
    assert found_s == time_s
    assert state == pytest.approx(circle(time_s, radius), abs=1e-7)


def test_only_the_useable_span_is_used():
    span = {"USEABLE_START_TIME": date(90), "USEABLE_STOP_TIME": date(480)}
    text = oem_kvn(segment(range(0, 601, 60), **span))
    assert [at(text, wanted)[0] for wanted in (None, 10, 590)] == [90, 90, 480]


def test_of_several_opms_the_nearest_or_the_newest_is_taken():
    text = opm_kvn(0) + opm_kvn(900) + opm_kvn(300)
    assert [at(text, wanted)[0] for wanted in (None, 400)] == [900, 300]


def test_a_frame_of_date_may_be_frozen_at_another_epoch():
    _, state = at(opm_kvn(REF_FRAME="MOD", REF_FRAME_EPOCH="2000-01-01T11:58:55.816"))
    assert state == pytest.approx(frames.to_gcrf("EME2000", EPOCH, circle(0)), abs=1e-7)
