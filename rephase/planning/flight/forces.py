"""The forces of one request, for the numerical propagator and for the mean model. Needs Numba."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from scipy.special import assoc_legendre_p

from rephase.formats import utc
from rephase.planning.common.given_orbits import GivenOrbit
from rephase.planning.common.resolver import Resolved
from rephase.planning.common.units import (
    SECONDS_PER_DAY,
    STANDARD_GRAVITY_M_S2,
    full_acceleration_m_s2,
)
from rephase.planning.flight.models import FlightForces, FlightSpacecraft
from rephase.planning.flight.places import FlightTarget
from rephase.planning.flight.propagator import Leg, Propagator, checked_states
from rephase.planning.flight.report import flight_burns, state_row, state_vector
from rephase.planning.flight.results import FlightPlan
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.dynamics import MeanModel
from rephase.solvers.flight.numerical import KEPT, NumericalModel
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.legs import Forces, Gravity
from rephase.solvers.propagation import frames
from rephase.solvers.propagation.atmosphere import atmosphere_table
from rephase.solvers.propagation.environment import Environment
from rephase.solvers.propagation.flight import propagate
from rephase.solvers.propagation.forces import Craft
from rephase.solvers.propagation.gravity import coefficients

_RESONANT_TERMS = ((2, 2), (3, 1), (3, 3), (4, 2), (4, 4))
"""The degrees and orders that push a geostationary satellite along its orbit."""

_SPARE_S = 6.0 * SECONDS_PER_DAY
"""Covered past the arrival, for the revolutions that are averaged and for flights that run late."""

_NO_WINDOWS = np.zeros((0, 2))


class ForceModel:
    """Times are seconds from the instant `epoch`. `check` is called often during a flight."""

    def __init__(
        self,
        epoch: int,
        forces: FlightForces,
        propagator: Propagator | None,
        check: Callable[[], object],
    ) -> None:
        self.epoch, self._forces, self._propagator, self.check = epoch, forces, propagator, check
        self._gravity, self._resonance = _field(forces.gravity_degree, forces.gravity_order)
        self._environment: Environment | None = None
        self._others: dict[int, ForceModel] = {}
        self._resolved: dict[object, Resolved] = {}

    @cached_property
    def day(self) -> float:
        """The epoch, as the estimate counts it."""
        return float(frames.days_from_j2000(self.epoch))

    def starting_at(self, epoch: int) -> "ForceModel":
        if epoch != self.epoch and epoch not in self._others:
            self._others[epoch] = ForceModel(epoch, self._forces, self._propagator, self.check)
        return self._others.get(epoch, self)

    def resolved(self, given: GivenOrbit, craft: Craft) -> Resolved:
        """Each orbit is resolved once, and so is each craft that has to carry it to the epoch."""
        carrier = KEPT if given.epoch == self.epoch else craft
        key = given.epoch, np.asarray(given.orbit).tobytes(), carrier
        return self._resolved.setdefault(key, Resolved(given, self.numerical(carrier)))

    def averaged(self, no_burn: Array = _NO_WINDOWS) -> Forces:
        """The forces of the estimate, with windows as `legs.merged` gives them."""
        atmosphere = atmosphere_table(self._forces.f107_sfu, self._forces.ap)
        return Forces(
            self._gravity, self._resonance, self._forces.sun_and_moon, atmosphere, no_burn
        )

    def numerical(self, craft: Craft) -> NumericalModel:
        propagate = self._our_flight if self._propagator is None else self._users_flight
        return NumericalModel(propagate, self.epoch, self._gravity, craft)

    def mean_model(self, craft: Craft, duration: float) -> MeanModel:
        horizon = 1.02 * duration + _SPARE_S
        return MeanModel(
            self._covering(0.0, horizon),
            horizon,
            np.ascontiguousarray(frames.rotation_from_gcrf("TOD", self.epoch).T),
            float(frames.sidereal_angle(self.epoch)),
            self._gravity,
            self._resonance,
            craft.drag_m2_kg,
            craft.inverse_exhaust_s_km,
        )

    def _our_flight(
        self, craft: Craft, time: float, state: Array, burns: Array, times: Array, burnt_s: float
    ) -> Array:
        environment = self._covering(*sorted([time, float(times[-1])]))
        return propagate(
            environment,
            craft,
            time,
            state,
            burns,
            times,
            burnt_s=burnt_s,
            check=lambda _: self.check(),
        )

    def _users_flight(
        self, craft: Craft, time: float, state: Array, burns: Array, times: Array, burnt_s: float
    ) -> Array:
        assert self._propagator is not None
        self.check()
        mass = 1.0 - craft.acceleration_km_s2 * craft.inverse_exhaust_s_km * burnt_s
        lighter = craft._replace(acceleration_km_s2=craft.acceleration_km_s2 / mass)
        starts, ends = np.clip([burns[:, 0], burns[:, 0] + burns[:, 1]], time, max(times[-1], time))
        within = np.column_stack([starts - time, ends - starts, burns[:, 2:]])[ends > starts]
        instant = self.epoch + round(time * utc.SECOND)
        leg = Leg(
            state_vector(instant, state),
            times - time,
            flight_burns(instant, within, lighter),
            craft.drag_m2_kg / mass,
            craft.solar_m2_kg / mass,
            1e3 / craft.inverse_exhaust_s_km if craft.inverse_exhaust_s_km else None,
            self._forces,
        )
        return checked_states(self._propagator(leg), leg)

    def _covering(self, first_s: float, last_s: float) -> Environment:
        """An environment for at least this span. Its values do not depend on the span."""
        known = self._environment = self._environment or self._tabulated(0.0, 2.0 * _SPARE_S)
        if first_s < known.first_s or last_s > known.last_s:
            last_s = known.last_s if last_s <= known.last_s else max(last_s, 1.5 * known.last_s)
            self._environment = self._tabulated(min(first_s, known.first_s), last_s)
        return self._environment

    def _tabulated(self, first_s: float, last_s: float) -> Environment:
        forces = self._forces
        return Environment.of(
            self.epoch,
            first_s,
            last_s,
            degree=forces.gravity_degree,
            order=forces.gravity_order,
            sun_and_moon=forces.sun_and_moon,
            f107_sfu=forces.f107_sfu,
            ap=forces.ap,
        )


def passive_craft(body: FlightSpacecraft | FlightTarget) -> Craft:
    """What drag and sunlight act on."""
    mass_kg = body.mass_kg or math.inf
    drag = body.drag_coefficient * (body.drag_area_m2 or 0.0) / mass_kg
    return Craft(
        0.0, 0.0, drag, body.reflectivity_coefficient * (body.solar_area_m2 or 0.0) / mass_kg
    )


def powered_craft(spacecraft: FlightSpacecraft) -> Craft:
    isp_s = spacecraft.isp_s
    return passive_craft(spacecraft)._replace(
        acceleration_km_s2=1e-3 * full_acceleration_m_s2(spacecraft),
        inverse_exhaust_s_km=0.0 if isp_s is None else 1e3 / (isp_s * STANDARD_GRAVITY_M_S2),
    )


def final_orbits(plan: FlightPlan, numerical: NumericalModel) -> tuple[Equinoctial, Equinoctial]:
    """The mean elements on arrival: the spacecraft's, and those of a target that has a state."""
    assert plan.target.state is not None
    time, passive = plan.time_of_flight_s, numerical.of(passive_craft(plan.target))
    target = passive.fly(0.0, state_row(plan.target.state), np.array([time]))[0]
    return numerical.mean_elements(time, state_row(plan.final_state)), numerical.mean_elements(
        time, target
    )


@cache
def _field(degree: int, order: int) -> tuple[Gravity, Array]:
    """The zonal and the resonant terms of the mean model."""
    cosines, sines = coefficients(7, 4)
    zonal = [-math.sqrt(2 * n + 1) * float(cosines[n, 0]) for n in range(8)]
    j2, j3, j4, j5, _, j7 = (each * (n <= degree) for n, each in enumerate(zonal) if n >= 2)
    resonance = [
        (n, m, m * _legendre(n, m) * cosines[n, m], m * _legendre(n, m) * sines[n, m])
        for n, m in _RESONANT_TERMS
        if n <= degree and m <= order
    ]
    gravity = Gravity(j2, j3 / zonal[2], j4, j5 / zonal[3], j7 / zonal[3])
    return gravity, np.reshape(resonance, (-1, 4))


def _legendre(degree: int, order: int) -> float:
    """The normalised Legendre function on the equator, with the sign that geodesy gives it."""
    return float(2.0 * (-1) ** order * assoc_legendre_p(degree, order, 0.0, norm=True)[0])
