"""The mean model's derivatives, against central differences."""

import math

import numpy as np
import pytest

from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.path import Path
from rephase.solvers.flight.steering import grid_steps
from rephase.solvers.flight.sweeps import IMPULSE, TIME
from tests.planning.flight.cases import SMALLSAT, flight, longitude, orbit

CELLS, REVOLUTIONS = 96, 8

# With drag they leave out how the air varies with anything but height, so they are less exact.
CASES = {
    "eccentric": (orbit(900, 63.4, eccentricity=0.04, argument_of_perigee_deg=40), {}, 1e-4),
    "equatorial": (orbit(700, 0), {}, 1e-4),
    "retrograde": (orbit(700, 145), {}, 1e-4),
    "resonant": (longitude(30), {}, 1e-3),
    "drag": (orbit(400, 51.6), {"drag_area_m2": 4}, 1e-2),
}


@pytest.fixture(params=CASES)
def case(request):
    start, areas, tolerance = CASES[request.param]
    mission = Mission.of(flight(None, start=start, thrust=SMALLSAT | areas), None, SolverBudget())
    departure = mission.departure(REVOLUTIONS * mission.start.period)
    controls = np.random.default_rng(1).normal(scale=2e-4, size=(CELLS, 3))
    steps = grid_steps(controls, CELLS // REVOLUTIONS, math.tau * REVOLUTIONS)
    units = np.ones(7)
    units[0], units[TIME] = mission.start.speed, mission.start.period / math.tau
    return Path.flown(departure, steps), units, tolerance


def test_the_influence_of_an_impulse(case):
    path, units, tolerance = case
    influence = path.derivatives.influence
    for row in (1, 30, 77, CELLS):
        for axis in range(3):
            nudge = np.zeros_like(path.steps)
            nudge[row, IMPULSE + axis] = 1e-5
            more, less = (Path.flown(path.departure, path.steps + s * nudge).final for s in (1, -1))
            expected = (more - less) / 2e-5 / units
            assert influence[row, :, axis] / units == pytest.approx(
                expected, rel=tolerance, abs=tolerance / units[0]
            )
