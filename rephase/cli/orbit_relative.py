"""Values that are typed in terms of the starting orbit: `--within 5rev`, `--to-altitude +300km`."""

import math
from pathlib import Path

import rephase
from rephase.cli import files
from rephase.cli import options as o
from rephase.cli.limits import WITHIN
from rephase.cli.line import CommandLine, given
from rephase.cli.quantities import Change, Revolutions
from rephase.errors import InvalidRequestError
from rephase.planning.common.bodies import GEO_RADIUS_KM


def make_absolute(line: CommandLine) -> None:
    """Turn revolutions into seconds, and a change of ellipse into the final one."""
    if isinstance(turns := line[WITHIN], Revolutions):
        line[WITHIN] = turns * _period_s(line)
    if isinstance(change := line[o.TO_ELLIPSE], Change):
        line[o.TO_ELLIPSE] = (line[o.ELLIPSE] or 0.0) + change


def make_final_size(line: CommandLine) -> None:
    """Turn a change of altitude or of radius into the final one."""
    sizes = [each for each in (o.TO_ALTITUDE, o.TO_RADIUS) if each in line]
    if len(sizes) == 1 and isinstance(change := line[sizes[0]], Change):
        del line[sizes[0]]
        if (altitude_km := line[o.ALTITUDE]) is not None:
            line[o.TO_ALTITUDE] = altitude_km + change
        elif (radius_km := _radius_km(line)) is not None:
            line[o.TO_RADIUS] = radius_km + change
        else:
            flag = sizes[0].flag
            raise InvalidRequestError(
                f"{flag} {change:+g}km has a sign, so it is a change, which here needs a start "
                "given by --altitude or --radius: write the final size without a sign.",
                field=flag,
            )


def _radius_km(line: CommandLine) -> float | None:
    if o.RADIUS not in line and line.typed(o.GEO, o.FROM):
        return GEO_RADIUS_KM
    return line[o.RADIUS]


def _period_s(line: CommandLine) -> float:
    """The two-body period of the starting orbit."""
    from rephase.planning.common.units import Units

    if (file := line[o.ELEMENTS]) is not None:
        size = given(radius_km=_axis_km(line, file))
    else:
        size = line.body(o.ALTITUDE) or given(radius_km=_radius_km(line))
    if not size:
        raise InvalidRequestError(
            "--within is in revolutions, which need --orbit, --altitude, --radius or a satellite "
            "in a file of element sets: give one, or a time such as 30d.",
            field="--within",
        )
    return math.tau * Units.of(rephase.Orbit.model_validate(line.body(o.CENTRE) | size)).time_s


def _axis_km(line: CommandLine, file: Path) -> float | None:
    """The semi-major axis of the satellite that --elements gives, if it is an element set."""
    from rephase.formats.states import read_segments

    if not file.is_file():  # A pipe can be read only once.
        return None
    text = files.read_orbits(file, "--elements")
    if read_segments(text):
        return None
    catalog = rephase.read_elements(text, epoch=line[o.EPOCH])
    for field, name in line.body(o.SATELLITE, o.PLANE_OF).items():
        return catalog.find(name, field=field).semi_major_axis_km
    # The command refuses a missing name, unless the file holds one satellite.
    return catalog.satellites[0].semi_major_axis_km
