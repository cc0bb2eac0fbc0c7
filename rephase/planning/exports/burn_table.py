"""A flight plan's burns by the clock, and as CSV."""

from collections.abc import Iterable, Iterator

from rephase.formats import kvn, utc
from rephase.formats.ocm import FiniteBurn
from rephase.formats.table import text_cell
from rephase.planning.exports import files, manoeuvres
from rephase.planning.flight import FlightPlan
from rephase.solvers.rocket import mass_fraction

_HEADER = (
    "burn,start_utc,end_utc,duration_s,delta_v_m_s,direction_radial,direction_transverse,"
    "direction_normal,propellant_kg,object_name,object_id,notes"
)


def dated_burns(plan: FlightPlan, *, nominal_mass: bool = False) -> Iterator[FiniteBurn]:
    """Without a mass and an Isp there is no propellant, unless `nominal_mass` supplies them."""
    craft = plan.spacecraft
    has_propellant = nominal_mass or None not in (craft.mass_kg, craft.isp_s)
    mass_kg, exhaust_m_s = manoeuvres.initial_mass_kg(craft), manoeuvres.exhaust_speed_m_s(craft)
    ignitions = [utc.parse(burn.start_utc) for burn in plan.burns] + [utc.parse(plan.arrival_utc)]
    for index, burn in enumerate(plan.burns):
        propellant_kg = mass_kg * mass_fraction(burn.delta_v_m_s, 1.0 / exhaust_m_s)
        mass_kg -= propellant_kg
        # Rounding the dates must not make one burn overlap the next.
        room_s = max(1, ignitions[index + 1] - ignitions[index]) / utc.SECOND
        yield FiniteBurn(
            ignitions[index],
            min(burn.duration_s, room_s),
            burn.delta_v_m_s,
            propellant_kg if has_propellant else None,
            burn.direction_rtn,
        )


def write_burn_table(plan: FlightPlan, subject: kvn.Subject, notes: Iterable[str]) -> str:
    """RFC 4180, with a header row, and a row for each burn. The first also has the notes."""
    lines, remarks = [_HEADER], files.notes_column(notes, len(plan.burns))
    names = [kvn.plain(subject.object_name), kvn.plain(subject.object_id)]
    for index, burn in enumerate(dated_burns(plan)):
        edges = burn.ignition, burn.ignition + round(burn.duration_s * utc.SECOND)
        numbers = burn.duration_s, burn.delta_v_m_s, *burn.direction_rtn, burn.propellant_kg
        cells = [str(index + 1), *(f"{utc.label(edge)}Z" for edge in edges)]
        cells += ["" if number is None else str(number) for number in numbers]
        lines.append(",".join([*cells, *map(text_cell, [*names, remarks[index]])]))
    return "\r\n".join([*lines, ""])
