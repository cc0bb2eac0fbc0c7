"""One element set, whichever format it came in."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import NamedTuple, TypeAlias, TypeVar

from rephase.errors import InvalidRequestError
from rephase.formats import utc
from rephase.messages import Message

_MAX_TEXT = 200
"""The longest name or identifier that an export takes."""

_MAX_QUOTED = 40

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")

_PLAIN_EPOCH = re.compile(r"20\d\d-\d\d-\d\dT[0-2]\d:\d\d:[0-5]\d(\.\d{1,6})?", re.ASCII)
"""How catalogues write every epoch. It needs no table of leap seconds, which is slow to consult."""

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
"""The letters that stand for 10 to 33 in a five-character catalogue number: no I and no O."""

_CATALOG_NUMBER = re.compile(rf"([0-9]{{1,9}})|([{_ALPHA_5}])([0-9]{{4}})")

_END_MARK = re.compile(r"\W*+(?:ex|eof|nnnn|end(?: of .{1,40})?)?\W*+", re.IGNORECASE)

_RANGES = {
    "mean_motion_rev_day": (1e-3, 20.0),
    "eccentricity": (0.0, 0.9999999),
    "inclination_deg": (0.0, 180.0),
    "raan_deg": (-360.0, 360.0),
    "argument_of_perigee_deg": (-360.0, 360.0),
    "mean_anomaly_deg": (-360.0, 360.0),
    "bstar": (-1e9, 1e9),
}


class ElementSet(NamedTuple):
    """The inputs of SGP4. `place` says where the set stands in its file, as in "line 7"."""

    place: str
    name: str | None
    catalog_number: int | None
    object_id: str | None
    epoch: datetime
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    mean_anomaly_deg: float
    bstar: float

    def checked(self) -> "ElementSet":
        """The set with its accents composed, unless it holds what no satellite of Earth has."""
        for field, (least, most) in _RANGES.items():
            if not least <= (value := getattr(self, field)) <= most:
                cause = "{field} is {value:.10g}, outside {least:.7g} to {most:.7g}"
                raise fault(
                    self.place,
                    cause,
                    "correct it",
                    field=field,
                    value=value,
                    least=least,
                    most=most,
                )
        return _with_checked_names(self)


class OtherTheorySet(NamedTuple):
    """A sound set that is not made for SGP4, and so cannot be propagated."""

    place: str
    name: str | None
    catalog_number: int | None
    object_id: str | None
    epoch: datetime
    cause: str

    def checked(self) -> "OtherTheorySet":
        """The set with its accents composed, unless its name cannot be printed."""
        return _with_checked_names(self)

    def refusal(self) -> InvalidRequestError:
        """The error for one who needs this very set."""
        return fault(self.place, "{cause}", "use a set made for SGP4", cause=self.cause)


class Caution(NamedTuple):
    """A doubt about a file that was read all the same."""

    code: str
    message: str


Entry: TypeAlias = ElementSet | OtherTheorySet | Caution
"""What a reader finds in a file."""

_Set = TypeVar("_Set", ElementSet, OtherTheorySet)


def _with_checked_names(each: _Set) -> _Set:
    for text in filter(None, (each.name, each.object_id)):
        if len(text) > _MAX_TEXT or _UNPRINTABLE.search(text):
            cause = "{text} is too long, or has an unprintable character"
            remedy = "use up to {most} printable characters"
            raise fault(each.place, cause, remedy, text=quoted(text), most=_MAX_TEXT)
    return each._replace(name=each.name and unicodedata.normalize("NFC", each.name))


def passed_over(number: int, text: str) -> list[Caution]:
    """The doubt about a line outside every set, unless it only marks the end of a bulletin."""
    if _END_MARK.fullmatch(text):
        return []
    message = (
        f"Line {number}, {quoted(text)}, belongs to no element set and is passed over. If it "
        "names a satellite, its set is lost: copy the file again from its source."
    )
    return [Caution("text_passed_over", message)]


def fault(place: str, cause: str, remedy: str, /, **values: object) -> InvalidRequestError:
    """The refusal of a file for what stands at `place`. The rest are as in a `Message`."""
    message = Message(cause, remedy + ".", **values).after("`elements`, {place}: ", place=place)
    return InvalidRequestError(message, field="elements")


@contextmanager
def naming_elements() -> Iterator[None]:
    """Name the input in the refusals of those readers that also serve other kinds of file."""
    try:
        yield
    except InvalidRequestError as error:
        if error.field is not None:
            raise
        raise InvalidRequestError(error.message.after("`elements`: "), field="elements") from None


def quoted(text: str) -> str:
    """Enough of the user's text to recognise it, with anything unprintable escaped."""
    return repr(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "…")


def parse_catalog_number(text: str) -> int | None:
    """The number that digits or Alpha-5 (T0288 is 270288) stand for. None for other text."""
    match = _CATALOG_NUMBER.fullmatch(text.strip().upper())
    if match is None:
        return None
    digits, letter, tail = match.groups()
    return int(digits) if digits else (10 + _ALPHA_5.index(letter)) * 10_000 + int(tail)


def parse_epoch(text: str) -> datetime:
    """An ISO 8601 date on SGP4's clock: UTC, with every day 86400 s long.

    Raises `ValueError`, with the reason as a clause.
    """
    if _PLAIN_EPOCH.fullmatch(text):
        return datetime.fromisoformat(text)
    minute, _, second = utc.label(utc.parse(text)).rpartition(":")
    return datetime.fromisoformat(minute) + timedelta(seconds=float(second))
