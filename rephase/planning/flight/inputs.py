"""The osculating state that a start or a target gives, as a vector or in a file."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.formats import utc
from rephase.formats.elements import ElementSet, OtherTheorySet, parse_epoch
from rephase.formats.elements.detect import ElementFile, file_text, sets_in
from rephase.formats.states import Segment, read_segments, state_at
from rephase.messages import Message
from rephase.planning.common import objects
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.objects import CatalogObject
from rephase.planning.common.sgp4_model import DAY, PropagationError, run_sgp4
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight.places import END_OF_EPHEMERIS, FlightStart, FlightTarget
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation import frames

_Record = TypeVar("_Record", bound=ElementSet | OtherTheorySet | Segment)


class GivenState(NamedTuple):
    epoch: int
    """The instant of `state`. A vector or an OPM keeps its own, whichever was asked for, and so
    does the nearest state of an OEM that cannot be interpolated there."""
    state: Array
    """In GCRF: position in km, then velocity in km/s."""
    name: str | None
    warnings: list[PlanWarning]
    is_sgp4: bool
    object_id: str | None = None


def given_state(
    place: FlightStart | FlightTarget | None, default_epoch: int | None, start_text: str | None
) -> GivenState | None:
    """The state of `state`, `elements` or `satellite`, and None for any other form.

    `default_epoch` stands in for an epoch that the place leaves out. `start_text` is the start's
    `elements`, in which a target's lone `satellite` is looked up.
    """
    if place is None:
        return None
    role = "start" if isinstance(place, FlightStart) else "target"
    epoch = default_epoch if place.instant is None else place.instant
    if (vector := place.state) is not None:
        if epoch is None:
            field = f"{role}.state.epoch"
            raise InvalidRequestError(
                Message("`{field}` is missing", "add it.", field=field), field=field
            )
        state = frames.to_gcrf(vector.frame, epoch, vector.position_km + vector.velocity_km_s)
        return GivenState(epoch, state, None, [], is_sgp4=False)
    if place.elements is not None:
        return _from_file(place.elements, f"{role}.elements", role, place.satellite, epoch)
    if place.satellite is None:
        return None
    assert start_text is not None
    return _from_file(start_text, "start.elements", role, place.satellite, epoch)


def _from_file(
    text: str, field: str, role: str, satellite: str | int | None, epoch: int | None
) -> GivenState:
    segments, found = _read(text, field)
    if segments:
        given = _from_segments(_choose(segments, satellite, role), epoch, field)
    else:
        records: list[ElementSet | OtherTheorySet] = [*found.sets, *found.other_theories]
        given = _from_sets(_choose(records, satellite, role), epoch, field)
        given.warnings.extend(PlanWarning(**each._asdict()) for each in found.cautions)
    if given.epoch >= END_OF_EPHEMERIS:
        raise _epoch_out_of_range(field)
    return given


def _read(text: str, field: str) -> tuple[list[Segment], ElementFile]:
    """The file's state vectors or, if it has none, its element sets."""
    try:
        text = file_text(text)
        segments = read_segments(text)
        found = ElementFile([], [], []) if segments else sets_in(text)
    except RephaseError as error:
        rest = error.detail.removeprefix("elements")
        detail = f"{field}: {rest}" if rest == error.detail else field + rest
        raise type(error)(detail, field=field, **error.facts) from None
    if not (segments or found.sets):
        raise InvalidRequestError(
            Message(
                "`{field}` holds no orbit",
                "give the contents of a TLE, OMM, OPM or OEM file, not its name.",
                field=field,
            ),
            field=field,
        )
    return segments, found


