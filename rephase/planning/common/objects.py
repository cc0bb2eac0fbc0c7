"""The objects that a file of orbits describes: choosing one by name, and the age of its orbit."""

import difflib
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from pydantic import Field

from rephase.errors import InvalidRequestError
from rephase.formats.elements.record import ElementSet, OtherTheorySet, parse_catalog_number, quoted
from rephase.messages import Message
from rephase.planning.common.base import Model, PlanWarning

STALE_DAYS = 7.0
"""By then drag or one station-keeping burn may have moved a satellite tenths of a degree."""

_MAX_LISTED = 12

_PLACEHOLDERS = (0, 99999)
"""The numbers that operators give to all their satellites until these are catalogued."""


class CatalogObject(Model):
    """What an element set or an ephemeris says that it describes."""

    name: str = Field(description="Its name, or its catalogue number if the file gives none.")
    catalog_number: int | None = Field(description="The NORAD number. An OMM may leave it out.")
    object_id: str | None = Field(description="The international designator, as in 2026-001A.")
    element_epoch: str = Field(description="The epoch of its element set or first state, in UTC.")

    @property
    def label(self) -> str:
        """Its name and number, for a message."""
        bare = self.catalog_number is None or self.name == str(self.catalog_number)
        return self.name if bare else f"{self.name} ({self.catalog_number})"


def tracked_number(each: CatalogObject | ElementSet) -> int | None:
    """The catalogue number, if it tells one satellite from all others whatever their names."""
    return None if each.catalog_number in _PLACEHOLDERS else each.catalog_number


def identity(elements: ElementSet | OtherTheorySet) -> CatalogObject:
    number = elements.catalog_number
    unnamed = elements.object_id or "UNNAMED" if number is None else str(number)
    return CatalogObject(
        name=elements.name or unnamed,
        catalog_number=number,
        object_id=elements.object_id,
        element_epoch=epoch_label(elements.epoch),
    )


def epoch_label(epoch: datetime) -> str:
    return epoch.isoformat(timespec="microseconds") + "Z"


def matches(query: str, objects: Sequence[CatalogObject]) -> list[CatalogObject]:
    """The objects that match in the strictest way in which any does."""
    number, words = parse_catalog_number(query), _words(query)
    if number is not None and (found := [o for o in objects if o.catalog_number == number]):
        return found
    exact = query.strip().casefold()
    return (
        [o for o in objects if o.name.casefold() == exact]
        or [o for o in objects if words.strip() and words in map(_words, (o.name, o.object_id))]
        or [o for o in objects if words.strip() and words in _words(o.name)]
    )


def _words(text: str | None) -> str:
    return " {} ".format(" ".join(re.findall(r"[^\W_]+", (text or "").casefold())))


def listing(objects: Sequence[CatalogObject]) -> str:
    """The first few labels, and how many more there are."""
    shown = ", ".join(each.label for each in objects[:_MAX_LISTED])
    more = len(objects) - _MAX_LISTED
    return f"{shown} and {more} more" if more > 0 else shown


def ambiguous_name(field: str, query: str, found: Sequence[CatalogObject]) -> InvalidRequestError:
    """The refusal of a name that several objects have."""
    is_numbered = any(each.catalog_number is not None for each in found)
    message = Message(
        "`{field}` {query} is ambiguous.",
        "Give the {what} of one of {found}.",
        field=field,
        query=quoted(query),
        what="catalogue number" if is_numbered else "whole name or the designator",
        found=listing(found),
    )
    return InvalidRequestError(message, field=field)


def unknown_name(field: str, query: str, objects: Sequence[CatalogObject]) -> InvalidRequestError:
    """The refusal of a name that none of the `objects` has, with the nearest ones."""
    names = {each.name.upper(): each for each in objects}
    close = [names[name] for name in difflib.get_close_matches(query.upper(), names)]
    message = Message(
        "`{field}` {query} is not in the file.",
        "{hint} {names}.",
        field=field,
        query=quoted(query),
        hint="The nearest names are" if close else "It has",
        names=listing(close or objects),
    )
    return InvalidRequestError(message, field=field)


def age_warnings(ages_days: Iterable[tuple[CatalogObject, float]]) -> list[PlanWarning]:
    """One warning for all the objects whose elements are far from the epoch."""
    stale = [(each, abs(age)) for each, age in ages_days if abs(age) > STALE_DAYS]
    if not stale:
        return []
    objects, ages = zip(*sorted(stale, key=lambda pair: -pair[1]), strict=True)
    message = (
        f"The elements of {listing(objects)} are up to {ages[0]:.1f} days "
        "from the epoch, so the phase may be well off: use element sets nearer to it."
    )
    return [PlanWarning(code="stale_elements", message=message)]
