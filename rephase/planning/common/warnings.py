"""The rules behind warnings, in a form that one move and an array of moves can share."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import Body
from rephase.solvers.elementwise import Real

TIME_TOLERANCE = 2e-3
DELTA_V_TOLERANCE = 5e-3
"""An estimate without an accuracy warning is this close to the optimum, relatively."""

WarningRule: TypeAlias = tuple[Real, str, str, tuple[Real, ...]]
"""Where a warning applies, its code, its message for `str.format`, and the message's figures."""


def warnings_of(warning_rules: Iterable[WarningRule]) -> list[PlanWarning]:
    """The warnings that apply to a single move."""
    return [
        PlanWarning(code=code, message=message.format(*figures))
        for applies, code, message, figures in warning_rules
        if applies
    ]


def drag_warnings(body: Body, lowest_altitude_km: float) -> Iterator[PlanWarning]:
    """A warning, if a move goes low enough for drag to matter."""
    return iter(warnings_of([drag_rule(body, lowest_altitude_km, moves=True)]))


def drag_rule(body: Body, lowest_altitude_km: Real, moves: Real) -> WarningRule:
    return (
        moves & (lowest_altitude_km < body.drag_altitude_km),
        "drag",
        "The lowest altitude is {:.1f} km. Below about {:g} km drag, which is not modelled, "
        "changes the time and the ΔV: check the move against an atmosphere model.",
        (lowest_altitude_km, body.drag_altitude_km),
    )
