"""A request resolved: its start and its slot as states, and a planner for them. Needs Numba."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rephase.errors import ImpactError
from rephase.formats import utc
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight import refusals
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.forces import ForceModel, passive_craft, powered_craft
from rephase.planning.flight.inputs import GivenState, given_state
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.places import FlightStart, FlightTarget, Tolerances
from rephase.planning.flight.propagator import Propagator
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Freedom
from rephase.solvers.flight.elements import Equinoctial
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.path import Departure, Floor
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.slots import Aim, LongitudeSlot, OrbitSlot

EARTH = BODIES["earth"]

_PAUSE_S = 10.0
"""Without a pause between them, two burns of the longest length would be one longer burn."""

_FLOOR_CLEARANCE_KM = 25.0
"""The default floor keeps this far under an orbit that is itself about as low."""


@dataclass(frozen=True)
class Mission:
    request: FlightRequest
    epoch: int
    state: Array
    start: Equinoctial
    slot: OrbitSlot | LongitudeSlot
    force_model: ForceModel
    warnings: list[PlanWarning]
    object_name: str | None = None
    object_id: str | None = None
    earlier_burns: tuple[tuple[float, float], ...] = ()
    """In a replan, the starts and ends of the old burns that count towards the duty."""

    @classmethod
    def of(
        cls, request: FlightRequest, propagator: Propagator | None, solver_budget: SolverBudget
    ) -> Self:
        """Raises `OutOfRangeError` for an orbit that cannot be planned from, or to."""
        given = given_state(request.start, None, None)
        epoch = request.start.instant
        if epoch is None:
            assert given is not None
            epoch = given.epoch
        force_model = ForceModel(epoch, request.forces, propagator, solver_budget.check)
        numerical = force_model.numerical(powered_craft(request.spacecraft))
        state, start = _located(request.start, given, numerical, "start")
        warnings = [] if given is None else given.warnings
        identity = (None, None) if given is None else (given.name, given.object_id)

        target = request.target or FlightTarget()
        aim = _aim(target)
        slot: OrbitSlot | LongitudeSlot
        if target.longitude_deg is not None:
            refusals.check_can_rest(start)
            vector = target.eccentricity_vector
            eccentricity = None if vector is None else complex(*vector)
            slot = LongitudeSlot(
                aim, numerical, state, math.radians(target.longitude_deg), eccentricity
            )
        else:
            passive, place = numerical.of(passive_craft(target)), state
            if target.form is not None or target.satellite is not None:
                given = given_state(target, epoch, request.start.elements)
                place, _ = _located(target, given, passive, "target")
                warnings += [] if given is None else given.warnings
            slot = OrbitSlot(aim, passive, place)
        return cls(request, epoch, state, start, slot, force_model, warnings, *identity)

    @property
    def numerical(self) -> NumericalModel:
        return self.force_model.numerical(powered_craft(self.request.spacecraft))

    @property
    def revolution_s(self) -> float:
        """Of the faster orbit."""
        period = self.slot.initial.period if isinstance(self.slot, OrbitSlot) else SIDEREAL_DAY_S
        return min(self.start.period, period)

    @property
    def shortest_s(self) -> float:
        """A revolution, less what J2 and a period's rounding can take."""
        return 0.99 * self.revolution_s

    def planner(self, solver_budget: SolverBudget) -> Planner:
        return Planner(
            self.departure,
            self.slot,
            self.numerical,
            self.state,
            self.revolution_s,
            refusals.LONGEST_DAYS * SECONDS_PER_DAY,
            solver_budget,
        )

    def departure(self, duration: float) -> Departure:
        """Raises `InfeasibleError` if the start or the slot is itself under the floor."""
        craft, constraints = powered_craft(self.request.spacecraft), self.request.constraints
        windows = [(utc.parse(each.start), utc.parse(each.end)) for each in constraints.no_burn]
        departure = Departure(
            self.force_model.mean_model(craft, duration),
            self.start,
            duration,
            craft.acceleration_km_s2,
            sunlit_only=not constraints.thrust_in_eclipse,
            no_burn=(np.reshape(windows, (-1, 2)) - self.epoch) / utc.SECOND,
            rules=burn_rules(constraints)._replace(earlier=self.earlier_burns),
        )
        goal = self.slot.forecast(departure).final
        if self.slot.aim.freedom.eccentricity > abs(goal.eccentricity):
            goal = goal._replace(eccentricity=0j)
        heights_km = {
            "start": self.start.perigee_radius - EARTH.radius_km,
            "target": goal.perigee_radius - EARTH.radius_km,
        }
        lowest_km, floor_km = min(heights_km.values()), constraints.altitude_floor_km
        if floor_km is None:
            floor_km = min(EARTH.altitude_floor_km, lowest_km - _FLOOR_CLEARANCE_KM)
        refusals.check_floor(floor_km, heights_km)
        floor_km = min(floor_km, lowest_km)
        return replace(departure, floor=Floor(EARTH.radius_km + floor_km, lowest_km - floor_km))


def burn_rules(constraints: FlightConstraints) -> BurnRules:
    axes, duty = constraints.thrust_axes, constraints.max_duty
    coast_s = constraints.min_coast_s
    if coast_s is None:
        coast_s = 0.0 if constraints.max_burn_s is None else _PAUSE_S
    rules = BurnRules(
        min_burn=constraints.min_burn_s or 0.0,
        max_burn=constraints.max_burn_s or math.inf,
        min_coast=coast_s,
        axes=(axes != "along_track", True, axes == "any"),
        margin=constraints.thrust_margin,
    )
    if duty is None or duty.burn_s == duty.in_any_s:
        return rules
    return rules._replace(duty_burn=duty.burn_s, duty_span=duty.in_any_s)


def _aim(target: FlightTarget) -> Aim:
    box = target.tolerances or Tolerances()
    freedom = Freedom(
        eccentricity=box.eccentricity or 0.0,
        inclination=math.radians(box.inclination_deg or 0.0),
        node=math.radians(box.node_deg or 0.0),
    )
    free = [*target.free, *(["inclination", "node"] if target.longitude_deg is not None else [])]
    freedom = freedom._replace(**dict.fromkeys(free, math.inf))
    return Aim(freedom, math.radians(target.offset_deg), target.direction)


def _located(
    place: FlightStart | FlightTarget,
    given: GivenState | None,
    numerical: NumericalModel,
    role: str,
) -> tuple[Array, Equinoctial]:
    """The osculating state and the mean elements of a place at the start of the flight."""
    field = f"{role}.{place.form or 'satellite'}"
    instant = place.instant if given is None else given.epoch
    time = 0.0 if instant is None else (instant - numerical.epoch) / utc.SECOND
    refusals.check_age(field, time)
    try:
        if given is not None:
            refusals.check_state(field, given.state)
            state = given.state
        elif (orbit := place.orbit) is not None:
            angles = (
                orbit.inclination_deg,
                orbit.raan_deg,
                orbit.argument_of_perigee_deg,
                orbit.argument_of_latitude_deg,
            )
            mean = Equinoctial.from_classical(
                orbit.semi_major_axis_km, orbit.eccentricity, *map(math.radians, angles)
            )
            refusals.check_orbit(field, mean)
            state = numerical.state_with(time, mean)
        else:
            assert place.longitude_deg is not None
            state = numerical.state_at_rest(time, math.radians(place.longitude_deg))
        if time != 0.0:
            state = numerical.fly(time, state, np.zeros(1))[0]
        mean = numerical.mean_elements(0.0, state)
    except ImpactError:
        raise refusals.decayed_at_start(field) from None
    refusals.check_orbit(field, mean)
    return state, mean
