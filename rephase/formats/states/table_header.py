"""What the header of a table of positions says: its columns, frame, time system and units.

The headings say it first, with a line of units if one follows them, and then the lines above them.
Nothing is guessed.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from rephase.formats.elements.record import fault
from rephase.formats.states.clocks import TIME_SYSTEMS
from rephase.formats.states.ephemeris import FileFrame, file_frame
from rephase.formats.states.quantities import COMPONENTS
from rephase.formats.units import UNITS, words_of

_Fact = TypeVar("_Fact", bound=str)

_AXIS = re.compile(r"(?:r|pos|position|ece?f|(v|vel|velocity))?([xyz])(dot)?")
_VELOCITY = frozenset({"v", "vel", "velocity", "dot", "rate"})
_NOT_A_STATE = frozenset({"a", "acc", "acceleration", "ddot", "sigma", "sd", "std", "err", "error"})
_TIME = frozenset({"time", "date", "epoch", "datetime", "timestamp", "t"})
_NOT_THE_EPOCH = frozenset(
    {"launch", "creation", "created", "generation", "generated", "issued", "updated", "received"}
)
_JULIAN = frozenset({"jd", "mjd"})
_NAME = re.compile(
    r"name|(?:satellite|sat|object|spacecraft)(?: ?name| ?id)?|norad(?: cat)? id|prn"
)
_SYSTEMS = {name.lower(): name for name in TIME_SYSTEMS} | {"utcg": "UTC", "gpst": "GPS"}

_INERTIAL = frozenset({"eci", "inertial"})
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")

_STATED_SYSTEM = re.compile(
    r"\b(?:times?|dates?|epochs?)(?: system| scale)?(?: is| are| in)* (\w+)"
)
_STATED_UNIT = re.compile(r"\b(?:units?|in) (\w+)")
_STATED_FRAME = re.compile(r"\b(?:frame|system)(?: is)? (\w+)")
_INTELSAT_TITLE = re.compile(r"ECF Ephemeris for (?:Intelsat )?([^/\n]+)", re.IGNORECASE)
EXAMPLE = "as in time_utc,x_itrf_km,y_itrf_km,z_itrf_km"


class Header(NamedTuple):
    """Columns are counted from 0."""

    times: list[int]
    """The column of the epoch, or those of the date and of the time of day."""
    julian: str | None
    """jd or mjd, if the epochs are such."""
    components: list[int]
    units: list[str]
    names: int | None
    name: str | None
    """The one satellite's, from the title."""
    frame: FileFrame
    time_system: str | None


def has_positions(headings: Iterable[str]) -> bool:
    return {"X", "Y", "Z"} <= {_component(_words(each)) for each in headings}


def state_columns(headings: Iterable[str]) -> list[int]:
    return [at for at, each in enumerate(headings) if _component(_words(each))]


def read_header(headings: Sequence[str], title: str, place: str) -> Header:
    columns = [_words(each) for each in headings]
    stated = " ".join(words_of(title))
    components = _components(columns, place)
    times = _times(columns, place)
    of_time = [word for at in times for word in columns[at]]
    frame = _frame([word for at in components for word in columns[at]], stated, place)
    systems = [_SYSTEMS[word] for word in of_time if word in _SYSTEMS]
    systems = systems or [_SYSTEMS[w] for w in _STATED_SYSTEM.findall(stated) if w in _SYSTEMS]
    named = _INTELSAT_TITLE.search(title)
    return Header(
        times,
        next((word for word in of_time if word in _JULIAN), None),
        components,
        _units([columns[at] for at in components], stated, place),
        next((at for at, words in enumerate(columns) if _NAME.fullmatch(" ".join(words))), None),
        named[1].strip() if named else None,
        frame,
        _one(systems, "time systems", place),
    )


def _words(heading: str) -> list[str]:
    return words_of(_CAMEL_HUMP.sub(" ", heading))


def _component(words: list[str]) -> str | None:
    """X for the words of `ECF Pos.X`, and X_DOT for those of `vx (km/s)`."""
    axes = [match for word in words if (match := _AXIS.fullmatch(word))]
    if len(axes) != 1 or _NOT_A_STATE.intersection(words):
        return None
    prefix, axis, dot = axes[0].groups()
    is_rate = prefix or dot or _VELOCITY.intersection(words) or _unit(words, "speed")
    return axis.upper() + ("_DOT" if is_rate else "")


