"""Match the names that people write to our fields, without losing their unit or their sign."""

import difflib
from collections.abc import Collection
from typing import NamedTuple

from rephase.formats.text import clip
from rephase.formats.units import UNITS, Unit, field_unit, split_name, words_of

REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
"""The headings of columns that are for people, and can be passed over."""

_WEST = frozenset({"w", "west", "westward", "westwards", "behind"})
_EAST = frozenset({"e", "east", "eastward", "eastwards", "ahead"})
_ALONG_TRACK = ("longitude", "phase", "offset")
"""What is positive to the east, or ahead."""

_MAX_HEADING = 200


class Heading(NamedTuple):
    """The field that a column fills, and how the column writes its values."""

    field: str
    unit: Unit | None = None
    is_westward: bool = False


def column_key(heading: str) -> str:
    """A heading in lower case, with underscores between its words: `Mass (kg)` is `mass_kg`."""
    return "_".join(words_of(heading))


class Headings:
    """The fields that a table may have, under any heading that means one of them."""

    def __init__(self, known: Collection[str]) -> None:
        self.known = known
        self._exact: dict[str, Heading] = {}
        self._by_stem: dict[tuple[str, str], str] = {}
        for name in known:
            stem, unit = field_unit(name)
            self._exact[column_key(name)] = Heading(name, unit)
            if unit:
                self._by_stem.setdefault((stem, unit.dimension), name)

    def match(self, heading: str) -> Heading | None:
        """`Thrust (mN)` is `thrust_n` in mN, and `Longitude (°W)` is `longitude` westward."""
        words = words_of(heading[:_MAX_HEADING])
        if exact := self._exact.get("_".join(words)):
            return exact
        stem, unit, is_westward = _parts(words)
        name = self._by_stem.get((stem, unit.dimension)) if unit else None
        return Heading(name, unit, is_westward) if name else None


def suggestion(unknown: str, known: Collection[str]) -> str:
    """The remedy for a name that is not `known`. It says so if the value has to change too."""
    words = words_of(clip(unknown))
    stem, unit, is_westward = _parts(words)
    name = _nearest("_".join(words), stem, unit, known)
    if name is None:
        return f"Remove it, or use one of {', '.join(known)}." if known else "Remove it."
    own_stem, own_unit = field_unit(name)
    if own_unit is None:
        return f"Did you mean {name}?"
    meaning, change = f"in {own_unit.symbol}", ""
    if unit and unit != own_unit and unit.dimension == own_unit.dimension:
        meaning += f", not {unit.symbol}"
        change = f"multiply the value by {unit.convert(1, own_unit):.12g}"
    elif stem.count("_") > own_stem.count("_") or unit not in (None, own_unit):
        change = "convert the value if it is in another unit"
    if own_stem.endswith(_ALONG_TRACK) and (change or is_westward):
        meaning += ", and positive east or ahead"
    if is_westward:
        change = f"{change}, and change its sign" if change else "change the value's sign"
    if change:
        return f"The nearest is {name}, which is {meaning}: {change}."
    return f"Did you mean {name}?" + ("" if unit else f" It is {meaning}.")


def _parts(words: list[str]) -> tuple[str, Unit | None, bool]:
    """What a name measures, its unit, and whether it counts to the west."""
    sides = (_WEST | _EAST).intersection(words)
    is_along_track = any(word.startswith(("lon", *_ALONG_TRACK)) for word in words)
    if not is_along_track or (sides & _WEST and sides & _EAST):
        return *split_name(words), False
    stem, unit = split_name([word for word in words if word not in {*sides, "positive"}])
    is_in_degrees = sides or stem.endswith("longitude")
    return stem, unit or (UNITS["deg"] if is_in_degrees else None), bool(sides & _WEST)


def _nearest(key: str, stem: str, unit: Unit | None, known: Collection[str]) -> str | None:
    """By what the names measure, so that a shared unit does not make two of them alike."""
    fields = {name: field_unit(name) for name in known}
    for ours, theirs in (
        (stem, {n: f[0] for n, f in fields.items()}),
        (key, {n: n for n in known}),
    ):
        if close := difflib.get_close_matches(ours, list(theirs.values()), n=1):
            names = [name for name, text in theirs.items() if text == close[0]]
            return next((name for name in names if fields[name][1] == unit), names[0])
    return None
