"""The options of a flight's spacecraft, forces and constraints."""

from typing import Literal

import typer

from rephase.cli import quantities as q
from rephase.cli import windows
from rephase.cli.line import Body, CommandLine
from rephase.cli.option import Option, count, group, measure, number, switch, text
from rephase.cli.options import ALTITUDE_FLOOR, PROPULSION
from rephase.errors import InvalidRequestError


def _duty(typed: str, flag: str) -> Body:
    try:
        burn_s, span_s = map(q.CLOCK_TIME_S.read, typed.split("/"))
    except (ValueError, typer.BadParameter):
        fault = "is not two durations with a slash between them"
    else:
        if burn_s <= span_s:
            return {"burn_s": burn_s, "in_any_s": span_s}
        fault = "has more thrust than its span holds"
    raise InvalidRequestError(
        f"{flag} {typed!r} {fault}. For 40 minutes in any 98, write 40min/98min.", field=flag
    )


SURFACES = (
    measure("--drag-area", q.AREA_M2, "Without it, no drag.", fills="drag_area_m2"),
    number("--drag-coefficient", "Default: 2.2.", fills="drag_coefficient"),
    measure("--solar-area", q.AREA_M2, "Without it, no radiation pressure.", fills="solar_area_m2"),
    number("--reflectivity", "Cr. Default: 1.3.", fills="reflectivity_coefficient"),
)
_SPACECRAFT = group("Spacecraft", PROPULSION, SURFACES, under="spacecraft")

_FORCES = group(
    "Forces",
    count("--gravity-degree", "Of EGM2008, to 36. Default: 8.", fills="gravity_degree"),
    count("--gravity-order", "Default: 8, or the degree.", fills="gravity_order"),
    switch("--no-sun-and-moon", "Leave out their gravity.", fills="sun_and_moon", sets=False),
    number("--f107", "Solar flux, in sfu. Default: 150.", fills="f107_sfu"),
    number("--ap", "Geomagnetic index. Default: 4.", fills="ap"),
    under="forces",
)

_CONSTRAINTS = group(
    "Constraints",
    switch(
        "--no-thrust-in-eclipse",
        "Burn only in full sunlight.",
        fills="thrust_in_eclipse",
        sets=False,
    ),
    text(
        "--no-burn",
        "TIME/TIME|FILE",
        "A window without thrust, or a CSV file with the columns start and end. Repeat it.",
        parser=windows.span_or_file,
        fills="no_burn",
        send=windows.read,
    ).repeated(),
    ALTITUDE_FLOOR.but(help="Keep the mean perigee above it."),
    measure("--min-burn", q.CLOCK_TIME_S, "Shortest burn.", fills="min_burn_s"),
    measure("--max-burn", q.CLOCK_TIME_S, "Longest burn.", fills="max_burn_s"),
    measure("--min-coast", q.CLOCK_TIME_S, "Shortest time between burns.", fills="min_coast_s"),
    text(
        "--max-duty", "40min/98min", "Most thrust in any such span.", fills="max_duty", send=_duty
    ),
    Option(
        "--thrust-axes",
        "Default: any.",
        Literal["any", "in-plane", "in_plane", "along-track", "along_track"],
        {"metavar": "any|in-plane|along-track"},
        fills="thrust_axes",
        send=lambda axes, _: axes.replace("-", "_"),
    ),
    measure(
        "--thrust-margin", q.SHARE, "Allowed time left unused, for replans.", fills="thrust_margin"
    ),
    under="constraints",
)

CONDITIONS = (_SPACECRAFT, _FORCES, _CONSTRAINTS)


def conditions(line: CommandLine) -> Body:
    """The request's `spacecraft`, `forces` and `constraints`, each there even if empty."""
    return {"spacecraft": {}, "forces": {}, "constraints": {}} | line.body(CONDITIONS)
