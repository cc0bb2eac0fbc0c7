"""A request resolved: its start and its slot as states, and a planner for them. Needs Numba."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rephase.formats import utc
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.given_orbits import OrbitSource, Reading
from rephase.planning.common.resolver import resolve
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight import completion, refusals, targets
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.forces import ForceModel, powered_craft
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.places import FlightTarget
from rephase.planning.flight.propagator import Propagator
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.elements import Equinoctial
from rephase.solvers.flight.linear_model import DEEPEST_DIP_KM
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.path import Departure, Floor
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.slots import LongitudeSlot, OrbitSlot, Slot, TargetDecayedError

EARTH = BODIES["earth"]

_PAUSE_S = 10.0
"""Without a pause between them, two burns of the longest length would be one longer burn."""

_FLOOR_CLEARANCE_KM = 25.0
"""The default floor keeps this far under an orbit that is itself about as low."""


@dataclass(frozen=True)
class Mission:
    request: FlightRequest
    """With what the start's file says of the spacecraft."""
    reading: Reading
    state: Array
    start: Equinoctial
    slot: Slot
    orbit_target: targets.OrbitTarget | None
    force_model: ForceModel
    revolution_s: float
    """Of the faster orbit."""
    earlier_burns: tuple[tuple[float, float], ...] = ()
    """In a replan, the starts and ends of the old burns that count towards the duty."""
    inherits_floor: bool = False
    """A flight that rides its floor is often tracked a little under it, and must go on."""

    @classmethod
    def of(
        cls, request: FlightRequest, propagator: Propagator | None, solver_budget: SolverBudget
    ) -> Self:
        """Raises `OutOfRangeError` for an orbit that cannot be planned from, or to."""
        reading = OrbitSource.of(request.start, "start").at()
        spacecraft, taken = completion.with_properties(request.spacecraft, "spacecraft", reading)
        for role, body in (("spacecraft", spacecraft), ("target", request.target)):
            for refusal in completion.idle_fields(role, body) if body else ():
                raise refusal
        epoch = reading.given.epoch if request.start.instant is None else request.start.instant
        return cls.starting(
            request.model_copy(update={"spacecraft": spacecraft}),
            reading._replace(warnings=[*reading.warnings, *taken]),
            ForceModel(epoch, request.forces, propagator, solver_budget.check),
        )

    @classmethod
    def starting(
        cls,
        request: FlightRequest,
        reading: Reading,
        force_model: ForceModel,
        in_range: bool = True,
    ) -> Self:
        """From a start that has been read, at the epoch of the force model. See `resolve`."""
        numerical = force_model.numerical(powered_craft(request.spacecraft))
        state, start = resolve([reading.given], numerical, in_range=in_range).row(0)
        target = request.target or FlightTarget()
        if target.longitude_deg is not None:
            resting = targets.longitude_slot(target, numerical, state)
            if resting.aim.freedom.inclination == math.inf:
                refusals.check_can_rest(start)
            period = min(start.period, SIDEREAL_DAY_S)
            return cls(request, reading, state, start, resting, None, force_model, period)

        source = None
        if target.form is not None or target.satellite is not None:
            source = OrbitSource.of(target, "target", start=request.start)
        own = targets.Start(reading, state, start)
        flown = targets.OrbitTarget(target, source, own, force_model)
        slot = OrbitSlot(targets.aim_of(target), lambda arrival_s: flown.at(arrival_s).flown)
        deadline_s = request.allowed_time_s(force_model.epoch) or 0.0
        first_s = round(min(max(deadline_s, 0.0), refusals.LONGEST_DAYS * SECONDS_PER_DAY), 6)
        try:
            period = min(start.period, slot.target_at(first_s).initial.period)
        except TargetDecayedError:
            raise refusals.target_decays(request) from None
        return cls(request, reading, state, start, slot, flown, force_model, period)

    @property
    def epoch(self) -> int:
        return self.force_model.epoch

    @property
    def numerical(self) -> NumericalModel:
        return self.force_model.numerical(powered_craft(self.request.spacecraft))

    @property
    def shortest_s(self) -> float:
        """A revolution, less what J2 and a period's rounding can take."""
        return 0.99 * self.revolution_s

    def warnings(self, arrival_s: float) -> list[PlanWarning]:
        """Those of the start and of the target, each once."""
        others = self.orbit_target.at(arrival_s).warnings if self.orbit_target else []
        return list(dict.fromkeys([*self.reading.warnings, *others]))

    def resolved_target(self, arrival_s: float) -> FlightTarget:
        """The slot in a form that does not depend on the start."""
        if self.orbit_target is not None:
            return self.orbit_target.at(arrival_s).resolved
        assert isinstance(self.slot, LongitudeSlot)
        return targets.resolved_longitude(
            self.request.target or FlightTarget(), self.slot, arrival_s
        )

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
        if not self.inherits_floor:
            refusals.check_floor(floor_km, heights_km)
        floor_km = min(floor_km + DEEPEST_DIP_KM, lowest_km)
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
