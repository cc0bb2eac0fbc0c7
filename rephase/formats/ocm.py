"""Write an Orbit Comprehensive Message: CCSDS 502.0-B-3, section 6, in KVN.

The standard fixes the order of the blocks, and of the keywords in each.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rephase.formats import kvn, utc
from rephase.formats.oem import OemSegment, state_lines
from rephase.formats.opm import Surface

_REGISTERED_FRAMES = {"ICRF": "ICRF3", "MOD": "MOD_EARTH", "TOD": "TOD_EARTH", "TEME": "TEMEOFDATE"}
"""An OCM names frames as the SANA registry does."""


class Physical(NamedTuple):
    """The spacecraft at the start."""

    mass_kg: float | None
    drag: Surface | None
    solar: Surface | None
    thrust_n: float | None
    isp_s: float | None


class Perturbations(NamedTuple):
    """The models and the constants of the forces."""

    gravity_model: str
    gravity_degree: int
    gravity_order: int
    radius_km: float
    mu_km3_s2: float
    sun_and_moon: bool
    atmosphere: str
    f107_sfu: float
    ap: float


class FiniteBurn(NamedTuple):
    """Thrust in a fixed direction of the rotating radial, transverse and normal frame."""

    ignition: int
    duration_s: float
    delta_v_m_s: float
    propellant_kg: float | None
    direction_rtn: Sequence[float]


def write_ocm(
    subject: kvn.Subject,
    notes: Iterable[str],
    segments: Sequence[OemSegment],
    physical: Physical,
    burns: Sequence[FiniteBurn],
    perturbations: Perturbations,
) -> str:
    """A block that would be empty is left out."""
    first, last = (utc.label(int(segments[end].instants[end])) for end in (0, -1))
    metadata = [
        kvn.entry("OBJECT_NAME", subject.object_name),
        kvn.entry("INTERNATIONAL_DESIGNATOR", subject.object_id),
        kvn.entry("TIME_SYSTEM", "UTC"),
        kvn.entry("EPOCH_TZERO", first),
        kvn.entry("START_TIME", first),
        kvn.entry("STOP_TIME", last),
    ]
    lines = [*kvn.header("OCM", notes), *_block("META", metadata)]
    for number, segment in enumerate(segments, start=1):
        lines += _block("TRAJ", _trajectory(subject, segment, number, len(segments)))
    lines += _block("PHYS", _physical(physical))
    lines += _block("MAN", _manoeuvres(burns, physical) if burns else [])
    lines += _block("PERT", _perturbations(perturbations, physical))
    return "\n".join([*lines, ""])


def _block(name: str, lines: list[str]) -> list[str]:
    return ["", f"{name}_START", *lines, f"{name}_STOP"] if lines else []


def _trajectory(subject: kvn.Subject, segment: OemSegment, number: int, count: int) -> list[str]:
    links = {"TRAJ_ID": number, "TRAJ_PREV_ID": number - 1, "TRAJ_NEXT_ID": number + 1}
    return [
        *kvn.comments([segment.note]),
        *(kvn.entry(key, f"ARC_{arc}") for key, arc in links.items() if 1 <= arc <= count),
        kvn.entry("TRAJ_BASIS", "PREDICTED"),
        kvn.entry("INTERPOLATION", "LAGRANGE"),
        kvn.entry("INTERPOLATION_DEGREE", str(segment.lagrange_degree)),
        kvn.entry("CENTER_NAME", subject.center_name),
        kvn.entry("TRAJ_REF_FRAME", _REGISTERED_FRAMES.get(subject.ref_frame, subject.ref_frame)),
        kvn.entry("TRAJ_TYPE", "CARTPV"),
        kvn.units("TRAJ_UNITS", 3 * ["km"] + 3 * ["km/s"]),
        *state_lines(utc.labels(segment.instants), segment),
    ]


def _physical(craft: Physical) -> list[str]:
    drag, solar = craft.drag or (None, None), craft.solar or (None, None)
    quantities = [
        ("DRAG_CONST_AREA", drag[0], "m**2"),
        ("DRAG_COEFF_NOM", drag[1], None),
        ("WET_MASS", craft.mass_kg, "kg"),
        ("SRP_CONST_AREA", solar[0], "m**2"),
        ("SOLAR_RAD_COEFF", solar[1], None),
        ("MAX_THRUST", craft.thrust_n, "N"),
    ]
    return [kvn.quantity(key, value, unit) for key, value, unit in quantities if value is not None]


def _manoeuvres(burns: Sequence[FiniteBurn], craft: Physical) -> list[str]:
    """As thrust, or else as acceleration. Readers take the standard's ΔV columns for impulses."""
    rows: list[list[float | str]] = []
    if craft.thrust_n is not None and craft.isp_s is not None:
        columns = {"DELTA_MASS": "kg", "THR_X": "N", "THR_Y": "N", "THR_Z": "N"}
        columns |= {"THR_EFFIC": "n/a", "THR_INTERP": "n/a", "THR_ISP": "s"}
        for burn in burns:
            thrust_n = [craft.thrust_n * each for each in burn.direction_rtn]
            rows.append([-(burn.propellant_kg or 0.0), *thrust_n, 1.0, "OFF", craft.isp_s])
    else:
        columns = {"ACC_X": "km/s**2", "ACC_Y": "km/s**2", "ACC_Z": "km/s**2", "ACC_INTERP": "n/a"}
        for burn in burns:
            mean_km_s2 = 1e-3 * burn.delta_v_m_s / burn.duration_s
            rows.append([*(mean_km_s2 * each for each in burn.direction_rtn), "OFF"])
    return [
        *kvn.comments(["X is radial, Y is transverse, and Z is normal to the orbit."]),
        kvn.entry("MAN_ID", "BURNS"),
        kvn.entry("MAN_BASIS", "PLANNED"),
        kvn.entry("MAN_DEVICE_ID", "ALL"),
        kvn.entry("MAN_REF_FRAME", "RSW_ROTATING"),
        kvn.entry("DC_TYPE", "CONTINUOUS"),
        kvn.entry("MAN_COMPOSITION", ", ".join(["TIME_ABSOLUTE", "MAN_DURA", *columns])),
        kvn.units("MAN_UNITS", ["s", *columns.values()]),
        *(
            " ".join(map(_field, [utc.label(burn.ignition), burn.duration_s, *row]))
            for burn, row in zip(burns, rows, strict=True)
        ),
    ]


