"""The options that several commands share, alone and in groups that fill a part of a request."""

from typing import Literal

import typer

from rephase.cli import files
from rephase.cli import quantities as q
from rephase.cli.line import Body, CommandLine
from rephase.cli.option import choice, count, group, measure, number, path, switch, text
from rephase.errors import InvalidRequestError
from rephase.planning.common.bodies import GEO_RADIUS_KM

MOVE, SETS, OUTPUTS = "Move", "Element sets", "Output"
"""Panels of the help."""


def frame_of(name: str) -> str:
    from rephase.formats.states.segments import frame_named

    if (frame := frame_named(name)) is None:
        raise typer.BadParameter(
            f"{name!r} is not a frame. Use GCRF, ICRF, EME2000, MOD, TOD, TEME or ITRF, or a name "
            "that files give one of them, such as J2000 or ECEF."
        )
    return frame


def _above_zero(seconds: float, flag: str) -> float:
    if seconds <= 0:
        raise InvalidRequestError(f"{flag} must be above zero, like 60s.", field=flag)
    return seconds


def _names(lists: list[str], _: str) -> list[str]:
    return list(dict.fromkeys(name.strip().lower() for each in lists for name in each.split(",")))


JSON = switch("--json", "Print the result, or the error, as JSON.", panel=OUTPUTS)
CSV = switch("--csv", "Print the table as CSV.", panel=OUTPUTS)
OUTPUT = path("--output", "The file to write.", short="-o", panel=OUTPUTS)
PLOT = path("--plot", "Draw a figure: .png, .svg or .pdf.", panel=OUTPUTS)
SAMPLES = count("--samples", "Samples of the flight in the result.", fills="samples", panel=OUTPUTS)
POINTS = count("--points", "Times on the curves. Default: 10.", fills="points", panel=OUTPUTS)
TIME_LIMIT = measure(
    "--time-limit",
    q.CLOCK_TIME_S,
    "Give up solving after this long.",
    fills="time_limit_s",
    send=_above_zero,
)

FILE_LABELS = (
    choice(
        "--oem-version",
        Literal["1.0", "2.0", "3.0"],
        "Default: 3.0. GMAT reads only 1.0.",
        fills="oem_version",
    ),
    text("--object-name", "NAME", "The spacecraft's name.", fills="object_name"),
    text("--object-id", "ID", "Its designator, as in 2026-001A.", fills="object_id"),
)

ELEMENTS = path(
    "--elements", "A TLE, 3LE or OMM file, which gives the orbit.", stands_for=("elements",)
)
SATELLITE = text(
    "--satellite", "NAME", "Which of its objects, by name or number.", fills="satellite"
)
EPOCH = text(
    "--epoch", "TIME", "The start, in ISO 8601. Default: the file's newest.", fills="epoch"
)
PLANE_TOLERANCES = (
    measure(
        "--plane-tolerance",
        q.ANGLE_DEG,
        "How far a member may be off its plane.",
        fills="plane_tolerance_deg",
    ),
    measure(
        "--radius-tolerance", q.LENGTH_KM, "And above or below it.", fills="radius_tolerance_km"
    ),
)
PLANE_OF = text(
    "--plane-of", "NAME", "Any member of the plane that is the fleet.", fills="plane_of"
)
WITHOUT = text("--without", "NAME", "A member to leave out. Repeat it.", fills="without").repeated()
PLANE = (
    *group(SETS, ELEMENTS.but(fills="elements.text", send=files.read_text)),
    *group(SETS, PLANE_OF, WITHOUT, EPOCH, PLANE_TOLERANCES, under="elements"),
)
SLOT_COUNT = count("--slot-count", "Of evenly spaced slots. Default: one each.", fills="slot_count")

FROM = text("--from", "100W", "Or a longitude to leave.")
TO = text("--to", "137W|NAME", "A longitude, or a satellite of a file.")
OFFSET = measure(
    "--offset",
    q.ANGLE_DEG,
    "End this far ahead of the goal, or of its own slot.",
    fills="offset_deg",
)
FREE = text(
    "--free",
    "ELEMENT,…",
    "Any of phase, node, inclination, eccentricity.",
    fills="free",
    send=_names,
).repeated()
TOLERANCES = (
    measure("--node-tolerance", q.ANGLE_DEG, "Either side.", fills="tolerances.node_deg"),
    measure(
        "--inclination-tolerance", q.ANGLE_DEG, "Either side.", fills="tolerances.inclination_deg"
    ),
    number("--eccentricity-tolerance", "On the vector.", fills="tolerances.eccentricity"),
)
ALTITUDE_FLOOR = measure(
    "--altitude-floor", q.LENGTH_KM, "Warn of a dip below it.", fills="altitude_floor_km"
)

