"""Who is in a fleet: the members of its plane, those left out, and the spares."""

import math
from typing import NamedTuple

import numpy as np

from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.objects import listing, tracked_number
from rephase.planning.common.units import SECONDS_PER_DAY, in_seconds
from rephase.planning.fleet_flight.models import MAX_MEMBERS, FleetFlightRequest, Role
from rephase.planning.flight import FlightConstraints, FlightForces, FlightSpacecraft
from rephase.planning.flight.completion import idle_fields
from rephase.planning.flight.refusals import LONGEST_DAYS
from rephase.planning.satellites import Catalog, Satellite, read_elements
from rephase.planning.satellites.catalog import stale_warnings
from rephase.planning.satellites.planes import MAX_ECCENTRICITY, RADIUS_TOLERANCE

_SPARE_RADIUS = 0.06
"""As a share of the plane's radius: 400 km in low orbit."""

_SPARE_TILT_DEG = 1.0
"""Turning a low orbit this far by thrust takes 200 m/s, so a spare must drift nearer."""

_MOST_FOUND_SPARES = 12


class Entry(NamedTuple):
    satellite: Satellite
    role: Role
    spacecraft: FlightSpacecraft


class FlightSettings(NamedTuple):
    """What all the satellites' flights share."""

    start_utc: str
    duration_s: float
    forces: FlightForces
    constraints: FlightConstraints

    def date(self, time_s: float) -> str:
        return f"{utc.label(utc.parse(self.start_utc) + round(time_s * utc.SECOND))}Z"


class Roster(NamedTuple):
    flight: FlightSettings
    entries: list[Entry]
    even_slot_count: int
    warnings: list[PlanWarning]


def roster_of(request: FleetFlightRequest) -> Roster:
    owners = {f"spacecraft_of.{name}": craft for name, craft in request.spacecraft_of.items()}
    for role, craft in ({"spacecraft": request.spacecraft} | owners).items():
        for refusal in idle_fields(role, craft):
            raise refusal
    elements = request.elements
    options = elements.model_dump(include={"epoch", "plane_tolerance_deg", "radius_tolerance_km"})
    catalog = read_elements(elements.text, **options)
    anchor = catalog.find(elements.plane_of, field="elements.plane_of")
    duration_s = _duration_s(request, catalog, anchor)
    flight = FlightSettings(catalog.epoch, duration_s, request.forces, request.constraints)
    plane = [catalog.satellites[index] for index in catalog.planes[anchor.plane - 1].members]
    left_out = _named(catalog, elements.without, "elements.without")
    spares = _named(catalog, request.spares, "spares")
    for each in spares:
        if each in plane or each in left_out:
            cause = "is also left out" if each in left_out else "is a member of the plane already"
            raise _misplaced("spares", each, cause, "take it off that list.")
    members = [each for each in plane if each not in left_out]
    near = _near(catalog, plane[0], flight.duration_s)
    for each in left_out:
        if each not in plane and each not in near:
            cause = f"is not in or near the plane of {anchor.label}"
            raise _misplaced("elements.without", each, cause, "list only its members and spares.")
    near = [each for each in near if each not in spares + left_out][:_MOST_FOUND_SPARES]
    found = near if request.find_spares else []
    roles: list[tuple[Satellite, Role]] = [
        (each, "left_out" if each in left_out else "member") for each in plane
    ]
    roles += [(each, "spare") for each in spares + found]
    if not members + spares + found or len(roles) > MAX_MEMBERS:
        raise InvalidRequestError(
            Message(
                "The fleet has {count} satellites, and {movers} that can move",
                "keep 1 to {most}.",
                count=len(roles),
                movers=len(members + spares + found),
                most=MAX_MEMBERS,
            ),
            field="elements",
        )
    satellites = [each for each, _ in roles]
    entries = [
        Entry(each, role, craft)
        for (each, role), craft in zip(roles, _craft(request, catalog, satellites), strict=True)
    ]
    count = len(members) + max(len(spares), min(len(spares + found), len(plane) - len(members)))
    warnings = stale_warnings(satellites) + catalog.file_warnings()
    warnings += catalog.repeat_warnings(satellites) + _absence_warnings(request, catalog, near)
    return Roster(flight, entries, request.slot_count or count, warnings)


def _misplaced(field: str, satellite: Satellite, cause: str, remedy: str) -> InvalidRequestError:
    """The refusal of a list for one of its satellites. `remedy` is a template."""
    message = Message(
        "`{field}` has {label}, which {cause}",
        remedy,
        field=field,
        label=satellite.label,
        cause=cause,
    )
    return InvalidRequestError(message, field=field)