def _field(value: float | str) -> str:
    return value if isinstance(value, str) else kvn.NUMBER % (value + 0.0)


def _perturbations(forces: Perturbations, craft: Physical) -> list[str]:
    gravity = f"{forces.gravity_model}: {forces.gravity_degree}D {forces.gravity_order}O"
    lines = [kvn.entry("ATMOSPHERIC_MODEL", forces.atmosphere)] if craft.drag else []
    lines.append(kvn.entry("GRAVITY_MODEL", gravity))
    lines.append(kvn.quantity("EQUATORIAL_RADIUS", forces.radius_km, "km"))
    lines.append(kvn.quantity("GM", forces.mu_km3_s2, "km**3/s**2"))
    if forces.sun_and_moon:
        lines.append(kvn.entry("N_BODY_PERTURBATIONS", "MOON, SUN"))
    if craft.solar:
        lines.append(kvn.entry("SHADOW_MODEL", "DUAL_CONE"))
        lines.append(kvn.entry("SHADOW_BODIES", "EARTH"))
        lines.append(kvn.entry("SRP_MODEL", "CANNONBALL"))
    if craft.drag:
        lines.append(kvn.quantity("FIXED_GEOMAG_AP", forces.ap))
        lines.append(kvn.quantity("FIXED_F10P7", forces.f107_sfu, "SFU"))
        lines.append(kvn.quantity("FIXED_F10P7_MEAN", forces.f107_sfu, "SFU"))
    return lines