def _choose(records: Sequence[_Record], satellite: str | int | None, role: str) -> list[_Record]:
    """The records of the object that `satellite` names, or of the only one."""
    groups: dict[object, list[_Record]] = defaultdict(list)
    aliases: dict[tuple[object, str | None], CatalogObject] = {}
    for record in records:
        each = _identity(record)
        designator = each.object_id if each.catalog_number is None else each.catalog_number
        key = objects.tracked_number(each) or (record.name, designator)
        groups[key].append(record)
        aliases.setdefault((key, record.name), each)
    by_object = {each: groups[key] for (key, _), each in aliases.items()}
    known, field = list(by_object), f"{role}.satellite"
    if satellite is None:
        if len(groups) > 1:
            raise InvalidRequestError(
                Message(
                    "`{field}` is missing, and the file has {count} objects",
                    "name one of {names}.",
                    field=field,
                    count=len(groups),
                    names=objects.listing(known),
                ),
                field=field,
            )
        return by_object[known[0]]
    found = objects.matches(query := str(satellite), known)
    if not found:
        raise objects.unknown_name(field, query, known)
    if any(by_object[each] is not by_object[found[0]] for each in found):
        raise objects.ambiguous_name(field, query, found)
    return by_object[found[0]]


def _identity(record: ElementSet | OtherTheorySet | Segment) -> CatalogObject:
    if not isinstance(record, Segment):
        return objects.identity(record)
    return CatalogObject(
        name=record.name or record.object_id or "UNNAMED",
        catalog_number=None,
        object_id=record.object_id,
        element_epoch=f"{utc.label(record.first)}Z",
    )


def _from_sets(
    records: list[ElementSet | OtherTheorySet], epoch: int | None, field: str
) -> GivenState:
    sets = [each for each in records if isinstance(each, ElementSet)]
    if not sets and isinstance(other := records[0], OtherTheorySet):
        detail = field + other.refusal().detail.removeprefix("elements")
        raise InvalidRequestError(detail, field=field)
    if epoch is None:
        try:
            epoch = utc.parse(max(each.epoch for each in sets).isoformat())
        except ValueError:
            raise _epoch_out_of_range(field) from None
    when = parse_epoch(utc.label(epoch))
    nearest = min(sets, key=lambda each: abs(when - each.epoch))
    subject = objects.identity(nearest)
    try:
        _, in_teme = run_sgp4(nearest, when)
    except PropagationError as reason:
        raise InvalidRequestError(
            f"{field}, {nearest.place}: {subject.label} cannot be propagated from "
            f"{subject.element_epoch} to {objects.epoch_label(when)}, as {reason}: "
            "give an element set nearer to that epoch.",
            field=field,
        ) from None
    warnings = objects.age_warnings([(subject, (when - nearest.epoch) / DAY)])
    state = frames.to_gcrf("TEME", epoch, in_teme)
    return GivenState(
        epoch, state, subject.name, warnings, is_sgp4=True, object_id=subject.object_id
    )


def _from_segments(segments: list[Segment], epoch: int | None, field: str) -> GivenState:
    instant, state, segment = state_at(segments, epoch)
    subject = _identity(segment)
    warnings = []
    if segment.manoeuvres:
        message = (
            f"The {segment.manoeuvres} manoeuvre(s) that {field} lists for {subject.label} are "
            "not flown: to plan from after them, give a state from after them."
        )
        warnings.append(PlanWarning(code="manoeuvres_not_flown", message=message))
    if epoch is not None and epoch != instant:
        gap_s = (epoch - instant) / utc.SECOND
        warnings += objects.age_warnings([(subject, gap_s / SECONDS_PER_DAY)])
        if len(segment.instants) > 1:
            is_inside = segment.first < epoch < segment.last
            cause = "is too sparse to interpolate at" if is_inside else "does not cover"
            message = (
                f"The ephemeris in {field} {cause} {utc.label(epoch)}Z, so its nearest state, "
                f"{abs(gap_s):.6g} s away, is propagated without thrust."
            )
            code = "sparse_ephemeris" if is_inside else "outside_ephemeris"
            warnings.append(PlanWarning(code=code, message=message))
    return GivenState(
        instant, state, subject.name, warnings, is_sgp4=False, object_id=subject.object_id
    )


def _epoch_out_of_range(field: str) -> OutOfRangeError:
    return OutOfRangeError(
        f"The epoch of {field} is outside the years 1972 to 2099: give an orbit from within them.",
        field=field,
    )