def _duration_s(request: FleetFlightRequest, catalog: Catalog, member: Satellite) -> float:
    try:
        start = utc.parse(catalog.epoch)
    except ValueError as reason:
        raise OutOfRangeError(f"The fleet's epoch: {reason}", field="elements.epoch") from None
    seconds = in_seconds(request.time_of_flight_s, request.time_of_flight_days)
    field = "time_of_flight_s" if request.time_of_flight_s else "time_of_flight_days"
    if seconds is None:
        assert request.arrive_by is not None
        seconds, field = (utc.parse(request.arrive_by) - start) / utc.SECOND, "arrive_by"
    period_s = math.tau * math.sqrt(member.semi_major_axis_km**3 / BODIES["earth"].mu_km3_s2)
    if not 0.99 * period_s <= seconds <= LONGEST_DAYS * SECONDS_PER_DAY:
        raise OutOfRangeError(
            Message(
                "`{field}` is {time_days:.6g} days after the start at {epoch}",
                "allow from one revolution to {max_time_days:g} days.",
                field=field,
                time_days=seconds / SECONDS_PER_DAY,
                epoch=catalog.epoch,
                max_time_days=LONGEST_DAYS,
            ),
            field=field,
        )
    return round(seconds, 6)


def _named(catalog: Catalog, names: list[str | int], field: str) -> list[Satellite]:
    found = [catalog.find(name, field=field) for name in names]
    return list({id(each): each for each in found}.values())


def _craft(
    request: FleetFlightRequest, catalog: Catalog, satellites: list[Satellite]
) -> list[FlightSpacecraft]:
    crafts = [request.spacecraft] * len(satellites)
    for name, craft in request.spacecraft_of.items():
        if (each := catalog.find(name, field="spacecraft_of")) not in satellites:
            remedy = "leave it out, or add it to `spares`."
            raise _misplaced("spacecraft_of", each, "is not in the fleet", remedy)
        crafts[satellites.index(each)] = craft
    return crafts


def _near(catalog: Catalog, member: Satellite, duration_s: float) -> list[Satellite]:
    """Those at another altitude whose plane comes near that of `member`, the nearest first."""
    days = np.linspace(0.0, duration_s / SECONDS_PER_DAY, 1000)

    def least_tilt_deg(other: Satellite) -> float:
        rate = other.raan_rate_deg_day - member.raan_rate_deg_day
        node = np.radians(other.raan_deg - member.raan_deg + rate * days)
        i, j = math.radians(member.inclination_deg), math.radians(other.inclination_deg)
        cosine = math.cos(i) * math.cos(j) + math.sin(i) * math.sin(j) * np.cos(node).max()
        return math.degrees(math.acos(min(max(cosine, -1.0), 1.0)))

    tilts = [
        (least_tilt_deg(each), index)
        for index, each in enumerate(catalog.satellites)
        if each.plane != member.plane
        and each.eccentricity <= MAX_ECCENTRICITY
        and abs(each.inclination_deg - member.inclination_deg) <= _SPARE_TILT_DEG
        and RADIUS_TOLERANCE
        < abs(each.semi_major_axis_km / member.semi_major_axis_km - 1.0)
        < _SPARE_RADIUS
    ]
    return [catalog.satellites[index] for tilt, index in sorted(tilts) if tilt <= _SPARE_TILT_DEG]


def _absence_warnings(
    request: FleetFlightRequest, catalog: Catalog, near: list[Satellite]
) -> list[PlanWarning]:
    usable = {tracked_number(each) for each in catalog.satellites} - {None}
    unusable = [each for each in catalog.set_aside if tracked_number(each) not in usable]
    messages = {}
    if request.find_spares and not near and not request.spares:
        messages["no_spare_found"] = Message(
            "No satellite at another altitude comes within {tilt_deg:g}° of the plane before the "
            "deadline.",
            "Allow more time, or name one in `spares`.",
            tilt_deg=_SPARE_TILT_DEG,
        )
    if near and not request.find_spares:
        messages["near_the_plane"] = Message(
            "The fleet leaves out {names}, near its plane at another altitude, and does not screen "
            "them for close approaches.",
            "To take them in, use `spares` or `find_spares`.",
            names=listing(near),
        )
    if unusable:
        messages["elements_set_aside"] = Message(
            "Element sets of {names} cannot be used, so the fleet may lack members. {reason}",
            names=listing(unusable),
            reason=unusable[0].reason,
        )
    return [PlanWarning.of(code, message) for code, message in messages.items()]
