"""Longitudes as people write them."""

import math
import re

from rephase.errors import InvalidRequestError
from rephase.formats.text import clip
from rephase.messages import Message
from rephase.solvers.elementwise import Real

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_LONGITUDE = re.compile(
    rf"(?P<before>east|west|e|w)? ?(?P<sign>[-+\u2212\u2013])? ?(?P<degrees>{_NUMBER}) ?"
    rf"(?:(?:[°º˚]|deg(?:rees?)?) ?(?:(?P<minutes>{_NUMBER}) ?['\u2032\u2019] ?"
    rf"(?:(?P<seconds>{_NUMBER}) ?[\"\u2033\u201d] ?)?)?)?(?P<after>east|west|e|w)?"
)


def parse_longitude(text: str) -> float:
    """Degrees east, from forms such as `137 W`, `19,2°E`, `W 75° 30'`, `-137` and `223`."""
    match = _LONGITUDE.fullmatch(" ".join(text.lower().split()))
    if match is None or (match["before"] and match["after"]):
        raise _refusal(text, "is not a longitude")
    side, negative = match["before"] or match["after"] or "", match["sign"] not in (None, "+")
    if side and negative:
        raise _refusal(text, "is ambiguous, with both a minus sign and a side")
    degrees, minutes, seconds = (
        float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    size = degrees + minutes / 60.0 + seconds / 3600.0
    if size > 360.0 or max(minutes, seconds) >= 60.0:
        raise _refusal(text, "is out of range for a longitude")
    return 0.0 - size if negative or side.startswith("w") else size


def short_way_deg(from_deg: Real, to_deg: Real) -> Real:
    """The angle from one longitude to another, over −180 and up to 180. East is positive."""
    difference = to_deg - from_deg
    return difference + 360.0 * ((180.0 - difference) // 360.0)


def _refusal(text: str, cause: str) -> InvalidRequestError:
    remedy = "write it as 137 W or 19.2 E, or as degrees east from -360 to 360."
    return InvalidRequestError(Message('"{text}" {cause}', remedy, text=clip(text), cause=cause))


def longitude_label(east_deg: float, decimals: int = 2) -> str:
    """As `101.25°W`, which `parse_longitude` reads back."""
    east_deg = round(math.remainder(east_deg, 360.0), decimals)
    return f"{abs(east_deg):.{decimals}f}°{'W' if east_deg < 0.0 else 'E'}"
