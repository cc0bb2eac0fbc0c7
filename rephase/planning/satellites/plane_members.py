"""One plane of a catalogue as a circular orbit with satellites round it."""

from pydantic import Field

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.inputs import Orbit
from rephase.planning.satellites import differences
from rephase.planning.satellites.catalog import Catalog, stale_warnings
from rephase.planning.satellites.differences import Difference
from rephase.planning.satellites.planes import MAX_ECCENTRICITY


class RingMember(Model):
    """A satellite's place in its plane."""

    name: str = Field(description="Its name.")
    catalog_number: int | None = Field(description="Its NORAD number.")
    phase_deg: float = Field(description="How far it is ahead of the first member: 0 to 360.")
    longitude_deg: float | None = Field(description="Mean longitude east. Null unless near GEO.")
    differences: list[Difference] = Field(
        default=[],
        description="How it differs from the shared orbit in plane, radius and eccentricity.",
    )


class Ring(Model):
    """A plane, as a fleet is planned in it."""

    plane: int = Field(description="The plane's `id`.")
    epoch: str = Field(description="When the phases hold, in UTC.")
    orbit: Orbit = Field(description="The mean radius and inclination.")
    members: list[RingMember] = Field(description="In order of phase.")
    warnings: list[PlanWarning] = Field(description="Stale members, and the largest differences.")


def plane_ring(catalog: Catalog, plane: int | str) -> Ring:
    """The plane with this `id` (an integer), or that of the satellite with this name or number."""
    number = catalog.find(plane, field="plane").plane if isinstance(plane, str) else plane
    if not 1 <= number <= len(catalog.planes):
        raise InvalidRequestError(
            Message(
                "`plane` {number} is not in the file",
                "give 1 to {count}, or a member's name or catalogue number as text.",
                number=number,
                count=len(catalog.planes),
            ),
            field="plane",
        )
    mean = catalog.planes[number - 1]
    satellites = [catalog.satellites[index] for index in mean.members]
    if satellites[0].eccentricity > MAX_ECCENTRICITY:
        raise InvalidRequestError(
            Message(
                "`plane` {number} is the orbit of {label}, whose eccentricity of "
                "{eccentricity:.3g} is too great to rephase in",
                "choose a circular one.",
                number=number,
                label=satellites[0].label,
                eccentricity=satellites[0].eccentricity,
            ),
            field="plane",
        )
    warnings = stale_warnings(satellites) + catalog.file_warnings()
    warnings += catalog.repeat_warnings(satellites)
    kinds = (
        [differences.plane_difference(each, mean) for each in satellites],
        [differences.radius_difference(each, mean.radius_km) for each in satellites],
        [differences.eccentricity_difference(each, None) for each in satellites],
    )
    for kind in kinds:
        worst, owner = max(zip(kind, satellites, strict=True), key=lambda p: p[0].delta_v_m_s)
        between = f"the shared orbit and its farthest member, {owner.label}"
        warnings += differences.difference_warning(worst, between)
    members = [
        RingMember(
            name=each.name,
            catalog_number=each.catalog_number,
            phase_deg=phase,
            longitude_deg=each.longitude_deg,
            differences=own,
        )
        for each, phase, *own in zip(satellites, mean.phases_deg, *kinds, strict=True)
    ]
    orbit = Orbit(radius_km=mean.radius_km, inclination_deg=mean.inclination_deg)
    return Ring(plane=number, epoch=catalog.epoch, orbit=orbit, members=members, warnings=warnings)
