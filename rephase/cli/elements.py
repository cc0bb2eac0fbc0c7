"""The command that lists a file of element sets."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

import rephase
from rephase.cli import files
from rephase.cli import quantities as q
from rephase.cli.moves import Epoch
from rephase.cli.options import ELEMENTS, AsJson, given, measure
from rephase.cli.terminal import note, print_facts, print_json, print_table, progress, warn

PlaneTolerance: TypeAlias = Annotated[
    float | None, measure(q.ANGLE_DEG, "How far a member may be off its plane.", ELEMENTS)
]
RadiusTolerance: TypeAlias = Annotated[
    float | None, measure(q.LENGTH_KM, "And above or below it.", ELEMENTS)
]


def elements(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="TLE, 3LE or OMM, or - for standard input.")],
    epoch: Epoch = None,
    plane_tolerance: PlaneTolerance = None,
    radius_tolerance: RadiusTolerance = None,
    as_json: AsJson = False,
) -> None:
    """List the satellites of an element-set file, and the planes that they share."""
    data = files.read(file, "FILE")
    tolerances = given(plane_tolerance_deg=plane_tolerance, radius_tolerance_km=radius_tolerance)
    with progress("Reading"):
        catalog = rephase.read_elements(data, epoch=epoch, **tolerances)
    if as_json:
        return print_json(catalog)
    _report(catalog)
    warn(catalog.warnings, context.obj)
    for each in catalog.set_aside:
        note(f"set_aside: {each.label}: {each.reason}")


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
