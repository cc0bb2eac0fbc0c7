"""Satellites at one epoch, and the planes that they share."""

from collections.abc import Sequence
from typing import ClassVar

from pydantic import Field

from rephase.errors import InvalidRequestError
from rephase.formats.elements.record import quoted
from rephase.messages import Message
from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.objects import (
    CatalogObject,
    age_warnings,
    ambiguous_name,
    listing,
    matches,
    tracked_number,
    unknown_name,
)
from rephase.planning.common.places import StateVector
from rephase.planning.common.results import Result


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
    raan_rate_deg_day: float = Field(default=0.0, description="Secular rate of the node.")
    argument_of_latitude_rate_deg_day: float = Field(
        default=0.0, description="Secular rate of the argument of latitude."
    )
    decay_km_day: float = Field(default=0.0, description="How fast drag lowers the orbit.")
    plane: int = Field(description="The `id` of its plane.")
    osculating_state: list[float] | None = Field(
        default=None,
        min_length=6,
        max_length=6,
        description="Where SGP4 puts it, in TEME: position in km, then velocity in km/s.",
    )

    def _state_vector(self, epoch: str) -> StateVector | None:
        """`osculating_state` at the catalogue's `epoch`."""
        if (state := self.osculating_state) is None:
            return None
        return StateVector(
            epoch=epoch, frame="TEME", position_km=state[:3], velocity_km_s=state[3:]
        )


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
        description="Indices into `satellites`, in order ahead round the orbit from the member "
        "that is first in the file."
    )
    names: list[str] = Field(description="The members' names, in the same order.")
    phases_deg: list[float] = Field(description="How far each member is ahead of the first.")


class Catalog(Result):
    """A file of element sets, brought to one epoch."""

    _FIGURE: ClassVar[str] = "catalog"
    _TABLES: ClassVar[tuple[str, ...]] = ("satellites", "planes", "set_aside")

    epoch: str = Field(description="The epoch of all mean elements, in UTC.")
    satellites: list[Satellite] = Field(description="In the order of the file.")
    planes: list[Plane] = Field(description="Every satellite is in exactly one.")
    set_aside: list[SetAside] = Field(description="The file's other element sets.")
    warnings: list[PlanWarning] = Field(description="Stale epochs, and sets that are not used.")

    def file_warnings(self) -> list[PlanWarning]:
        """The doubts about the file itself, which bear on whatever is planned from it."""
        return [each for each in self.warnings if each.code in ("no_checksum", "text_passed_over")]

    def repeat_warnings(self, satellites: Sequence[Satellite]) -> list[PlanWarning]:
        """A warning, if the file has further sets for any of these satellites."""
        numbers = {tracked_number(each) for each in self.set_aside} - {None}
        repeated = [each for each in satellites if tracked_number(each) in numbers]
        message = (
            f"The file has more than one element set for {listing(repeated)}. A catalogue number "
            "is one satellite under any name, and its set nearest to the epoch is used."
        )
        return [PlanWarning(code="repeated_elements", message=message)] if repeated else []

    def find(self, name_or_number: str | int, *, field: str = "satellite") -> Satellite:
        """The satellite with this catalogue number, name or designator, in any letter case.

        Whole words of a name will do, if no other name has them. An unknown or ambiguous name
        is refused with the candidates, as a fault in `field`.
        """
        query = str(name_or_number)
        found = matches(query, [*self.satellites, *self.set_aside])
        usable = [each for each in found if isinstance(each, Satellite)]
        aside = [each for each in found if isinstance(each, SetAside)]
        if len(usable) > 1 or len({each.catalog_number for each in found}) > 1:
            raise ambiguous_name(field, query, found)
        if usable:
            return usable[0]
        if aside and (number := tracked_number(aside[0])) is not None:
            for satellite in self.satellites:
                if satellite.catalog_number == number:  # It has another name there.
                    return satellite
        if aside:
            message = Message(
                "`{field}` {query} cannot be used. {reason}",
                "Give an SGP4 set near the epoch.",
                field=field,
                query=quoted(query),
                reason=aside[0].reason,
            )
            raise InvalidRequestError(message, field=field)
        raise unknown_name(field, query, self.satellites)


def stale_warnings(satellites: Sequence[Satellite]) -> list[PlanWarning]:
    """One warning for all the satellites whose elements are far from the epoch."""
    return age_warnings([(each, each.element_age_days) for each in satellites])
