"""The command that lists a file of element sets."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

import rephase
from rephase.cli import files
from rephase.cli import quantities as q
from rephase.cli.moves import Epoch
from rephase.cli.options import ELEMENTS, AsJson, given, measure, option
from rephase.cli.terminal import note, print_facts, print_json, print_table, progress, warn
from rephase.errors import InvalidRequestError, RephaseError

if TYPE_CHECKING:
    from rephase.planning.common.objects import CatalogObject

PlaneTolerance: TypeAlias = Annotated[
    float | None, measure(q.ANGLE_DEG, "How far a member may be off its plane.", ELEMENTS)
]
RadiusTolerance: TypeAlias = Annotated[
    float | None, measure(q.LENGTH_KM, "And above or below it.", ELEMENTS)
]


def elements(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="TLE, 3LE or OMM, or - for standard input.")],
    name: Annotated[
        str | None, option("Only names with this text, or this number.", ELEMENTS, metavar="TEXT")
    ] = None,
    epoch: Epoch = None,
    plane_tolerance: PlaneTolerance = None,
    radius_tolerance: RadiusTolerance = None,
    as_json: AsJson = False,
) -> None:
    """List the satellites of an element-set file, and the planes that they share."""
    data = files.read(file, "FILE")
    tolerances = given(plane_tolerance_deg=plane_tolerance, radius_tolerance_km=radius_tolerance)
    try:
        with progress("Reading"):
            catalog = rephase.read_elements(data, epoch=epoch, **tolerances)
    except RephaseError as error:
        if error.field != "elements" or not error.detail.startswith("elements"):
            raise
        source = "Standard input" if str(file) == "-" else repr(str(file))
        detail = source + error.detail.removeprefix("elements")
        raise type(error)(detail, field=error.field, **error.facts) from None
    if name is not None:
        catalog = _filtered(catalog, name)
    if as_json:
        return print_json(catalog)
    _report(catalog)
    warn(catalog.warnings, context.obj)
    for each in catalog.set_aside:
        if not any(each.reason in warning.message for warning in catalog.warnings):
            note(f"not used: {each.label}: {each.reason}")


def _filtered(catalog: "rephase.Catalog", text: str) -> "rephase.Catalog":
    """The satellites that match, in the planes and at the phases that the whole file gives."""
    wanted = " ".join(text.casefold().split())

    def matches(each: "CatalogObject") -> bool:
        numbers = (str(each.catalog_number), (each.object_id or "").casefold())
        return wanted in " ".join(each.name.casefold().split()) or wanted.lstrip("0") in filter(
            None, numbers
        )

    kept = [index for index, each in enumerate(catalog.satellites) if matches(each)]
    set_aside = [each for each in catalog.set_aside if matches(each)]
    if not kept and not set_aside:
        raise InvalidRequestError(
            f"--name {text!r} matches no satellite in the file: give a part of a name, or a "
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
