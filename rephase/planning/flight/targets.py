"""A request's target as a slot. Needs Numba."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from rephase.errors import InvalidRequestError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.given_orbits import GivenOrbit, OrbitSource, Reading
from rephase.planning.common.resolver import Resolved
from rephase.planning.flight import completion, passive
from rephase.planning.flight.forces import ForceModel, passive_craft
from rephase.planning.flight.places import FlightTarget, MeanOrbit, Tolerances
from rephase.planning.flight.report import state_vector
from rephase.solvers.flight.arrival import Freedom
from rephase.solvers.flight.slots import Aim, LongitudeSlot, Target
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.propagation.frames import EARTH_ROTATION_RAD_S
from rephase.solvers.propagation.gravity import MU_KM3_S2

_FOUND_ANEW = dict.fromkeys(
    ["elements", "satellite", "orbit", "epoch", "altitude_km", "altitude_change_km", "direction"]
)
"""What a resolved target leaves out. From a later state, the cheaper way is to go on as the flight
began, so it needs no direction."""


@dataclass(frozen=True)
class Sighting:
    """A target as it is known for one time of arrival."""

    target: FlightTarget
    """With the mass and the areas that it is flown with."""
    orbit: Resolved
    force_model: ForceModel
    warnings: list[PlanWarning]

    @cached_property
    def flown(self) -> Target:
        numerical = self.force_model.numerical(passive_craft(self.target))
        return Target(numerical, self.orbit.state, self.target.delay_s, self._node_offset)

    @property
    def elements(self) -> Equinoctial:
        """Those of the place that follows it, at time 0."""
        if self.target.delay_s:
            return self.flown.initial
        return self.orbit.elements.rotated(self._node_offset)

    @property
    def resolved(self) -> FlightTarget:
        """In a form that depends neither on the start nor on a file."""
        state = state_vector(self.force_model.epoch, self.orbit.state)
        return self.target.model_copy(update=_FOUND_ANEW | {"state": state})

    @property
    def _node_offset(self) -> float:
        if self.target.node_offset_deg is None:
            return EARTH_ROTATION_RAD_S * self.target.delay_s
        return math.radians(self.target.node_offset_deg)


def aim_of(target: FlightTarget) -> Aim:
    box = target.tolerances or Tolerances()
    freedom = Freedom(
        eccentricity=box.eccentricity or 0.0,
        inclination=math.radians(box.inclination_deg or 0.0),
        node=math.radians(box.node_deg or 0.0),
    )
    free = set(target.free)
    if target.longitude_deg is not None:
        free |= {"node", "inclination"} if box.inclination_deg is None else {"node"}
    freedom = freedom._replace(**dict.fromkeys(free, math.inf))
    return Aim(freedom, math.radians(target.offset_deg), target.direction)


def eccentricity_at_rest(target: FlightTarget) -> complex | None:
    """None for what coasting leaves. A tolerance is about a circle, unless there is a vector."""
    if target.eccentricity_vector is not None:
        return complex(*target.eccentricity_vector)
    return 0j if target.tolerances and target.tolerances.eccentricity is not None else None


def resolved_longitude(target: FlightTarget, slot: LongitudeSlot, arrival_s: float) -> FlightTarget:
    e = slot.final_eccentricity(arrival_s)
    return target.model_copy(update=_FOUND_ANEW | {"eccentricity_vector": [e.real, e.imag]})


@dataclass(frozen=True)
class OrbitTarget:
    """A target that is flown. Without a `source`, it comes from the start's own orbit."""

    target: FlightTarget
    source: OrbitSource | None
    start_reading: Reading
    start: Resolved
    force_model: ForceModel
    _sightings: dict[tuple[float, bool], Sighting] = field(default_factory=dict)

    def at(self, arrival_s: float, *, flown: bool = True) -> Sighting:
        """Unless it is to be `flown`, the decay of an element set is matched only to 1%."""
        if (arrival_s, flown) not in self._sightings:
            self._sightings[arrival_s, flown] = self._sighting(arrival_s, flown)
        return self._sightings[arrival_s, flown]

    def _sighting(self, arrival_s: float, flown: bool) -> Sighting:
        target, epoch = self.target, self.force_model.epoch
        reading, warnings = self.start_reading, list[PlanWarning]()
        if self.source is not None:
            followed_s = max(arrival_s - target.delay_s, 0.0)
            reading = self.source.at(epoch, epoch + round(followed_s * utc.SECOND))
            warnings += reading.warnings
        if target.orbit is not None and not isinstance(self.start.given.orbit, Equinoctial):
            warnings += _default_angles(target, target.orbit)
        if target.passive:
            target, taken = completion.with_properties(target, "target", reading)
            warnings += taken
        if target.passive and target.drag_area_m2 is None and reading.element_set is not None:
            target, unmatched = passive.decaying(
                target, reading, arrival_s, self.force_model, flown
            )
            warnings += unmatched
        elif target.passive and target.drag_area_m2 is None and target.solar_area_m2 is None:
            raise _unknown_decay()
        elif self.source and target.passive is None and target.drag_area_m2 is None:
            span_s = arrival_s - (reading.given.epoch - epoch) / utc.SECOND
            warnings += passive.decay_warnings(target, reading.given.rates, span_s)
        given = self._at_other_height() if self.source is None else reading.given
        orbit = self.force_model.resolved(given, passive_craft(target)) if given else self.start
        return Sighting(target, orbit, self.force_model, warnings)

    def _at_other_height(self) -> GivenOrbit | None:
        """The start's own mean elements with the target's size, if it gives one."""
        target, own = self.target, self.start.elements
        if self.start.rests and (target.altitude_km or target.altitude_change_km is not None):
            own = self.start.mean
        if target.altitude_km is not None:
            name, radius_km = "altitude_km", BODIES["earth"].radius_km + target.altitude_km
        elif target.altitude_change_km is not None:
            name, radius_km = "altitude_change_km", own.semi_major_axis + target.altitude_change_km
        else:
            return None
        orbit = own._replace(speed=math.sqrt(MU_KM3_S2 / max(radius_km, 1.0)))
        return GivenOrbit(f"target.{name}", self.force_model.epoch, orbit)


def _default_angles(target: FlightTarget, orbit: MeanOrbit) -> list[PlanWarning]:
    """If an angle that was left out is matched. Beside a real start, 0 is an arbitrary place."""
    angles = {"phase": "argument_of_latitude_deg"}
    if orbit.inclination_deg:
        angles["node"] = "raan_deg"
    unset = {
        element: f"target.orbit.{name}"
        for element, name in angles.items()
        if element not in target.free and name not in orbit.model_fields_set
    }
    if not unset:
        return []
    message = Message(
        "The flight matches {fields} of 0 by default, whatever the start has.",
        "Give your own, or add {elements} to `target.free`.",
        fields=Message.naming(unset.values()),
        elements=" and ".join(unset),
    )
    return [PlanWarning.of("default_angles", message)]


def _unknown_decay() -> InvalidRequestError:
    message = Message(
        "`target.passive` needs an element set, whose decay it matches, or else the object's mass "
        "and areas",
        "give `target.mass_kg` and `target.drag_area_m2`.",
    )
    return InvalidRequestError(message, field="target.passive")
