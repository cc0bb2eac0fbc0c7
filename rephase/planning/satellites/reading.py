"""From a file of element sets to a catalogue."""

from datetime import date, datetime
from os import PathLike

from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.formats.elements import ElementSet, parse_epoch, read_sets
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.objects import epoch_label, identity, listing, tracked_number
from rephase.planning.common.sgp4_model import (
    DAY,
    MeanElements,
    PropagationError,
    mean_elements,
)
from rephase.planning.satellites.catalog import (
    Catalog,
    Satellite,
    SetAside,
    stale_warnings,
)
from rephase.planning.satellites.planes import group_planes

_MAX_TOTAL_DAYS = 2e7
"""SGP4 steps a resonant orbit half a day at a time. This many days take it some seconds."""


def read_elements(
    data: bytes | str | PathLike[str],
    *,
    epoch: str | date | None = None,
    plane_tolerance_deg: float | None = None,
    radius_tolerance_km: float | None = None,
) -> Catalog:
    """The satellites of a TLE, 3LE or OMM file, at `epoch` or else at the file's newest one.

    `data` is the file's contents, or its `Path`. A plane holds the satellites that are within the
    tolerances of its centre. By default these are 0.1% of the radius and 0.5°, or 15° for the high,
    inclined orbits of navigation satellites.
    """
    if plane_tolerance_deg is not None:
        _check_tolerance("plane_tolerance_deg", plane_tolerance_deg, 1e-6, 30.0)
    if radius_tolerance_km is not None:
        _check_tolerance("radius_tolerance_km", radius_tolerance_km, 1e-6, 1e6)
    sets, other_theories, cautions = read_sets(data)
    when = _common_epoch(sets, epoch)
    orbits, set_aside = _propagate(sets, when)
    objects = [identity(sets[index]) for index in orbits]
    names = [each.name for each in objects]
    planes = group_planes(list(orbits.values()), names, plane_tolerance_deg, radius_tolerance_km)
    plane_of = {member: plane.id for plane in planes for member in plane.members}
    satellites = [
        Satellite(
            **objects[member].model_dump(),
            **orbit._asdict(),
            element_age_days=(when - sets[index].epoch) / DAY,
            plane=plane_of[member],
        )
        for member, (index, orbit) in enumerate(orbits.items())
    ]
    warnings = stale_warnings(satellites) + [PlanWarning(**each._asdict()) for each in cautions]
    for other in other_theories:
        reason = f"The set at {other.place} is not made for SGP4: {other.cause}."
        set_aside.append(SetAside(**identity(other).model_dump(), reason=reason))
    if set_aside:
        why = ("The first reason: " if len(set_aside) > 1 else "") + set_aside[0].reason
        message = f"Element sets of {listing(set_aside)} are not used. {why}"
        warnings.append(PlanWarning(code="elements_set_aside", message=message))
    return Catalog(
        epoch=epoch_label(when),
        satellites=satellites,
        planes=planes,
        set_aside=set_aside,
        warnings=warnings,
    )


def _check_tolerance(field: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        message = Message(
            "`{field}` is {value:g}",
            "give a value from {least:g} to {most:g}.",
            field=field,
            value=value,
            least=least,
            most=most,
        )
        raise OutOfRangeError(message, field=field, valid_min=least, valid_max=most)


def _common_epoch(sets: list[ElementSet], epoch: str | date | None) -> datetime:
    wanted = max(each.epoch for each in sets) if epoch is None else epoch
    try:
        when = parse_epoch(wanted.isoformat() if isinstance(wanted, date) else wanted)
    except (ValueError, OverflowError) as reason:
        message = Message(
            "`epoch` cannot be used: {reason}.",
            "Give one like 2027-03-01T12:00:00Z.",
            reason=reason,
        )
        raise InvalidRequestError(message, field="epoch") from None
    if sum(abs(when - each.epoch) / DAY for each in sets) > _MAX_TOTAL_DAYS:
        raise OutOfRangeError(
            Message(
                "`epoch` {date} is too far from the epochs of so many element sets",
                "give a nearer one, or fewer sets.",
                date=epoch_label(when),
            ),
            field="epoch",
        )
    return when


def _propagate(
    sets: list[ElementSet], when: datetime
) -> tuple[dict[int, MeanElements], list[SetAside]]:
    """Each satellite's orbit, by the index of its set nearest to `when`; and the other sets."""
    keys = [
        tracked_number(each) or (index if each.catalog_number is None else None, each.name)
        for index, each in enumerate(sets)
    ]
    nearest_last = sorted(range(len(sets)), key=lambda k: (-abs(when - sets[k].epoch), -k))
    chosen = {keys[index]: index for index in nearest_last}
    orbits, set_aside = {}, []
    for index, (key, elements) in enumerate(zip(keys, sets, strict=True)):
        cause = f"gives way to the same satellite's at {sets[chosen[key]].place}"
        if chosen[key] == index:
            try:
                orbits[index] = mean_elements(elements, when)
                continue
            except PropagationError as error:
                cause = f"cannot be propagated to {epoch_label(when)}: {error}"
        reason = f"The set at {elements.place} {cause}."
        set_aside.append(SetAside(**identity(elements).model_dump(), reason=reason))
    if not orbits:
        raise InvalidRequestError(
            Message(
                "No satellite is left at the epoch. {reason}",
                "Give an epoch nearer to the set's own, {date}, or newer elements.",
                reason=set_aside[0].reason,
                date=set_aside[0].element_epoch,
            ),
            field="epoch",
        )
    return orbits, set_aside
