"""Write an Orbit Parameter Message: CCSDS 502.0-B-3, section 3, in KVN."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rephase.formats import kvn, utc

_STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}


class Circle(NamedTuple):
    """A circular orbit as Keplerian elements, the only block of the message that holds GM."""

    radius_km: float
    inclination_deg: float
    raan_deg: float
    argument_of_latitude_deg: float
    mu_km3_s2: float


class Surface(NamedTuple):
    """What drag or sunlight acts on."""

    area_m2: float
    coefficient: float


class Start(NamedTuple):
    """The spacecraft before its first manoeuvre."""

    instant: int
    state: Sequence[float]
    """Position in km, then velocity in km/s."""
    mass_kg: float | None
    circle: Circle | None = None
    solar: Surface | None = None
    drag: Surface | None = None


class Manoeuvre(NamedTuple):
    """A burn in a fixed direction of the radial, transverse and normal (RTN) frame."""

    note: str
    ignition: int
    duration_s: float
    delta_mass_kg: float
    delta_v_rtn_km_s: tuple[float, float, float]


def write_opm(
    subject: kvn.Subject, notes: Iterable[str], start: Start, manoeuvres: Iterable[Manoeuvre]
) -> str:
    lines = [*kvn.header("OPM", notes), "", *kvn.metadata(subject), ""]
    lines.append(kvn.entry("EPOCH", utc.label(start.instant)))
    for (keyword, unit), value in zip(_STATE_UNITS.items(), start.state, strict=True):
        lines.append(kvn.quantity(keyword, value, unit))
    if start.circle is not None:
        lines += ["", *_keplerian_elements(start.circle)]
    if start.mass_kg is not None:
        lines += ["", kvn.quantity("MASS", start.mass_kg, "kg")]
    for force, surface in (("SOLAR_RAD", start.solar), ("DRAG", start.drag)):
        if surface is not None:
            lines.append(kvn.quantity(f"{force}_AREA", surface.area_m2, "m**2"))
            lines.append(kvn.quantity(f"{force}_COEFF", surface.coefficient))
    for manoeuvre in manoeuvres:
        lines += [
            "",
            *kvn.comments([manoeuvre.note]),
            kvn.entry("MAN_EPOCH_IGNITION", utc.label(manoeuvre.ignition)),
            kvn.quantity("MAN_DURATION", manoeuvre.duration_s, "s"),
            kvn.quantity("MAN_DELTA_MASS", manoeuvre.delta_mass_kg, "kg"),
            kvn.entry("MAN_REF_FRAME", "RTN"),
        ]
        for axis, value in enumerate(manoeuvre.delta_v_rtn_km_s, start=1):
            lines.append(kvn.quantity(f"MAN_DV_{axis}", value, "km/s"))
    return "\n".join([*lines, ""])


def _keplerian_elements(circle: Circle) -> list[str]:
    return [
        kvn.quantity("SEMI_MAJOR_AXIS", circle.radius_km, "km"),
        kvn.quantity("ECCENTRICITY", 0.0),
        kvn.quantity("INCLINATION", circle.inclination_deg, "deg"),
        kvn.quantity("RA_OF_ASC_NODE", circle.raan_deg, "deg"),
        kvn.quantity("ARG_OF_PERICENTER", 0.0, "deg"),
        kvn.quantity("TRUE_ANOMALY", circle.argument_of_latitude_deg, "deg"),
        kvn.quantity("GM", circle.mu_km3_s2, "km**3/s**2"),
    ]
