"""The rules behind warnings, in a form that one move and an array of moves can share."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import Body
from rephase.solvers.elementwise import Real

TIME_TOLERANCE = 2e-3
DELTA_V_TOLERANCE = 5e-3
"""An estimate without an accuracy warning is this close to the optimum, relatively."""

WarningRule: TypeAlias = tuple[Real, str, str, str, dict[str, Real]]
"""Where a warning applies, its code, and the cause, remedy and values of its `Message`."""


def warnings_of(warning_rules: Iterable[WarningRule]) -> list[PlanWarning]:
    """The warnings that apply to a single move."""
    return [_warning(*rule[1:]) for rule in warning_rules if rule[0]]


def _warning(code: str, cause: str, remedy: str, values: dict[str, Real]) -> PlanWarning:
    message = Message(cause, remedy, **values)
    if "`" in cause or "`" in remedy:
        return PlanWarning.of(code, message)
    # Finding that it needs no parts would add a tenth to the time of an estimate.
    return PlanWarning(code=code, message=str(message))


def drag_warnings(body: Body, lowest_altitude_km: float) -> Iterator[PlanWarning]:
    """A warning, if a move goes low enough for drag to matter."""
    return iter(warnings_of([drag_rule(body, lowest_altitude_km, moves=True)]))


def drag_rule(body: Body, lowest_altitude_km: Real, moves: Real) -> WarningRule:
    return (
        moves & (lowest_altitude_km < body.drag_altitude_km),
        "drag",
        "The lowest altitude is {lowest_altitude_km:.1f} km. Below about {drag_altitude_km:g} km "
        "drag, which is not modelled, changes the time and the ΔV",
        "check the move against an atmosphere model.",
        {"lowest_altitude_km": lowest_altitude_km, "drag_altitude_km": body.drag_altitude_km},
    )
