"""A request's target as a slot. Needs Numba."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from rephase.errors import InvalidRequestError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.given_orbits import GivenOrbit, OrbitSource, Reading
from rephase.planning.common.resolver import resolve
from rephase.planning.flight import completion, passive
from rephase.planning.flight.forces import ForceModel, passive_craft
from rephase.planning.flight.places import FlightTarget, MeanOrbit, Tolerances
from rephase.planning.flight.report import state_vector
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.arrival import Freedom
from rephase.solvers.flight.elements import Equinoctial
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.slots import Aim, LongitudeSlot, Target
from rephase.solvers.propagation.frames import EARTH_ROTATION_RAD_S
from rephase.solvers.propagation.gravity import MU_KM3_S2

_FOUND_ANEW = dict.fromkeys(
    ["elements", "satellite", "orbit", "epoch", "altitude_km", "altitude_change_km", "direction"]
)
"""What a resolved target leaves out. From a later state, the cheaper way is to go on as the flight
began, so it needs no direction."""


class Start(NamedTuple):
    """The resolved start, which is also the default target."""

    reading: Reading
    state: Array
    mean: Equinoctial


class Sighting(NamedTuple):
    """A target as it is known for one time of arrival."""

    flown: Target
    resolved: FlightTarget
    """In a form that depends neither on the start nor on a file."""
    warnings: list[PlanWarning]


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


def longitude_slot(target: FlightTarget, numerical: NumericalModel, state: Array) -> LongitudeSlot:
    """A tolerance on the eccentricity is about a circle, unless the target has its own vector."""
    assert target.longitude_deg is not None
    vector = target.eccentricity_vector
    if vector is None and target.tolerances and target.tolerances.eccentricity is not None:
        vector = [0.0, 0.0]
    east, eccentricity = math.radians(target.longitude_deg), complex(*vector) if vector else None
    return LongitudeSlot(aim_of(target), numerical, state, east, eccentricity)


def resolved_longitude(target: FlightTarget, slot: LongitudeSlot, arrival_s: float) -> FlightTarget:
    e = slot.final_eccentricity(arrival_s)
    return target.model_copy(update=_FOUND_ANEW | {"eccentricity_vector": [e.real, e.imag]})


@dataclass(frozen=True)
class OrbitTarget:
    """A target that is flown. Without a `source`, it comes from the start's own orbit."""

    target: FlightTarget
    source: OrbitSource | None
    start: Start
    force_model: ForceModel
    _sightings: dict[float, Sighting] = field(default_factory=dict)
    _flown: dict[object, Target] = field(default_factory=dict)

    def at(self, arrival_s: float) -> Sighting:
        if arrival_s not in self._sightings:
            self._sightings[arrival_s] = self._sighting(arrival_s)
        return self._sightings[arrival_s]

    def _sighting(self, arrival_s: float) -> Sighting:
        target, epoch = self.target, self.force_model.epoch
        reading, warnings = self.start.reading, list[PlanWarning]()
        if self.source is not None:
            followed_s = max(arrival_s - target.delay_s, 0.0)
            reading = self.source.at(epoch, epoch + round(followed_s * utc.SECOND))
            warnings += reading.warnings
        if target.orbit is not None and not isinstance(self.start.reading.given.orbit, Equinoctial):
            warnings += _default_angles(target, target.orbit)
        if target.passive:
            target, taken = completion.with_properties(target, "target", reading)
            warnings += taken
        if target.passive and target.drag_area_m2 is None and reading.element_set is not None:
            target, unmatched = passive.decaying(target, reading, arrival_s, self.force_model)
            warnings += unmatched
        elif target.passive and target.drag_area_m2 is None and target.solar_area_m2 is None:
            raise _unknown_decay()
        elif self.source and target.passive is None and target.drag_area_m2 is None:
            span_s = arrival_s - (reading.given.epoch - epoch) / utc.SECOND
            warnings += passive.decay_warnings(target, reading.given.rates, span_s)
        flown = self._flying(target, reading)
        resolved = target.model_copy(
            update=_FOUND_ANEW | {"state": state_vector(epoch, flown.state)}
        )
        return Sighting(flown, resolved, warnings)

    def _flying(self, target: FlightTarget, reading: Reading) -> Target:
        """One for each reading and each drag, however many times of arrival share them."""
        numerical = self.force_model.numerical(passive_craft(target))
        if (key := (reading.observed, reading.given.epoch, numerical.craft)) not in self._flown:
            given = self._at_other_height() if self.source is None else reading.given
            state = self.start.state if given is None else resolve([given], numerical).row(0)[0]
            turn = EARTH_ROTATION_RAD_S * target.delay_s
            if target.node_offset_deg is not None:
                turn = math.radians(target.node_offset_deg)
            self._flown[key] = Target(numerical, state, target.delay_s, turn)
        return self._flown[key]

    def _at_other_height(self) -> GivenOrbit | None:
        """The start's own mean elements with the target's size, if it gives one."""
        target, own = self.target, self.start.mean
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
