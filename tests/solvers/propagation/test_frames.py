"""The frames against astropy's, which reads the IERS's daily series."""

import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers

from rephase.formats import utc
from rephase.solvers.propagation import frames

FRAMES = ("GCRF", "ICRF", "EME2000", "MOD", "TOD", "TEME", "ITRF")
RANDOM = np.random.default_rng(11)
INSTANTS = np.append(
    RANDOM.integers(utc.parse("1980-01-01"), utc.parse("2025-01-01"), 30),
    [utc.parse("2016-12-31T23:59:50"), utc.parse("2017-01-01T00:00:10")],
)
STATES = RANDOM.normal(size=(len(INSTANTS), 2, 3))
STATES = (STATES / np.linalg.norm(STATES, axis=2, keepdims=True) * [[7000], [7.5]]).reshape(-1, 6)


@pytest.fixture(autouse=True)
def offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def times():
    return Time(utc.labels(INSTANTS), scale="utc")


def in_astropy(frame):
    given = coordinates.CartesianRepresentation(
        STATES[:, :3].T * units.km,
        differentials=coordinates.CartesianDifferential(STATES[:, 3:].T * units.km / units.s),
    )
    turned = coordinates.GCRS(given, obstime=times()).transform_to(frame)
    return turned.cartesian.xyz.to_value("km").T, turned.velocity.d_xyz.to_value("km/s").T


@pytest.mark.parametrize(
    ("name", "frame", "tolerance_km"),
    [
        ("ITRF", lambda t: coordinates.ITRS(obstime=t), 1e-3),
        ("TEME", lambda t: coordinates.TEME(obstime=t), 1e-5),
        ("TOD", lambda t: coordinates.TETE(obstime=t), 1e-5),
        ("MOD", lambda t: coordinates.PrecessedGeocentric(equinox=t, obstime=t), 1e-5),
        ("EME2000", lambda t: coordinates.PrecessedGeocentric(obstime=t), 1e-5),
    ],
)
def test_states_agree_with_astropy(name, frame, tolerance_km):
    position, velocity = in_astropy(frame(times()))
    ours = frames.from_gcrf(name, INSTANTS, STATES)
    assert np.abs(ours[:, :3] - position).max() < tolerance_km
    assert np.abs(ours[:, 3:] - velocity).max() < 2e-6


def test_the_sidereal_angle_agrees_with_astropy():
    theirs = times().sidereal_time("apparent", "greenwich").radian
    assert frames.sidereal_angle(INSTANTS) == pytest.approx(theirs, abs=1.5e-7)


@pytest.mark.parametrize("frame", FRAMES)
def test_to_gcrf_undoes_from_gcrf_for_one_state_or_many(frame):
    there = frames.from_gcrf(frame, INSTANTS, STATES)
    assert frames.to_gcrf(frame, INSTANTS, there) == pytest.approx(STATES, abs=1e-10)
    one = frames.to_gcrf(frame, int(INSTANTS[3]), there[3].tolist())
    assert one == pytest.approx(STATES[3], abs=1e-10)
    assert frames.to_gcrf(frame, INSTANTS, there[3])[3] == pytest.approx(one, abs=1e-10)


def test_past_the_table_the_earth_turns_evenly():
    days = utc.parse("2090-01-01") + np.array([0, 86400 * utc.SECOND])
    first, second = frames.rotation_from_gcrf("ITRF", days)
    turn = np.arccos((np.trace(second @ first.T) - 1) / 2)
    assert turn == pytest.approx(frames.EARTH_ROTATION_RAD_S * 86400 - 2 * np.pi, abs=1e-8)


def test_the_span_of_the_table_ends_where_the_pole_stops_moving():
    def pole_step(instant, days):
        instants = instant + np.array([0, days * 86400 * utc.SECOND])
        poles = frames.from_gcrf("ITRF", instants, frames.to_gcrf("TOD", instants, np.eye(6)[2]))
        return np.linalg.norm(poles[1, :2] - poles[0, :2])

    first, last = frames.earth_orientation_span()
    assert max(pole_step(first, -1), pole_step(last, 1)) < 1e-13
    assert min(pole_step(first, 1), pole_step(last, -1)) > 1e-10
