"""Satellites at one epoch, and the planes that they share."""

import difflib
import re
from collections.abc import Sequence

from pydantic import Field

from rephase.errors import InvalidRequestError
from rephase.formats.elements.record import parse_catalog_number, quoted
from rephase.planning.common.base import Model, PlanWarning

STALE_DAYS = 7.0
"""By then drag or one station-keeping burn may have moved a satellite tenths of a degree."""

_MAX_LISTED = 12


class CatalogObject(Model):
    """What an element set says that it describes."""

    name: str = Field(description="Its name, or its catalogue number if the file gives none.")
    catalog_number: int | None = Field(description="The NORAD number. An OMM may leave it out.")
    object_id: str | None = Field(description="The international designator, as in 2026-001A.")
    element_epoch: str = Field(description="The epoch of its element set, in UTC.")

    @property
    def label(self) -> str:
        """Its name and number, for a message."""
        bare = self.catalog_number is None or self.name == str(self.catalog_number)
        return self.name if bare else f"{self.name} ({self.catalog_number})"


class Satellite(CatalogObject):
    """A satellite's SGP4 mean elements at the catalogue's epoch, in TEME."""

    element_age_days: float = Field(description="The catalogue's epoch minus `element_epoch`.")
    semi_major_axis_km: float = Field(description="Mean semi-major axis.")
    eccentricity: float = Field(description="Mean eccentricity.")
    inclination_deg: float = Field(description="Mean inclination.")
    raan_deg: float = Field(description="Right ascension of the ascending node.")
    argument_of_perigee_deg: float = Field(description="Angle from the node to the perigee.")
    argument_of_latitude_deg: float = Field(description="Argument of perigee plus mean anomaly.")
    longitude_deg: float | None = Field(
        description="Mean longitude east of Greenwich, within ±180. Null unless near GEO."
    )
    plane: int = Field(description="The `id` of its plane.")


class SetAside(CatalogObject):
    """An element set that was read, but gives no satellite at the catalogue's epoch."""

    reason: str = Field(description="Where it stands in the file, and why it is not used.")


class Plane(Model):
    """Satellites that share a circular orbit, within the tolerances."""

    id: int = Field(description="From 1, the fullest plane first.")
    radius_km: float = Field(description="Mean of the members' semi-major axes.")
    inclination_deg: float = Field(description="Inclination of the mean plane.")
    raan_deg: float = Field(description="Node of the mean plane.")
    members: list[int] = Field(
        description="Indices into `satellites`, in order ahead round the ring from the member "
        "that is first in the file."
    )
    names: list[str] = Field(description="The members' names, in the same order.")
    phases_deg: list[float] = Field(description="How far each member is ahead of the first.")


class Catalog(Model):
    """A file of element sets, brought to one epoch."""

    epoch: str = Field(description="The epoch of all mean elements, in UTC.")
    satellites: list[Satellite] = Field(description="In the order of the file.")
    planes: list[Plane] = Field(description="Every satellite is in exactly one.")
    set_aside: list[SetAside] = Field(description="The file's other element sets.")
    warnings: list[PlanWarning] = Field(description="Stale epochs, and sets that are not used.")

    def find(self, name_or_number: str | int, *, field: str = "satellite") -> Satellite:
        """The satellite with this catalogue number, name or designator, in any letter case.

        Whole words of a name will do, if no other name has them. An unknown or ambiguous name
        is refused with the candidates, as a fault in `field`.
        """
        query = str(name_or_number)
        matches = _matches(query, [*self.satellites, *self.set_aside])
        usable = [each for each in matches if isinstance(each, Satellite)]
        aside = [each for each in matches if isinstance(each, SetAside)]
        numbers = {each.catalog_number for each in matches}
        if len(usable) > 1 or len(numbers) > 1:
            cause = f"is ambiguous. Give the catalogue number of one of {listing(matches)}"
        elif usable:
            return usable[0]
        elif aside:
            cause = f"cannot be used. {aside[0].reason} Give a set nearer to the epoch"
        else:
            names = {each.name.upper(): each for each in self.satellites}
            close = [names[name] for name in difflib.get_close_matches(query.upper(), names)]
            hint = "The nearest names are" if close else "It has"
            cause = f"is not in the file. {hint} {listing(close or self.satellites)}"
        raise InvalidRequestError(f"{field} {quoted(query)} {cause}.", field=field)


def _matches(query: str, objects: list[CatalogObject]) -> list[CatalogObject]:
    """The objects that match in the strictest way in which any does."""
    number, words = parse_catalog_number(query), _words(query)
    if number is not None and (found := [o for o in objects if o.catalog_number == number]):
        return found
    exact = query.strip().casefold()
    return (
        [o for o in objects if o.name.casefold() == exact]
        or [o for o in objects if words.strip() and words in map(_words, (o.name, o.object_id))]
        # A mistyped catalogue number must not pick a satellite by the digits in its name.
        or [o for o in objects if words.strip() and number is None and words in _words(o.name)]
    )


def _words(text: str | None) -> str:
    return " {} ".format(" ".join(re.findall(r"[^\W_]+", (text or "").casefold())))


def listing(objects: Sequence[CatalogObject]) -> str:
    """The first few labels, and how many more there are."""
    shown = ", ".join(each.label for each in objects[:_MAX_LISTED])
    more = len(objects) - _MAX_LISTED
    return f"{shown} and {more} more" if more > 0 else shown


def stale_warnings(satellites: Sequence[Satellite]) -> list[PlanWarning]:
    """One warning for all the satellites whose elements are far from the epoch."""
    stale = [each for each in satellites if abs(each.element_age_days) > STALE_DAYS]
    if not stale:
        return []
    stale.sort(key=lambda each: -abs(each.element_age_days))
    message = (
        f"The elements of {listing(stale)} are up to {abs(stale[0].element_age_days):.1f} days "
        "from the epoch, so the phase may be well off: use element sets nearer to it."
    )
    return [PlanWarning(code="stale_elements", message=message)]