BODY = text(
    "--body", "NAME", "earth (the default), moon, sun or a planet.", parser=str.lower, fills="body"
)
CENTRE = (BODY, number("--mu", "μ of any other body, in km³/s².", fills="mu_km3_s2"))
GEO = choice(
    "--orbit",
    Literal["geo"],
    "The geostationary orbit.",
    fills="radius_km",
    send=lambda *_: GEO_RADIUS_KM,
)
ALTITUDE = measure("--altitude", q.LENGTH_KM, "Above the equator.", fills="altitude_km")
RADIUS = measure("--radius", q.LENGTH_KM, "From the body's centre.", fills="radius_km")
INCLINATION = measure(
    "--inclination", q.ANGLE_DEG, "For the J2 node shift, and exports.", fills="inclination_deg"
)
ORBIT = group("Orbit", CENTRE, ALTITUDE, RADIUS, GEO, INCLINATION, under="orbit")

ECCENTRICITY = number("--eccentricity", "Default: 0.", fills="eccentricity")
RAAN = measure("--raan", q.ANGLE_DEG, "The ascending node. Default: 0.", fills="raan_deg")
ARGUMENT_OF_LATITUDE = measure(
    "--argument-of-latitude",
    q.ANGLE_DEG,
    "From the node, at --epoch. Default: 0.",
    fills="argument_of_latitude_deg",
)
FRAME = text(
    "--frame",
    "NAME",
    "GCRF (the default), ICRF, EME2000, MOD, TOD, TEME or ITRF.",
    parser=frame_of,
    fills="frame",
)
TO_ALTITUDE = measure(
    "--to-altitude",
    q.FINAL_SIZE_KM,
    "Of the final orbit. With a sign, a change: +300km.",
    fills="altitude_km",
)
TO_RADIUS = measure("--to-radius", q.FINAL_SIZE_KM, "Or its radius.", fills="radius_km")
ELLIPSE = measure(
    "--ellipse",
    q.LENGTH_M,
    "Or leave a relative ellipse of this semi-major axis.",
    fills="initial_ellipse.semi_major_axis_m",
)
TO_ELLIPSE = measure(
    "--to-ellipse",
    q.FINAL_SIZE_M,
    "And join this. Default: 0.",
    fills="final_ellipse.semi_major_axis_m",
)

MASS = measure("--mass", q.MASS_KG, "With propellant.", fills="mass_kg")
ISP = measure("--isp", q.IMPULSE_S, "Specific impulse.", fills="isp_s")
PROPULSION = (
    MASS,
    measure("--thrust", q.FORCE_N, "Needs --mass.", fills="thrust_n"),
    measure(
        "--acceleration", q.ACCELERATION_M_S2, "In place of --thrust.", fills="acceleration_m_s2"
    ),
    ISP,
    measure("--dry-mass", q.MASS_KG, "With empty tanks.", fills="dry_mass_kg"),
)
SPACECRAFT = group(
    "Spacecraft",
    PROPULSION,
    measure("--duty-cycle", q.SHARE, "Share of a burn for which it fires.", fills="duty_cycle"),
    under="spacecraft",
)


def orbit(line: CommandLine) -> Body:
    """The request's `orbit`."""
    if len(line.typed(GEO, ALTITUDE, RADIUS)) != 1:
        raise InvalidRequestError(
            "Give the orbit in one way: --orbit geo, --altitude 550km or --radius 7000km."
        )
    if GEO in line and line.body(CENTRE) not in ({}, {"body": "earth"}):
        raise InvalidRequestError(
            "--orbit geo is about Earth: with --body or --mu, give --radius.", field="--orbit"
        )
    return line.body(ORBIT)


def spacecraft(line: CommandLine) -> Body:
    """The request's `spacecraft`. It is there even if empty, so that its refusal names flags."""
    return {"spacecraft": {}} | line.body(SPACECRAFT)
