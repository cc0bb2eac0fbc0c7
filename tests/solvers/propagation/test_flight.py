import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rephase.solvers.propagation.flight import Craft, propagate
from rephase.solvers.propagation.gravity import MU_KM3_S2, RADIUS_KM
from tests.solvers.propagation.flights import (
    DAY_S,
    INERT,
    MONTH_S,
    NO_BURNS,
    SMALLSAT,
    at_perigee,
    distance_m,
    environment,
    ours,
    random_burns,
    satkits,
)

LOW, GEO = at_perigee(550, 53), at_perigee(35786, 0)
NO_DRAG = SMALLSAT._replace(drag_m2_kg=0.0)
BURNS = random_burns(600, MONTH_S)
MONTH = environment(MONTH_S)


def test_a_month_in_low_orbit_agrees_with_satkit():
    in_vacuum = satkits(LOW, [MONTH_S], NO_DRAG, BURNS)
    in_air = satkits(LOW, [MONTH_S], SMALLSAT, BURNS, tolerance=1e-8)
    assert distance_m(ours(LOW, [MONTH_S], NO_DRAG, BURNS), in_vacuum) < 100.0
    drag_m = distance_m(in_air, in_vacuum)
    assert distance_m(ours(LOW, [MONTH_S], SMALLSAT, BURNS), in_air) < 0.01 * drag_m


def test_two_months_in_geo_agree_with_satkit():
    flight = GEO, np.linspace(0.0, 2 * MONTH_S, 7), NO_DRAG, random_burns(20, 2 * MONTH_S, 2e4)
    assert distance_m(ours(*flight), satkits(*flight)) < np.radians(0.0005) * 42164e3


@pytest.mark.parametrize("inclination_deg", [0, 90, 150, 180])
@pytest.mark.parametrize("eccentricity", [0.0, 0.05, 0.7])
def test_a_keplerian_orbit_closes(inclination_deg, eccentricity):
    state = at_perigee(400, inclination_deg, eccentricity)
    period_s = 2 * np.pi * np.sqrt((state[0] / (1.0 - eccentricity)) ** 3 / MU_KM3_S2)
    flown = ours(state, period_s * np.arange(21), degree=0, sun_and_moon=False)
    assert distance_m(flown, state) < 0.01


@pytest.mark.parametrize(
    ("state", "burn"),
    [
        (LOW, [50.0, 0.002, 0.0, 1.0, 0.0]),
        (LOW, [50.0, 300.0, 0.6, 0.8, 0.0]),
        (at_perigee(500, 89), [0.0, 300.0, 0.0, 0.0, 1.0]),
        (GEO, [50.0, 200.0, 0.0, -0.6, 0.8]),
    ],
)
def test_a_chemical_burn_follows_newtons_law(state, burn):
    craft = Craft(5e-3, 1 / 3, 0.0, 0.0)

    def rates(t, y, throttle):
        radial, normal = y[:3] / np.linalg.norm(y[:3]), np.cross(y[:3], y[3:])
        normal /= np.linalg.norm(normal)
        thrust = throttle * 5e-3 * (burn[2:] @ np.array([radial, np.cross(normal, radial), normal]))
        mass = 1.0 - throttle * 5e-3 / 3 * t
        return [*y[3:], *(thrust / mass - MU_KM3_S2 * radial / (y[:3] @ y[:3]))]

    expected = state
    for span_s, throttle in ((burn[0], 0), (burn[1], 1), (5000.0, 0)):
        arc = solve_ivp(
            rates, (0, span_s), expected, "DOP853", args=(throttle,), rtol=1e-13, atol=1e-13
        )
        expected = arc.y[:, -1]
    end_s = burn[0] + burn[1] + 5000.0
    flown = ours(state, [end_s], craft, [burn], degree=0, sun_and_moon=False)
    assert distance_m(flown, expected) < 0.001


@pytest.mark.parametrize("seed", range(8))
def test_shorter_steps_change_nothing(seed):
    generator = np.random.default_rng(seed)
    altitude_km = np.exp(generator.uniform(np.log(400), np.log(40_000)))
    state = at_perigee(altitude_km, generator.uniform(0, 150), generator.choice([0, 0.05, 0.5]))
    forces = environment(5 * DAY_S, degree=int(generator.choice([2, 8, 20])))
    flight = forces, SMALLSAT, 0.0, state, BURNS, np.linspace(0.0, 5 * DAY_S, 50)
    assert distance_m(propagate(*flight), propagate(*flight, refinement=3.0)) < 0.5


