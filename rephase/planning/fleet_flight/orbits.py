"""A satellite's start and its coasting in the flight's own forces. Needs Numba."""

import cmath
import math

import numpy as np

from rephase.errors import ImpactError
from rephase.formats import utc
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.fleet_flight.layout import Coast
from rephase.planning.fleet_flight.roster import FlightSettings
from rephase.planning.flight import refusals
from rephase.planning.flight.forces import ForceModel
from rephase.planning.flight.report import state_vector
from rephase.planning.satellites import Satellite
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.elements import Equinoctial, wrapped
from rephase.solvers.flight.numerical import KEPT, SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.propagation import frames

_DEEP_SPACE_PERIOD_S = 225 * 60.0
"""Past it SGP4's secular rates leave out lunar and solar terms that are larger than its error."""

_LEAST_SINE = 0.02
"""Of the inclination. Under it the node turns freely, and has no bearing on the phase."""


def kept_model(flight: FlightSettings, solver_budget: SolverBudget) -> NumericalModel:
    epoch = utc.parse(flight.start_utc)
    return ForceModel(epoch, flight.forces, None, solver_budget.check).numerical(KEPT)


def start_state(satellite: Satellite, numerical: NumericalModel) -> Array:
    """SGP4's state in GCRF, resized so that it goes round at the element set's own rate.

    That rate is what tracking measures best. The state's semi-major axis is tens of metres off,
    which is a false drift of several kilometres a day. The rates are compared over a sidereal day,
    in which the daily terms of gravity cancel.
    """
    assert satellite.osculating_state is not None
    state = frames.to_gcrf("TEME", numerical.epoch, satellite.osculating_state)
    refusals.check_state("elements", state)
    try:
        first = numerical.mean_elements(0.0, state)
        refusals.check_orbit("elements", first)
        if first.period > _DEEP_SPACE_PERIOD_S or not numerical.gravity.j2:
            return state
        last = _coasted(numerical, state, SIDEREAL_DAY_S)
    except ImpactError:
        raise refusals.decayed_at_start("elements") from None
    days = SIDEREAL_DAY_S / SECONDS_PER_DAY
    node = math.radians(satellite.raan_rate_deg_day * days)
    advance = node + math.radians(satellite.argument_of_latitude_rate_deg_day * days)
    lead = wrapped(last.longitude - first.longitude - advance)
    if math.sin(first.inclination) > _LEAST_SINE:
        turn = wrapped(cmath.phase(last.plane / first.plane) - node)
        lead -= turn * (1.0 - math.cos(first.inclination))
    scale = 1.0 + lead / (1.5 * advance)
    return np.concatenate([scale * state[:3], state[3:] / math.sqrt(scale)])


def coast(numerical: NumericalModel, state: Array, duration_s: float) -> Coast:
    first, last = numerical.mean_elements(0.0, state), _coasted(numerical, state, duration_s)
    return Coast(state_vector(numerical.epoch, state), first, last)


def _coasted(numerical: NumericalModel, state: Array, time: float) -> Equinoctial:
    return numerical.mean_elements(time, numerical.fly(0.0, state, np.array([time]))[0])
