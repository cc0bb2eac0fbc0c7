"""Values that are typed in terms of the starting orbit: `--within 5rev`, `--to-altitude +300km`."""

import math
from typing import Any

import rephase
from rephase.cli.quantities import Change, Revolutions
from rephase.errors import InvalidRequestError
from rephase.planning.common.bodies import GEO_RADIUS_KM


def made_absolute(options: dict[str, Any]) -> dict[str, Any]:
    """A command's `options`, with revolutions as seconds and with changes as final sizes."""
    final = dict(options)
    if isinstance(turns := options.get("within"), Revolutions):
        final["within"] = turns * _period_s(options)
    if isinstance(change := options.get("to_ellipse"), Change):
        final["to_ellipse"] = (options["ellipse"] or 0.0) + change
    sizes = [name for name in ("to_altitude", "to_radius") if options.get(name) is not None]
    if len(sizes) == 1 and isinstance(change := final[sizes[0]], Change):
        final[sizes[0]] = None
        if options.get("altitude") is not None:
            final["to_altitude"] = options["altitude"] + change
        elif (radius_km := _radius_km(options)) is not None:
            final["to_radius"] = radius_km + change
        else:
            flag = "--" + sizes[0].replace("_", "-")
            raise InvalidRequestError(
                f"{flag} {change:+g}km has a sign, so it is a change, and needs the start's "
                "--altitude or --radius: give one, or write the final size without a sign.",
                field=flag,
            )
    return final


def _radius_km(options: dict[str, Any]) -> float | None:
    is_geo = options.get("orbit") or options.get("longitude")
    return GEO_RADIUS_KM if is_geo else options.get("radius")


def _period_s(options: dict[str, Any]) -> float:
    """The two-body period of the starting orbit."""
    from rephase.planning.common.units import Units

    orbit = {
        "body": (options.get("body") or "").lower() or None,
        "mu_km3_s2": options.get("mu"),
        "altitude_km": options.get("altitude"),
        "radius_km": _radius_km(options) if options.get("elements") is None else _axis_km(options),
    }
    if orbit["altitude_km"] is None and orbit["radius_km"] is None:
        raise InvalidRequestError(
            "--within is in revolutions, which need --orbit, --altitude, --radius or a satellite "
            "in a file of element sets: give one, or a time such as 30d.",
            field="--within",
        )
    fields = {name: value for name, value in orbit.items() if value is not None}
    return math.tau * Units.of(rephase.Orbit.model_validate(fields)).time_s


def _axis_km(options: dict[str, Any]) -> float | None:
    """The semi-major axis of the satellite that --elements gives, if it is an element set."""
    from rephase.cli import files
    from rephase.formats.elements.detect import file_text
    from rephase.formats.states import read_segments

    if not options["elements"].is_file():  # A pipe can be read only once.
        return None
    text = file_text(files.read(options["elements"], "--elements"))
    if read_segments(text):
        return None
    catalog = rephase.read_elements(text, epoch=options.get("epoch"))
    name = options.get("satellite") or options.get("plane_of")
    if name is None:  # The command refuses that, unless the file holds one satellite.
        return catalog.satellites[0].semi_major_axis_km
    field = "satellite" if options.get("satellite") else "plane_of"
    return catalog.find(name, field=field).semi_major_axis_km
