"""A request resolved: its start and its slot as states, and a planner for them. Needs Numba."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.given_orbits import OrbitSource, Reading
from rephase.planning.common.resolver import Resolved, resting
from rephase.planning.flight import completion, legs, refusals, targets
from rephase.planning.flight.forces import ForceModel, passive_craft, powered_craft
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.places import FlightTarget
from rephase.planning.flight.propagator import Propagator
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.linear_model import DEEPEST_DIP_KM
from rephase.solvers.flight.numerical import KEPT, SIDEREAL_DAY_S, NumericalModel
from rephase.solvers.flight.objectives import Planner
from rephase.solvers.flight.path import Departure, Floor
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.slots import Aim, LongitudeSlot, OrbitSlot, Slot
from rephase.solvers.mean.curve import RULED_SPARE_THRUST, SPARE_THRUST, Curve, TargetDecayedError
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.legs import Answer, Table

EARTH = BODIES["earth"]

SHORTEST_REVOLUTIONS = 0.99
"""One, less what J2 and a period's rounding can take."""

_OWN_SLOT = FlightTarget()


@dataclass(frozen=True)
class Mission:
    request: FlightRequest
    """With what the start's file says of the spacecraft."""
    reading: Reading
    origin: Resolved
    orbit_target: targets.OrbitTarget | None
    """None if the target is a longitude."""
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
        origin = Resolved(reading.given, numerical, in_range)
        start, target = origin.elements, request.target or _OWN_SLOT
        if target.longitude_deg is not None:
            if targets.aim_of(target).freedom.inclination == math.inf:
                refusals.check_can_rest(start)
            period = min(start.period, SIDEREAL_DAY_S)
            return cls(request, reading, origin, None, force_model, period)

        source = None
        if target.form is not None or target.satellite is not None:
            source = OrbitSource.of(target, "target", start=request.start)
        followed = targets.OrbitTarget(target, source, reading, origin, force_model)
        deadline_s = request.allowed_time_s(force_model.epoch) or 0.0
        first_s = round(min(max(deadline_s, 0.0), refusals.LONGEST_S), 6)
        try:
            period = min(start.period, followed.at(first_s, flown=False).elements.period)
        except TargetDecayedError:
            raise refusals.target_decays(request) from None
        return cls(request, reading, origin, followed, force_model, period)

    @property
    def state(self) -> Array:
        return self.origin.state

    @property
    def start(self) -> Equinoctial:
        return self.origin.mean

    @property
    def target(self) -> FlightTarget:
        return self.request.target or _OWN_SLOT

    @cached_property
    def aim(self) -> Aim:
        return targets.aim_of(self.target)

    @cached_property
    def slot(self) -> Slot:
        if (followed := self.orbit_target) is not None:
            return OrbitSlot(self.aim, lambda arrival_s: followed.at(arrival_s).flown)
        eccentricity = targets.eccentricity_at_rest(self.target)
        return LongitudeSlot(self.aim, self.numerical, self.state, self._east, eccentricity)

    @cached_property
    def rules(self) -> BurnRules:
        return legs.burn_rules(self.request.constraints)._replace(earlier=self.earlier_burns)

    @cached_property
    def no_burn_s(self) -> Array:
        return legs.no_burn_s(self.request.constraints, self.epoch)

    @property
    def epoch(self) -> int:
        return self.force_model.epoch

    @cached_property
    def numerical(self) -> NumericalModel:
        return self.force_model.numerical(powered_craft(self.request.spacecraft))

    @property
    def shortest_s(self) -> float:
        return SHORTEST_REVOLUTIONS * self.revolution_s

    def warnings(self, arrival_s: float, *, flown: bool = True) -> list[PlanWarning]:
        """Those of the start and of the target, each once."""
        others = self.orbit_target.at(arrival_s, flown=flown).warnings if self.orbit_target else []
        return list(dict.fromkeys([*self.reading.warnings, *others]))

    def resolved_target(self, arrival_s: float) -> FlightTarget:
        """The slot in a form that does not depend on the start."""
        if self.orbit_target is not None:
            return self.orbit_target.at(arrival_s).resolved
        assert isinstance(self.slot, LongitudeSlot)
        return targets.resolved_longitude(self.target, self.slot, arrival_s)

    def curve(self, longest_s: float = refusals.LONGEST_S) -> Curve:
        """Each point raises `InfeasibleError` if the start or the slot is under the floor."""
        forces = self.force_model.averaged(legs.merged(self.no_burn_s))
        spare = RULED_SPARE_THRUST if self.rules.limits_timing else SPARE_THRUST
        return Curve(self._leg_for, forces, self.revolution_s, longest_s, self._check, spare)

    def planner(self, solver_budget: SolverBudget) -> Planner:
        return Planner(
            self.departure, self.curve(), self.slot, self.numerical, self.state, solver_budget
        )

    def departure(self, duration: float) -> Departure:
        """Raises `InfeasibleError` if the start or the slot is itself under the floor."""
        craft, coast = self.numerical.craft, self.curve().with_thrust(0.0).at(duration)
        lowest = min(self.start.perigee_radius, coast.target_perigee)
        floor = min(coast.floor + DEEPEST_DIP_KM, lowest)
        return Departure(
            self.force_model.mean_model(craft, duration),
            self.start,
            duration,
            craft.acceleration_km_s2,
            Floor(floor, lowest - floor),
            sunlit_only=not self.request.constraints.thrust_in_eclipse,
            no_burn=self.no_burn_s,
            rules=self.rules,
        )

    @property
    def _east(self) -> float:
        assert self.target.longitude_deg is not None
        return math.radians(self.target.longitude_deg)

    @cached_property
    def _leg(self) -> Table:
        """All that does not depend on the time of flight."""
        craft = self.numerical.craft
        leg = legs.new_leg(self.force_model.day, self.aim, craft, self.request.constraints)
        leg["start"] = legs.body(self.origin.elements, craft, rests=self.origin.rests)
        if self.orbit_target is None:
            eccentricity = targets.eccentricity_at_rest(self.target)
            orbit = resting(self._east, self.epoch)._replace(eccentricity=eccentricity or 0j)
            leg["target"] = legs.body(orbit, KEPT, rests=True)
            leg["stands_still"], leg["keeps_eccentricity"] = True, eccentricity is None
        return leg

    def _leg_for(self, duration: float) -> Table:
        leg = self._leg.copy()
        leg["duration"] = duration
        if self.orbit_target is not None:
            seen = self.orbit_target.at(duration, flown=False)
            rests = seen.orbit.rests and not self.target.delay_s
            leg["target"] = legs.body(seen.elements, passive_craft(seen.target), rests=rests)
        return leg

    def _check(self, answer: Answer) -> None:
        self.force_model.check()
        floor_km = self.request.constraints.altitude_floor_km
        if floor_km is not None and not self.inherits_floor:
            radii = {"start": self.origin.elements.perigee_radius, "target": answer.target_perigee}
            refusals.check_floor(floor_km, {k: r - EARTH.radius_km for k, r in radii.items()})
