"""The orbit that a start or a target gives, in any form, before any force is applied to it.

Needs Numba.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self, TypeAlias

from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.formats import utc
from rephase.formats.elements import ElementSet, OtherTheorySet, parse_epoch
from rephase.formats.elements.detect import file_text, sets_in
from rephase.formats.elements.record import Caution
from rephase.formats.states import Segment, read_segments, state_at
from rephase.formats.states.segments import Properties
from rephase.messages import Message
from rephase.planning.common import objects
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.objects import CatalogObject
from rephase.planning.common.places import END_OF_EPHEMERIS, MeanOrbit, Place, StateVector
from rephase.planning.common.sgp4_model import DAY, PropagationError, SetRates, mean_elements
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.solvers.elementwise import Array
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.propagation import frames

_Record: TypeAlias = ElementSet | OtherTheorySet | Segment


class GivenOrbit(NamedTuple):
    """What `resolver.resolve` takes."""

    field: str
    """The input to blame for it."""
    epoch: int
    orbit: Array | Equinoctial | float
    """A state in GCRF, or mean elements, or the longitude in radians at which it rests."""
    rates: SetRates | None = None
    """Those of the element set, if the state is SGP4's."""

    @classmethod
    def of_vector(
        cls, field: str, vector: StateVector, epoch: int, rates: SetRates | None = None
    ) -> Self:
        """`epoch` serves if the vector has none of its own."""
        epoch = epoch if vector.epoch is None else utc.parse(vector.epoch)
        state = frames.to_gcrf(vector.frame, epoch, vector.position_km + vector.velocity_km_s)
        return cls(field, epoch, state, rates)


class Reading(NamedTuple):
    """A place at one time, with what its file says besides."""

    given: GivenOrbit
    observed: int
    """The instant at which the orbit is really known, such as an element set's own."""
    subject: CatalogObject | None = None
    warnings: Sequence[PlanWarning] = ()
    properties: Properties = Properties()
    element_set: ElementSet | None = None


@dataclass(frozen=True)
class OrbitSource:
    """A place, with the records of its object if it is in a file. That is parsed only once."""

    place: Place
    field: str
    records: Sequence[_Record] = ()
    cautions: Sequence[Caution] = ()

    @classmethod
    def of(
        cls, place: Place, role: str, *, start: Place | None = None, usual: str | None = None
    ) -> Self:
        """`role` is the place's name in its request.

        A lone `satellite` is looked up in the file of `start`. In a file of several objects, the
        `usual` one is meant unless another is named.
        """
        text, field = place.elements, f"{role}.{place.form}"
        if place.form is None:
            assert start is not None
            text, field = start.elements, "start.elements"
        if text is None:
            return cls(place, field)
        records, cautions = _read(text, field)
        return cls(place, field, _chosen(records, place.satellite, usual, role), cautions)

    def at(self, epoch: int | None = None, arrival: int | None = None) -> Reading:
        """The place at its own epoch, or else at `epoch`, or else at its file's own.

        With an `arrival`, a file that follows its object through time is read there instead. A
        state keeps its own instant if it is the nearest that the file has.
        """
        place = self.place
        if place.instant is not None:
            epoch, arrival = place.instant, None
        if segments := [each for each in self.records if isinstance(each, Segment)]:
            reading = self._from_segments(segments, epoch, arrival)
        elif self.records:
            reading = self._from_sets(epoch, arrival)
        else:
            assert epoch is not None
            return Reading(self._from_numbers(epoch), epoch)
        if reading.given.epoch >= END_OF_EPHEMERIS:
            raise self._out_of_range()
        return reading

    def _from_numbers(self, epoch: int) -> GivenOrbit:
        place = self.place
        if place.state is not None:
            return GivenOrbit.of_vector(self.field, place.state, epoch)
        if place.orbit is not None:
            return GivenOrbit(self.field, epoch, _equinoctial(place.orbit))
        assert place.longitude_deg is not None
        return GivenOrbit(self.field, epoch, math.radians(place.longitude_deg))

    def _from_sets(self, epoch: int | None, arrival: int | None) -> Reading:
        sets = [each for each in self.records if isinstance(each, ElementSet)]
        if not sets and isinstance(other := self.records[0], OtherTheorySet):
            raise other.refusal().renamed("elements", self.field)
        if epoch is None:
            epoch = self._instant(max(each.epoch for each in sets))
        chosen = _nearest(sets, epoch)
        if arrival is not None and (later := _nearest(sets, arrival)) is not chosen:
            # SGP4 would carry it back to the start through drag and manoeuvres that it never saw.
            chosen, epoch = later, min(max(self._instant(later.epoch), epoch), arrival)
        when, subject = parse_epoch(utc.label(epoch)), objects.identity(chosen)
        try:
            orbit = mean_elements(chosen, when)
        except PropagationError as reason:
            message = Message(
                "`{field}`, {place}: {label} cannot be propagated from {own} to {date}, as "
                "{reason}",
                "give an element set nearer to that epoch.",
                field=self.field,
                place=chosen.place,
                label=subject.label,
                own=subject.element_epoch,
                date=objects.epoch_label(when),
                reason=reason,
            )
            raise InvalidRequestError(message, field=self.field) from None
        age_days = (when - chosen.epoch) / DAY
        warnings = objects.age_warnings([(subject, age_days)]) + _warnings(self.cautions)
        state = frames.to_gcrf("TEME", epoch, orbit.osculating_state)
        given = GivenOrbit(self.field, epoch, state, SetRates.of(orbit))
        observed = epoch - round(age_days * SECONDS_PER_DAY * utc.SECOND)
        return Reading(given, observed, subject, warnings, element_set=chosen)

    def _from_segments(
        self, segments: list[Segment], epoch: int | None, arrival: int | None
    ) -> Reading:
        is_lone = len(segments) == len(segments[0].instants) == 1
        wanted = epoch if arrival is None or is_lone else arrival
        instant, state, segment = state_at(segments, wanted)
        subject, warnings = _identity(segment), _warnings(segment.cautions)
        if segment.manoeuvres:
            message = Message(
                "The {count} manoeuvre(s) that `{field}` lists for {label} are not flown",
                "to plan from after them, give a state from after them.",
                count=segment.manoeuvres,
                field=self.field,
                label=subject.label,
            )
            warnings.append(PlanWarning.of("manoeuvres_not_flown", message))
        if wanted is not None and wanted != instant:
            gap_s = abs(wanted - instant) / utc.SECOND
            warnings += objects.age_warnings([(subject, gap_s / SECONDS_PER_DAY)])
            if len(segment.instants) > 1:
                is_inside = segment.first < wanted < segment.last
                message = Message(
                    "The ephemeris in `{field}` {lacks} {date}Z, so its nearest state, "
                    "{gap_s:.6g} s away, is propagated without thrust.",
                    field=self.field,
                    lacks="is too sparse to interpolate at" if is_inside else "does not cover",
                    date=utc.label(wanted),
                    gap_s=gap_s,
                )
                code = "sparse_ephemeris" if is_inside else "outside_ephemeris"
                warnings.append(PlanWarning.of(code, message))
        given = GivenOrbit(self.field, instant, state)
        return Reading(given, instant, subject, warnings, segment.properties)

    def _instant(self, date: datetime) -> int:
        try:
            return utc.parse(date.isoformat())
        except ValueError:
            raise self._out_of_range() from None

    def _out_of_range(self) -> OutOfRangeError:
        message = Message(
            "The epoch of `{field}` is outside the years 1972 to 2099",
            "give an orbit from within them.",
            field=self.field,
        )
        return OutOfRangeError(message, field=self.field)


