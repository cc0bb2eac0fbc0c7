"""The command that lists a file of element sets."""

from typing import TYPE_CHECKING

import rephase
from rephase.cli import files
from rephase.cli import options as o
from rephase.cli.line import CommandLine, takes
from rephase.cli.option import group, path, text
from rephase.cli.terminal import note, print_facts, print_json, print_table, progress
from rephase.errors import InvalidRequestError

if TYPE_CHECKING:
    from rephase.planning.common.objects import CatalogObject

_FILE = path(
    "FILE", "TLE, 3LE or OMM, or - for standard input.", stands_for=("elements",), is_required=True
)
_NAME = text("--name", "TEXT", "Only names with this text, or this number.")


@takes(_FILE, group(o.SETS, _NAME, o.EPOCH, o.PLANE_TOLERANCES), o.JSON)
def elements(line: CommandLine) -> None:
    """List the satellites of an element-set file, and the planes that they share."""
    file = line[_FILE]
    assert file is not None
    data = files.read(file, "FILE")
    with progress("Reading"):
        catalog = rephase.read_elements(data, **line.body(o.EPOCH, o.PLANE_TOLERANCES))
    if (name := line[_NAME]) is not None:
        catalog = _filtered(catalog, name)
    if o.JSON in line:
        return print_json(catalog)
    _report(catalog)
    line.warn(catalog.warnings)
    for each in catalog.set_aside:
        if not any(each.reason in warning.message for warning in catalog.warnings):
            note(f"not used: {each.label}: {each.reason}")


def _filtered(catalog: "rephase.Catalog", name: str) -> "rephase.Catalog":
    """The satellites that match, in the planes and at the phases that the whole file gives."""
    wanted = " ".join(name.casefold().split())

    def matches(each: "CatalogObject") -> bool:
        numbers = (str(each.catalog_number), (each.object_id or "").casefold())
        return wanted in " ".join(each.name.casefold().split()) or wanted.lstrip("0") in filter(
            None, numbers
        )

    kept = [index for index, each in enumerate(catalog.satellites) if matches(each)]
    set_aside = [each for each in catalog.set_aside if matches(each)]
    if not kept and not set_aside:
        raise InvalidRequestError(
            f"--name {name!r} matches no satellite in the file: give a part of a name, or a "
            "catalogue number. Without --name they are all listed.",
            field="--name",
        )
    new_index = {old: new for new, old in enumerate(kept)}
    planes = []
    for plane in catalog.planes:
        if places := [at for at, index in enumerate(plane.members) if index in new_index]:
            members = {
                "members": [new_index[plane.members[at]] for at in places],
                "names": [plane.names[at] for at in places],
                "phases_deg": [plane.phases_deg[at] for at in places],
            }
            planes.append(plane.model_copy(update=members))
    satellites = [catalog.satellites[index] for index in kept]
    return catalog.model_copy(
        update={"satellites": satellites, "planes": planes, "set_aside": set_aside}
    )


def _report(catalog: "rephase.Catalog") -> None:
    planes = catalog.planes
    alone = sum(len(plane.members) == 1 for plane in planes)
    counts = {"Satellites": str(len(catalog.satellites)), "Planes": str(len(planes))}
    if 0 < alone < len(planes):
        counts["Planes"] = f"{len(planes) - alone} shared, and {alone} of one satellite"
    print_facts(f"Mean elements at {catalog.epoch}", counts)
    print_table(
        {
            "Plane": [str(plane.id) for plane in planes],
            "Satellites": [str(len(plane.members)) for plane in planes],
            "Radius (km)": [f"{plane.radius_km:.1f}" for plane in planes],
            "Inclination (deg)": [f"{plane.inclination_deg:.2f}" for plane in planes],
            "Node (deg)": [f"{plane.raan_deg:.2f}" for plane in planes],
        }
    )
    members = [catalog.satellites[index] for plane in planes for index in plane.members]
    print_table(
        {
            "Plane": [str(each.plane) for each in members],
            "Satellite": [each.label for each in members],
            "Phase (deg)": [f"{phase:.2f}" for plane in planes for phase in plane.phases_deg],
            "Longitude": [east_or_west(each.longitude_deg) for each in members],
            "Radius (km)": [f"{each.semi_major_axis_km:.1f}" for each in members],
            "Eccentricity": [f"{each.eccentricity:.5f}" for each in members],
            "Age (d)": [f"{each.element_age_days:.1f}" for each in members],
        },
        left=["Satellite"],
    )


def east_or_west(longitude_deg: float | None) -> str | None:
    if longitude_deg is None:
        return None
    return f"{abs(longitude_deg):.2f}{'W' if longitude_deg < 0 else 'E'}"
