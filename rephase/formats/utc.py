"""UTC dates as text, and the uniform count of microseconds behind them.

An instant is a whole number of TAI microseconds since 1970, so that adding an elapsed time to it
is exact and counts leap seconds. ERFA's table says when those were.
"""

import calendar
import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

import erfa
import numpy as np
from numpy.typing import NDArray

Instants: TypeAlias = NDArray[np.int64]

SECOND = 1_000_000
"""Microseconds are the finest unit that common readers of CCSDS files keep."""

BEHIND_TAI = {
    "TAI": 0,
    "TT": -32_184_000,
    **dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), 19 * SECOND),
    "BDT": 33 * SECOND,
}
"""The time systems without leap seconds, and how many microseconds each is behind TAI."""

_FIRST_YEAR = 1972
"""Before it, UTC's second was not the SI second."""

FIRST_DATE = np.datetime64(f"{_FIRST_YEAR}-01-01")

_ORIGIN = datetime(1970, 1, 1)

_USUAL = re.compile(
    r"(20\d\d-(?:0[1-9]|1[0-2])-(?:[0-2]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?)Z?",
    re.ASCII,
)
"""The form of date that NumPy reads as `parse` does."""

# `datetime.fromisoformat` refuses leap seconds and days of the year, which CCSDS files use, and
# misreads fractions of a minute.
_ISO_8601 = re.compile(
    r"""(?P<year>\d{4}) -? (?: (?P<month>\d\d) -? (?P<day>\d\d) | (?P<day_of_year>\d{3}) )
    (?: [T\ ] (?P<hour>\d\d)
        (?: :? (?P<minute>\d\d) (?: :? (?P<second>\d\d (?:[.,]\d+)? ) )? )?
        (?: \ ? (?P<sign>[+-]) (?P<zone_hour>[01]\d|2[0-3]) (?: :? (?P<zone_minute>[0-5]\d) )? )?
    )?
    (?(sign) | (?: \ ? (?:Z|UTC) )? )""",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)


class _Steps(NamedTuple):
    """The midnights at which TAI − UTC changed, and its value from each on, in microseconds."""

    midnights: Instants
    offsets: Instants


def parse(text: str) -> int:
    """The instant of an ISO 8601 date, which is UTC unless it has an offset.

    Raises `ValueError`, with the reason as a clause.
    """
    return _parse_known(text, erfa.leap_seconds.get().tobytes())


@lru_cache(maxsize=256)
def _parse_known(text: str, _leap_seconds: bytes) -> int:
    """A request's dates are read many times. The table is in the key, as it can be updated."""
    return _parse(text, _steps())


def parse_all(texts: Sequence[str]) -> NDArray[np.float64]:
    """`parse` at speed, with NaN for each text that it would refuse."""
    usual = [match[1] if (match := _USUAL.fullmatch(text)) else "NaT" for text in texts]
    try:
        dates = np.array(usual, dtype="datetime64[us]")
    except ValueError:  # One has a day that its month lacks.
        dates = np.full(len(texts), "NaT", dtype="datetime64[us]")
    found, steps = instants(dates).astype(float), _steps()

    def parsed(text: str) -> float:
        try:
            return _parse(text, steps)
        except ValueError:
            return math.nan

    others = np.flatnonzero(np.isnat(dates)).tolist()
    known = {text: parsed(text) for text in {texts[at] for at in others}}
    found[others] = [known[texts[at]] for at in others]
    return found


def instants(dates: NDArray[np.datetime64]) -> Instants:
    """Those of NumPy's dates, which are taken as UTC from `FIRST_DATE` on."""
    steps, counts = _steps(), dates.astype("datetime64[us]").astype(np.int64)
    return counts + steps.offsets[np.searchsorted(steps.midnights, counts, side="right") - 1]


def parser(time_system: str) -> Callable[[str], int]:
    """`parse` for many dates, in UTC or in one of `BEHIND_TAI`."""
    if time_system == "UTC":
        return partial(_parse, steps=_steps())
    return partial(_parse, steps=_Steps(np.array([0]), np.array([BEHIND_TAI[time_system]])))


def _parse(text: str, steps: _Steps) -> int:
    match = _ISO_8601.fullmatch(text.strip())
    if match is None:
        raise ValueError("it is not in ISO 8601 form")
    try:
        minute = _utc_minute(match)
    except OverflowError:
        raise ValueError("it is outside the calendar") from None
    if minute.year < _FIRST_YEAR:
        raise ValueError(f"it is before {_FIRST_YEAR}, when UTC took its present form")
    start = _start_of(minute, steps)
    second = float((match["second"] or "0").replace(",", "."))
    if second >= 60.0 and start + second * SECOND >= _start_of(minute, steps, later_s=60):
        raise ValueError("that minute has no such second")
    return start + round(second * SECOND)


def labels(instants: Instants) -> list[str]:
    """Each instant as YYYY-MM-DDThh:mm:ss.ffffff in UTC, where a leap second is second 60."""
    steps = _steps()
    step_instants = steps.midnights + steps.offsets
    step = np.searchsorted(step_instants - SECOND, instants, side="right") - 1
    texts: list[str] = np.datetime_as_string(
        (instants - steps.offsets[step]).astype("datetime64[us]")
    ).tolist()
    for leap in np.flatnonzero(instants < step_instants[step]):
        texts[leap] = texts[leap].replace(":59.", ":60.")
    return texts


def label(instant: int) -> str:
    """`labels` for one instant."""
    return labels(np.array([instant]))[0]


def _utc_minute(match: re.Match[str]) -> datetime:
    def number(name: str, default: int = 0) -> int:
        return int(match[name] or default)

    year, day_of_year = number("year"), number("day_of_year", 1)
    if not 1 <= day_of_year <= 365 + calendar.isleap(year):
        raise ValueError(f"{year} has no day {day_of_year}")
    local = datetime(year, number("month", 1), number("day", 1), number("hour"), number("minute"))
    zone = timedelta(hours=number("zone_hour"), minutes=number("zone_minute"))
    return local + timedelta(days=day_of_year - 1) + (zone if match["sign"] == "-" else -zone)


def _start_of(minute: datetime, steps: _Steps, later_s: int = 0) -> int:
    count = (minute - _ORIGIN) // timedelta(microseconds=1) + later_s * SECOND
    return count + int(steps.offsets[np.searchsorted(steps.midnights, count, side="right") - 1])


def _steps() -> _Steps:
    table = erfa.leap_seconds.get()
    table = table[table["year"] >= _FIRST_YEAR]
    months = (12 * (table["year"] - _ORIGIN.year) + table["month"] - 1).astype("datetime64[M]")
    midnights = months.astype("datetime64[us]").astype(np.int64)
    return _Steps(midnights, SECOND * table["tai_utc"].astype(np.int64))
