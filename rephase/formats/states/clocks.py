"""Read the dates of a file, in whichever time system it keeps."""

import re
from collections.abc import Callable
from decimal import Decimal

import erfa
import numpy as np

from rephase.formats import utc
from rephase.formats.elements.record import fault, quoted
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation import frames

_DAY = 86_400 * utc.SECOND
_MJD_OF_1970 = 40_587
_JULIAN_DATE_OF_MJD = Decimal("2400000.5")

_YEARS = range(utc.parse("1972-01-02"), utc.parse("9999-12-31"))
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"(\d\d?)[ -]({'|'.join(_MONTHS)})[a-z]*[ -](\d{{4}})", re.IGNORECASE)
_LONE_DIGIT = re.compile(r"(?<=[ -])\d(?=[ :-])")
_DAYS = re.compile(r"[0-9]{1,7}(?:\.[0-9]{0,30})?|[0-9]\.[0-9]{1,30}[eE]\+?0*[0-6]")


def _ut1_ahead_s(times: utc.Instants) -> Array:
    return frames._earth_orientation(times)[0]


def _tdb_ahead_s(times: utc.Instants) -> Array:
    return np.asarray(erfa.dtdb(*frames.terrestrial_time(times), 0.0, 0.0, 0.0, 0.0))


def _tcg_ahead_s(times: utc.Instants) -> Array:
    date = frames.terrestrial_time(times)
    return np.asarray(np.subtract(date, erfa.tcgtt(*date)).sum(axis=0) * erfa.DAYSEC)


def _tcb_ahead_s(times: utc.Instants) -> Array:
    date = frames.terrestrial_time(times)
    ahead_of_tdb_s = np.subtract(date, erfa.tcbtdb(*date)).sum(axis=0) * erfa.DAYSEC
    return np.asarray(ahead_of_tdb_s + _tdb_ahead_s(times))


_DRIFTING: dict[str, tuple[str, Callable[[utc.Instants], Array]]] = {
    "UT1": ("TAI", _ut1_ahead_s),
    "TDB": ("TT", _tdb_ahead_s),
    "TCG": ("TT", _tcg_ahead_s),
    "TCB": ("TT", _tcb_ahead_s),
}
"""Each is read as the steady system beside it, and is then corrected."""

TIME_SYSTEMS = ("UTC", *utc.BEHIND_TAI, *_DRIFTING)


class Clock:
    """A time system. Its times are microseconds, which may be added to, and then made instants."""

    def __init__(self, system: str) -> None:
        self._drift = _DRIFTING.get(system)
        self._parse = utc.parser(self._drift[0] if self._drift else system)

    def date(self, text: str, place: str, name: str = "the epoch") -> int:
        """The time of a date in ISO 8601, or like 2027/03/01 12:00:00 or 1 Mar 2027 12:00:00."""
        iso = text.replace("/", "-")
        if named := _NAMED_MONTH.match(iso):
            month = _MONTHS.index(named[2].casefold()) + 1
            iso = f"{named[3]}-{month}-{named[1]}{iso[named.end() :]}"
        try:
            return self._parse(_LONE_DIGIT.sub(r"0\g<0>", iso) if " " in iso else iso)
        except ValueError as reason:
            cause = "{name} {text} cannot be read, as {reason}"
            remedy = "write it like 2027-03-01T12:00:00.000"
            raise fault(place, cause, remedy, name=name, text=quoted(text), reason=reason) from None

    def julian_date(self, text: str, place: str, *, is_modified: bool) -> int:
        if not _DAYS.fullmatch(text):
            remedy = "write it as days, with a decimal point"
            raise fault(place, "the Julian date is {text}", remedy, text=quoted(text))
        mjd = Decimal(text) - (0 if is_modified else _JULIAN_DATE_OF_MJD)
        label = np.datetime64(round((mjd - _MJD_OF_1970) * _DAY), "us")
        return self.date(str(label), place)

    def instants(self, times: utc.Instants) -> utc.Instants:
        if self._drift is None:
            return times
        _, ahead_s = self._drift
        return times - np.rint(ahead_s(times) * utc.SECOND).astype(np.int64)

    def instant(self, time: int) -> int:
        return int(self.instants(np.array([time]))[0])


def clock_named(name: str, place: str, key: str = "TIME_SYSTEM") -> Clock:
    if name.upper() not in TIME_SYSTEMS:
        known, name = ", ".join(TIME_SYSTEMS), quoted(name)
        raise fault(place, "{key} is {name}", "use one of {known}", key=key, name=name, known=known)
    return Clock(name.upper())


def later(time: int, seconds: float, place: str) -> int:
    if (total := time + round(seconds * utc.SECOND)) not in _YEARS:
        raise fault(place, "the epoch is outside the years 1972 to 9999", "correct it")
    return total
