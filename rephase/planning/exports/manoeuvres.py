"""Blocks of fixed direction as the manoeuvres of an OPM, in physical units. Needs Numba."""

from collections.abc import Iterator

from rephase.formats import utc
from rephase.formats.opm import Manoeuvre
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.inputs import Spacecraft
from rephase.planning.common.units import STANDARD_GRAVITY_M_S2, ScaledSpacecraft, Units
from rephase.planning.exports.blocks import TOLERANCE, BlockSchedule
from rephase.solvers.rocket import mass_fraction

_NOMINAL_MASS_KG = 1.0
"""The standard needs a mass. When there is none, this makes every mass a share of the real one."""

_NOMINAL_EXHAUST_M_S = 299_792_458.0
"""The standard needs a loss of mass, and a plan without Isp has none. This gives the least."""


def initial_mass_kg(spacecraft: Spacecraft) -> float:
    return spacecraft.mass_kg or _NOMINAL_MASS_KG


def exhaust_speed_m_s(spacecraft: Spacecraft) -> float:
    isp_s = spacecraft.isp_s
    return _NOMINAL_EXHAUST_M_S if isp_s is None else isp_s * STANDARD_GRAVITY_M_S2


def manoeuvres(
    schedule: BlockSchedule, spacecraft: Spacecraft, units: Units, epoch: int
) -> Iterator[Manoeuvre]:
    """The duration, the mass and the ΔV of each agree with the spacecraft's thrust and Isp."""
    mass_kg, exhaust_m_s = initial_mass_kg(spacecraft), exhaust_speed_m_s(spacecraft)
    thrust_n = mass_kg * ScaledSpacecraft.of(spacecraft, units).a_max * units.acceleration_m_s2
    for number, block in enumerate(schedule.blocks, start=1):
        delta_v_m_s = block.delta_v * units.speed_m_s
        propellant_kg = mass_kg * mass_fraction(abs(delta_v_m_s), 1.0 / exhaust_m_s)
        if propellant_kg == 0.0:
            continue
        mass_kg -= propellant_kg
        start, end = (round(time * units.time_s * utc.SECOND) for time in (block.start, block.end))
        # Rounding must not make one manoeuvre overlap the next.
        duration = min(propellant_kg * exhaust_m_s / thrust_n * utc.SECOND, end - start)
        yield Manoeuvre(
            note=f"Block {number} of {len(schedule.blocks)}, in burn {block.burn + 1}",
            ignition=epoch + start + int(0.5 * (end - start - duration)),
            duration_s=duration / utc.SECOND,
            delta_mass_kg=-propellant_kg,
            delta_v_rtn_km_s=(delta_v_m_s.real / 1e3, delta_v_m_s.imag / 1e3, 0.0),
        )


def explanation(schedule: BlockSchedule) -> str:
    return (
        "The plan steers its thrust, and an OPM cannot. Each burn is therefore cut into parts, and "
        "each part's net ΔV is one manoeuvre: fly it at constant thrust for MAN_DURATION, in a "
        "direction fixed in the rotating RTN frame, not as an impulse. The estimated miss of "
        f"these {len(schedule.blocks)} manoeuvres is {schedule.miss:.1e} of the move."
    )


def placeholder_warnings(spacecraft: Spacecraft) -> Iterator[PlanWarning]:
    if spacecraft.mass_kg is None:
        message = Message(
            "MASS is a placeholder of {mass_kg:g} kg, so MAN_DELTA_MASS is per kilogram of "
            "spacecraft.",
            "Give `spacecraft.mass_kg` for the real values.",
            mass_kg=_NOMINAL_MASS_KG,
        )
        yield PlanWarning.of("nominal_mass", message)
    if spacecraft.isp_s is None:
        message = Message(
            "MAN_DELTA_MASS is a placeholder: the plan holds the mass constant, but an OPM needs a "
            "loss, so the exhaust is given the speed of light.",
            "Give `spacecraft.isp_s` for the real propellant.",
        )
        yield PlanWarning.of("nominal_propellant", message)


def warnings(schedule: BlockSchedule, spacecraft: Spacecraft) -> Iterator[PlanWarning]:
    yield from placeholder_warnings(spacecraft)
    if schedule.miss > TOLERANCE:
        yield PlanWarning(
            code="coarse_manoeuvres",
            message=f"Flying these manoeuvres could miss by {schedule.miss:.1e} of the move. "
            "Export it as oem or csv for the exact path.",
        )