def objects_in(data: bytes | str) -> list[tuple[CatalogObject, Properties]]:
    """Those that `satellite` can choose among, in a file of states or of element sets."""
    records, _ = _read(data, "elements")
    distinct = {id(group): (each, group[0]) for each, group in _by_object(records).items()}
    return [
        (each, first.properties if isinstance(first, Segment) else Properties())
        for each, first in distinct.values()
    ]


def _read(data: bytes | str, field: str) -> tuple[Sequence[_Record], list[Caution]]:
    """The file's state vectors or, if it has none, its element sets."""
    try:
        text = file_text(data)
        if segments := read_segments(text):
            return segments, []
        found = sets_in(text)
    except RephaseError as error:
        raise error.renamed("elements", field) from None
    if not found.sets:
        message = Message(
            "`{field}` holds no orbit",
            "give the contents of a file of element sets or of states, such as a TLE, OMM, OPM or "
            "OEM, not its name.",
            field=field,
        )
        raise InvalidRequestError(message, field=field)
    return [*found.sets, *found.other_theories], found.cautions


def _by_object(records: Sequence[_Record]) -> dict[CatalogObject, list[_Record]]:
    """An object that has several names is there under each, with the one list of its records."""
    groups: dict[object, list[_Record]] = defaultdict(list)
    aliases: dict[tuple[object, str | None], CatalogObject] = {}
    for record in records:
        each = _identity(record)
        designator = each.object_id if each.catalog_number is None else each.catalog_number
        key = objects.tracked_number(each) or (record.name, designator)
        groups[key].append(record)
        aliases.setdefault((key, record.name), each)
    return {each: groups[key] for (key, _), each in aliases.items()}


def _chosen(
    records: Sequence[_Record], satellite: str | int | None, usual: str | None, role: str
) -> list[_Record]:
    """The records of the object that `satellite` names, or of the only one, or of the `usual`."""
    by_object = _by_object(records)
    known, field = list(by_object), f"{role}.satellite"
    count = len(set(map(id, by_object.values())))
    if satellite is None and count == 1:
        return by_object[known[0]]
    if (name := usual if satellite is None else satellite) is None:
        message = Message(
            "`{field}` is missing, and the file has {count} objects",
            "name one of {names}.",
            field=field,
            count=count,
            names=objects.listing(known),
        )
        raise InvalidRequestError(message, field=field)
    found = objects.matches(query := str(name), known)
    if not found:
        raise objects.unknown_name(field, query, known)
    if any(by_object[each] is not by_object[found[0]] for each in found):
        raise objects.ambiguous_name(field, query, found)
    return by_object[found[0]]


def _identity(record: _Record) -> CatalogObject:
    if not isinstance(record, Segment):
        return objects.identity(record)
    return CatalogObject(
        name=record.name or record.object_id or str(record.catalog_number or "UNNAMED"),
        catalog_number=record.catalog_number,
        object_id=record.object_id,
        element_epoch=f"{utc.label(record.first)}Z",
    )


def _nearest(sets: list[ElementSet], instant: int) -> ElementSet:
    when = parse_epoch(utc.label(instant))
    return min(sets, key=lambda each: abs(when - each.epoch))


def _warnings(cautions: Sequence[Caution]) -> list[PlanWarning]:
    return [PlanWarning(**each._asdict()) for each in cautions]


def _equinoctial(orbit: MeanOrbit) -> Equinoctial:
    angles = (
        orbit.inclination_deg,
        orbit.raan_deg,
        orbit.argument_of_perigee_deg,
        orbit.argument_of_latitude_deg,
    )
    return Equinoctial.from_classical(
        orbit.semi_major_axis_km, orbit.eccentricity, *map(math.radians, angles)
    )