@pytest.mark.parametrize(("craft", "noise_m"), [(NO_DRAG, 0.02), (SMALLSAT, 1.0)])
def test_the_arrival_is_a_smooth_function_of_the_burns(craft, noise_m):
    shifts_s = np.linspace(-2.0, 2.0, 9)
    arrivals = np.array(
        [
            propagate(MONTH, craft, 0.0, LOW, BURNS + np.eye(5)[0] * (2.0 + shift), [MONTH_S])[0]
            for shift in shifts_s
        ]
    )
    cubic = np.vander(shifts_s, 4) @ np.polyfit(shifts_s, arrivals, 3)
    assert distance_m(arrivals, cubic) < noise_m


def test_more_times_do_not_change_the_flight():
    times_s = np.sort([0.0, 0.0, *BURNS[:9, 0], *BURNS[:9, 0], *np.linspace(0.0, DAY_S, 500)])
    many = propagate(MONTH, SMALLSAT, 0.0, LOW, BURNS, times_s)
    assert np.array_equal(many[-1], ours(LOW, [DAY_S], SMALLSAT, BURNS)[0])
    assert distance_m(many[:3], LOW) < 1e-6
    assert distance_m(many[200], ours(LOW, [times_s[200]], SMALLSAT, BURNS)) < 0.02


def test_a_flight_can_be_restarted_anywhere():
    state, edges_s = LOW, np.linspace(0.0, MONTH_S, 302)
    for start_s, end_s in itertools.pairwise(edges_s):
        burnt_s = np.clip(start_s - BURNS[:, 0], 0.0, BURNS[:, 1]).sum()
        [state] = propagate(MONTH, NO_DRAG, start_s, state, BURNS, [end_s], burnt_s=burnt_s)
    assert distance_m(state, propagate(MONTH, NO_DRAG, 0.0, LOW, BURNS, [MONTH_S])) < 0.05


def test_a_flight_backwards_retraces_the_path():
    span = environment(0.0, first_s=-DAY_S)
    back = propagate(span, SMALLSAT, 0.0, LOW, NO_BURNS, [-1000.0, -DAY_S])
    forth = propagate(span, SMALLSAT, -DAY_S, back[1], NO_BURNS, [-1000.0, 0.0])
    assert distance_m(forth, np.array([back[0], LOW])) < 0.05


@pytest.mark.parametrize(
    ("state", "craft", "burns"),
    [
        (at_perigee(200, 53), SMALLSAT, NO_BURNS),
        (LOW, Craft(1e-3, 0.0, 0.0, 0.01), [[0.0, 300.0, 0.0, -1.0, 0.0]]),
        (GEO, Craft(1e-3, 0.0, 0.01, 0.01), [[0.0, 3000.0, 0.0, -1.0, 0.0]]),
    ],
    ids=["decay", "deorbit", "plunge"],
)
def test_rows_from_a_reentry_on_are_nan(state, craft, burns):
    flown = propagate(MONTH, craft, 0.0, state, burns, np.arange(0.0, 3 * DAY_S, 2.0))
    flying = np.isfinite(flown).all(axis=1).sum()
    assert 0 < flying < len(flown)
    assert np.isnan(flown[flying:]).all()
    assert 78.0 < np.linalg.norm(flown[flying - 1, :3]) - RADIUS_KM < 125.0


def test_check_sees_progress_and_can_stop_the_flight():
    reached = []

    def check(t):
        reached.append(t)
        if t > MONTH_S / 2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        propagate(MONTH, INERT, 0.0, LOW, NO_BURNS, [MONTH_S], check=check)
    assert len(reached) > 3
    assert reached == sorted(reached)
    assert reached[-1] < MONTH_S


@pytest.mark.parametrize(
    ("burns", "times_s", "reason"),
    [
        (NO_BURNS, [2 * MONTH_S], "outside the environment"),
        (NO_BURNS, [300.0, 200.0], "in order away"),
        (NO_BURNS, [np.nan, 200.0], "in order away"),
        (BURNS, [0.0], "backwards"),
        (BURNS[::-1], [200.0], "burns must be in order"),
        (BURNS[:, :4], [200.0], "five columns"),
        ([[100.0, 2000.0, 1.0, 0.0, 0.0]], [DAY_S], "whole mass"),
    ],
)
def test_a_senseless_flight_is_refused(burns, times_s, reason):
    with pytest.raises(ValueError, match=reason):
        propagate(MONTH, Craft(1e-6, 1000.0, 0.0, 0.0), 100.0, LOW, burns, times_s)