def _components(columns: list[list[str]], place: str) -> list[int]:
    found = list(map(_component, columns))
    wanted = COMPONENTS if set(COMPONENTS[3:]).intersection(found) else COMPONENTS[:3]
    for key in wanted:
        if (count := found.count(key)) != 1:
            cause = "the header has {count} columns for {key}"
            raise fault(place, cause, "give it one", count=count, key=key)
    return [found.index(key) for key in wanted]


def _times(columns: list[list[str]], place: str) -> list[int]:
    """Elapsed times, and dates such as the launch's, are passed over. The first other holds."""
    times = [
        at
        for at, words in enumerate(columns)
        if _NOT_THE_EPOCH.isdisjoint(words) and not _component(words)
        if _JULIAN.intersection(words)
        or ({*_TIME, *_SYSTEMS}.intersection(words) and not _unit(words, "time"))
    ]
    if not times:
        raise fault(place, "the header has no column of dates", "add one, " + EXAMPLE)
    kinds = [_TIME.intersection(columns[at]) for at in times[:2]]
    return times[:2] if kinds == [{"date"}, {"time"}] else times[:1]


def _units(columns: list[list[str]], stated: str, place: str) -> list[str]:
    lengths = filter(None, (_unit([word], "length") for word in _STATED_UNIT.findall(stated)))
    own = [_unit(words, "length" if at < 3 else "speed") for at, words in enumerate(columns)]
    length = None if all(own) else _one(list(lengths), "units", place)
    units = [unit or (length and length + "/s" * (at >= 3)) for at, unit in enumerate(own)]
    if None in units:
        cause, key = "the header gives no unit for {key}", COMPONENTS[units.index(None)]
        raise fault(place, cause, "add it, " + EXAMPLE, key=key)
    return list(filter(None, units))


def _unit(words: list[str], dimension: str) -> str | None:
    symbols = [UNITS[word].symbol if word in UNITS else word for word in words if word != "per"]
    spellings = [*map("/".join, pairwise(symbols)), *symbols]
    units = (UNITS[each] for each in spellings if each in UNITS)
    return next((unit.symbol for unit in units if unit.dimension == dimension), None)


def _frame(words: list[str], stated: str, place: str) -> FileFrame:
    """From the `words` of the headings, or else from the title."""
    frames = _frames(_runs(words))
    doubts = {*words} if frames else {*words, *{"ecliptic"}.intersection(stated.split())}
    if not (frames := frames or _frames(_STATED_FRAME.findall(stated))):
        frames, doubts = _plain_frames(stated), {*words, *stated.split()}
    if "ecliptic" in doubts:
        raise fault(place, "the header names the ecliptic", "give equatorial states, " + EXAMPLE)
    if {"ITRF", "TDR"}.intersection(frames) and _INERTIAL & doubts:
        cause = "the header names both an Earth-fixed frame and an inertial one"
        raise fault(place, cause, "name one in the headings, " + EXAMPLE)
    if not (frame := _one(frames, "frames", place)):
        raise fault(place, "the header names no frame that is known", "add it, " + EXAMPLE)
    return frame


def _runs(words: list[str]) -> list[str]:
    """The words, alone and joined, as a frame's name may have three."""
    return ["".join(words[at : at + count]) for count in (1, 2, 3) for at in range(len(words))]


def _frames(words: Iterable[str]) -> list[FileFrame]:
    return list(filter(None, map(file_frame, words)))


def _plain_frames(stated: str) -> list[FileFrame]:
    """Those that a title names in passing, but for the ones that could be some other word."""
    names = _runs(stated.replace("fixed position", "earth fixed").split())  # As STK's reports say.
    return _frames(name for name in names if len(name) > 3 or name == "ecf")


def _one(found: list[_Fact], what: str, place: str) -> _Fact | None:
    if len(set(found)) > 1:
        cause, names = "the header names several {what}, {names}", " and ".join(sorted(set(found)))
        raise fault(place, cause, "name one in the headings, " + EXAMPLE, what=what, names=names)
    return found[0] if found else None
