"""The keywords of an Orbit Mean-Elements Message (CCSDS 502.0-B-3), in any of its encodings."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rephase.formats.elements import tle
from rephase.formats.elements.record import (
    ElementSet,
    Entry,
    OtherTheorySet,
    fault,
    parse_catalog_number,
    parse_epoch,
    quoted,
)

NUMBERS = {
    "MEAN_MOTION": "mean_motion_rev_day",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination_deg",
    "RA_OF_ASC_NODE": "raan_deg",
    "ARG_OF_PERICENTER": "argument_of_perigee_deg",
    "MEAN_ANOMALY": "mean_anomaly_deg",
    "BSTAR": "bstar",
}
_SETTINGS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP4/SDP4", "SDP4", "TLE"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "EPHEMERIS_TYPE": ("0", "2", "3", "SGP4"),
}
"""What SGP4 assumes. A message may leave these out, but not contradict them."""

KEYWORDS = frozenset({"OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPOCH", *NUMBERS, *_SETTINGS})
"""Those that are read. Any other is passed over."""

NAME_KEYS = ("TLE_LINE0", "TLE0", "LINE0", "NAME", "SATNAME", "SAT_NAME", "SATELLITE_NAME")
"""Where a record that holds a TLE's lines, and no OBJECT_NAME, may have its name."""

_WHOLE_NUMBER = re.compile(r"\+?0*([0-9]{1,20})(?:\.0*)?")
_NUMBER_WITH_UNIT = re.compile(
    r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?)\s*(?:\[(?:deg|rev/day|1/ER)\])?",
    re.IGNORECASE,
)


class Omm(NamedTuple):
    """The keywords of one message with their values, and its place in the file."""

    place: str
    pairs: Collection[tuple[str, str]]


def keyword(text: str) -> str:
    """A key or a heading as the standard spells it."""
    return "_".join(text.upper().replace("-", " ").split())


def entries(message: Omm) -> Iterator[Entry]:
    """The set that a message holds: in its keywords or, failing those, as a TLE's two lines."""
    values = _values(message)
    if not values.keys() >= NUMBERS.keys():
        lines = [line.strip() for _, text in message.pairs for line in text.splitlines()]
        if len(pair := sorted(set(filter(tle.DATA_LINE.match, lines)))) == 2:
            texts = {key: text.strip() for key, text in message.pairs}
            name = next(filter(None, map(texts.get, ("OBJECT_NAME", *NAME_KEYS))), None)
            return tle.read_lines(message.place, name, *pair)
    return iter([_element_set(message.place, values)])


def _element_set(place: str, values: dict[str, str]) -> ElementSet | OtherTheorySet:
    contradictions = [
        f"{key} is {quoted(values[key])}, not {allowed[0]}"
        for key, allowed in _SETTINGS.items()
        if _plain(values.get(key, allowed[0])).upper() not in allowed
    ]
    needed = ("EPOCH",) if contradictions else ("EPOCH", *NUMBERS)
    if missing := [key for key in needed if key not in values]:
        remedy = "give a whole SGP4 element set"
        raise fault(place, "the set has no {keys}", remedy, keys=", ".join(missing))
    try:
        epoch = parse_epoch(values["EPOCH"].replace("/", "-"))
    except (ValueError, OverflowError) as reason:
        cause = "EPOCH {text} cannot be read, as {reason}"
        remedy = "write it like 2027-03-01T12:00:00.000"
        raise fault(place, cause, remedy, text=quoted(values["EPOCH"]), reason=reason) from None
    number = _catalog_number(values.get("NORAD_CAT_ID"), place)
    name, object_id = values.get("OBJECT_NAME"), values.get("OBJECT_ID")
    if contradictions:
        return OtherTheorySet(place, name, number, object_id, epoch, contradictions[0])
    figures = {field: _number(key, values[key], place) for key, field in NUMBERS.items()}
    return ElementSet(place, name, number, object_id, epoch, **figures)


def _plain(text: str) -> str:
    """A whole number without its plus, its padding or its empty fraction. Other text as it is."""
    return match[1] if (match := _WHOLE_NUMBER.fullmatch(text)) else text


def _values(message: Omm) -> dict[str, str]:
    values: dict[str, str] = {}
    for key, text in message.pairs:
        value = " ".join(text.split())
        if key in KEYWORDS and value and values.setdefault(key, value) != value:
            raise fault(message.place, "{key} has two values", "give it once in each set", key=key)
    return values


def _number(key: str, text: str, place: str) -> float:
    if (match := _NUMBER_WITH_UNIT.fullmatch(text)) is None:
        remedy = "write a number with a decimal point, in the standard's unit"
        raise fault(place, "{key} is {text}", remedy, key=key, text=quoted(text))
    return float(match[1])


def _catalog_number(text: str | None, place: str) -> int | None:
    if text is None:
        return None
    if (number := parse_catalog_number(_plain(text))) is None:
        raise fault(place, "NORAD_CAT_ID is {text}", "give up to nine digits", text=quoted(text))
    return number
