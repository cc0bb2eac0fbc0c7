"""Read the OPM and the OEM of CCSDS 502.0-B-3. An OPM counts as an ephemeris of one state."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rephase.errors import InvalidRequestError
from rephase.formats.elements.record import fault, parse_catalog_number, quoted
from rephase.formats.states import quantities
from rephase.formats.states.clocks import Clock, clock_named
from rephase.formats.states.encodings import BEGIN, COMMENT, DATA, Entry, Values, entries
from rephase.formats.states.ephemeris import (
    FRAMES_OF_DATE,
    Ephemeris,
    Row,
    check_centre,
    is_flown,
    known_frame,
)

_STATE = ("EPOCH", *quantities.COMPONENTS)
_PROPERTIES = ("MASS", "DRAG_AREA", "DRAG_COEFF", "SOLAR_RAD_AREA", "SOLAR_RAD_COEFF")
_KEYWORDS = frozenset(
    {
        *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
        *("USEABLE_START_TIME", "USEABLE_STOP_TIME", "INTERPOLATION", "INTERPOLATION_DEGREE"),
        *(*_STATE, *_PROPERTIES, "NORAD_CAT_ID"),
    }
)
"""Those that a segment has once. Any other is passed over, but for those of `_TAGS`."""

_TAGS = _KEYWORDS | {
    *("MAN_EPOCH_IGNITION", "MAN_DURATION", COMMENT, "SEGMENT", "STATEVECTOR", "COVARIANCEMATRIX")
}

_NOMINAL_MASS = "WARNING nominal_mass:"
"""The comment with which Rephase's own OPM says that its MASS is a placeholder."""


class _State(NamedTuple):
    place: str
    epoch: str
    components: list[str]


@dataclass
class _Manoeuvre:
    ignition: str
    duration: str = "0"


@dataclass
class _Segment:
    """The keywords and the states of one segment, as they are written."""

    place: str
    values: Values = field(default_factory=Values)
    states: list[_State] = field(default_factory=list)
    manoeuvres: list[_Manoeuvre] = field(default_factory=list)
    has_nominal_mass: bool = False

    def add(self, entry: Entry) -> None:
        place, key, value = entry
        if key in _KEYWORDS:
            self.values.add(key, value, self.place)
        elif key == DATA and self.values:  # Before any keyword, it is a title.
            self.states.append(_ephemeris_line(place, value))
        elif key == "STATEVECTOR":
            self.close_state(f"state {len(self.states) + 1} of {self.place}")
        elif key == "COVARIANCEMATRIX":
            self.values.pop("EPOCH", None)
        elif key == "MAN_EPOCH_IGNITION":
            self.manoeuvres.append(_Manoeuvre(value.strip()))
        elif key == "MAN_DURATION" and self.manoeuvres:
            self.manoeuvres[-1].duration = " ".join(value.split())
        elif key == COMMENT and value.strip().startswith(_NOMINAL_MASS):
            self.has_nominal_mass = True

    def close_state(self, place: str) -> None:
        """Take the state that the latest keywords give."""
        self.values.require(_STATE, place, "give the whole vector", "the state")
        epoch, *components = map(self.values.pop, _STATE)
        self.states.append(_State(place, epoch, components))


def read(text: str) -> Iterator[Ephemeris]:
    for segment in _segments(text):
        if not segment.values.keys().isdisjoint(_STATE):
            segment.close_state(segment.place)
        if segment.values or segment.states:
            yield _ephemeris(segment)


def _segments(text: str) -> Iterator[_Segment]:
    segment, count, in_covariance = _Segment("the message from line 1"), 1, False
    for entry in entries(text, ("OPM", "OEM", ""), _TAGS):
        if entry.key in (BEGIN, "META_START", "SEGMENT"):
            yield segment
            count, in_covariance = 1 if entry.key == BEGIN else count + 1, False
            part = {BEGIN: "the message", "META_START": "the segment"}.get(entry.key)
            segment = _Segment(f"{part or f'segment {count} of the message'} from {entry.place}")
        elif entry.key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = entry.key == "COVARIANCE_START"
        elif not in_covariance:
            segment.add(entry)
    yield segment


def _ephemeris_line(place: str, line: str) -> _State:
    epoch, *numbers = line.replace(" [", "[").split(maxsplit=10)
    if len(numbers) not in (6, 9):  # The last three are accelerations.
        cause = "{line} is neither KEYWORD = value nor an epoch with 6 or 9 numbers"
        raise fault(place, cause, "correct it, or copy the file again", line=quoted(line))
    return _State(place, epoch, numbers[:6])


def _ephemeris(segment: _Segment) -> Ephemeris:
    place, values = segment.place, segment.values
    values.require(("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM"), place, "give a whole OPM or OEM")
    check_centre(values["CENTER_NAME"], place)
    frame = known_frame(values["REF_FRAME"], place, "REF_FRAME")
    clock = clock_named(values["TIME_SYSTEM"], place)

    def date(key: str) -> int | None:
        return clock.date(values[key], place, key) if key in values else None

    rows = [
        Row(at, clock.date(epoch, at), quantities.state(components, at))
        for at, epoch, components in segment.states
    ]
    if segment.has_nominal_mass:
        values.pop("MASS", None)
    properties, cautions = quantities.properties(values, _PROPERTIES, place)
    last = rows[-1].time if rows else 0
    return Ephemeris(
        place,
        frame,
        clock,
        rows,
        name=values.get("OBJECT_NAME"),
        object_id=values.get("OBJECT_ID"),
        catalog_number=parse_catalog_number(values.get("NORAD_CAT_ID", "")),
        frame_epoch=date("REF_FRAME_EPOCH") if frame in FRAMES_OF_DATE else None,
        first=date("USEABLE_START_TIME"),
        last=date("USEABLE_STOP_TIME"),
        method=values.get("INTERPOLATION", ""),
        degree=values.get("INTERPOLATION_DEGREE", ""),
        manoeuvres=sum(not _is_past(each, clock, last, place) for each in segment.manoeuvres),
        properties=properties,
        cautions=cautions,
    )


def _is_past(manoeuvre: _Manoeuvre, clock: Clock, time: int, place: str) -> bool:
    try:
        ignition = clock.date(manoeuvre.ignition, place)
        duration_s = quantities.number("MAN_DURATION", manoeuvre.duration, place, "s")
    except InvalidRequestError:  # It is never flown, so it earns a warning and spoils nothing.
        return False
    return is_flown(ignition, duration_s, time)
