"""The propellant that a ΔV takes, and the refusal of a tank that is too small."""

from rephase.errors import InfeasibleError
from rephase.messages import Message
from rephase.planning.common.inputs import Vehicle
from rephase.planning.common.units import STANDARD_GRAVITY_M_S2
from rephase.solvers.elementwise import Real
from rephase.solvers.rocket import mass_fraction


def propellant_kg(craft: Vehicle, delta_v_m_s: float, remedy: str | Message) -> float | None:
    """The propellant for a ΔV, if it can be known. Too little aboard is refused with `remedy`."""
    needed_kg: float | None = burnt_kg(craft, delta_v_m_s)
    if needed_kg is not None and empties_tank(craft, needed_kg):
        raise tank_error(craft, needed_kg, remedy)
    return needed_kg


def burnt_kg(craft: Vehicle, delta_v_m_s: Real) -> Real:
    """The propellant for a ΔV, or None if it cannot be known."""
    if craft.isp_s is None or craft.mass_kg is None:
        return None
    return craft.mass_kg * mass_fraction(delta_v_m_s, 1.0 / (craft.isp_s * STANDARD_GRAVITY_M_S2))


def empties_tank(craft: Vehicle, needed_kg: Real) -> Real:
    return craft.dry_mass_kg is not None and needed_kg > _aboard_kg(craft)


def tank_error(craft: Vehicle, needed_kg: float, remedy: str | Message) -> InfeasibleError:
    figures = {"propellant_kg": needed_kg, "available_propellant_kg": _aboard_kg(craft)}
    message = Message(
        "The move needs {propellant_kg:.4g} kg of propellant, and `spacecraft.dry_mass_kg` leaves "
        "{available_propellant_kg:.4g} kg.",
        "{remedy}, or carry more.",
        remedy=remedy,
        **figures,
    )
    return InfeasibleError(message, field="spacecraft.dry_mass_kg", **figures)


def _aboard_kg(craft: Vehicle) -> float:
    assert craft.mass_kg is not None
    assert craft.dry_mass_kg is not None
    return craft.mass_kg - craft.dry_mass_kg
