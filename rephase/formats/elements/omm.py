"""The keywords of an Orbit Mean-Elements Message (CCSDS 502.0-B-3), in any of its encodings."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rephase.formats.elements.record import (
    ElementSet,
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

_NUMBER_WITH_UNIT = re.compile(
    r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?)\s*(?:\[(?:deg|rev/day|1/ER)\])?",
    re.IGNORECASE,
)


class Message(NamedTuple):
    """The keywords of one message with their values, and its place in the file."""

    place: str
    pairs: Iterable[tuple[str, str]]


def keyword(text: str) -> str:
    """A key or a heading as the standard spells it."""
    return "_".join(text.upper().replace("-", " ").split())


def element_set(message: Message) -> ElementSet:
    """The set that a message holds."""
    place, values = message.place, _values(message)
    for key, allowed in _SETTINGS.items():
        if values.get(key, allowed[0]).upper().removesuffix(".0") not in allowed:
            cause = f"{key} is {quoted(values[key])}"
            raise fault(place, cause, f"use a set made for SGP4, which has {allowed[0]}")
    if missing := [key for key in ("EPOCH", *NUMBERS) if key not in values]:
        raise fault(place, f"the set has no {', '.join(missing)}", "give a whole SGP4 element set")
    try:
        epoch = parse_epoch(values["EPOCH"].replace("/", "-"))
    except (ValueError, OverflowError) as reason:
        cause = f"EPOCH {quoted(values['EPOCH'])} cannot be read, as {reason}"
        raise fault(place, cause, "write it like 2027-03-01T12:00:00.000") from None
    return ElementSet(
        place=place,
        name=values.get("OBJECT_NAME"),
        catalog_number=_catalog_number(values.get("NORAD_CAT_ID"), place),
        object_id=values.get("OBJECT_ID"),
        epoch=epoch,
        **{field: _number(key, values[key], place) for key, field in NUMBERS.items()},
    )


def _values(message: Message) -> dict[str, str]:
    values: dict[str, str] = {}
    for key, text in message.pairs:
        value = " ".join(text.split())
        if key in KEYWORDS and value and values.setdefault(key, value) != value:
            raise fault(message.place, f"{key} has two values", "give it once in each set")
    return values


def _number(key: str, text: str, place: str) -> float:
    if (match := _NUMBER_WITH_UNIT.fullmatch(text)) is None:
        remedy = "write a number with a decimal point, in the standard's unit"
        raise fault(place, f"{key} is {quoted(text)}", remedy)
    return float(match[1])


def _catalog_number(text: str | None, place: str) -> int | None:
    if text is None:
        return None
    if (number := parse_catalog_number(text.removesuffix(".0"))) is None:
        raise fault(place, f"NORAD_CAT_ID is {quoted(text)}", "give up to nine digits")
    return number
