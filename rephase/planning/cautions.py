"""The rules behind warnings, in a form that one move and an array of moves can share."""

from collections.abc import Iterable
from typing import TypeAlias

from rephase.planning.base import PlanWarning
from rephase.solvers.elementwise import Real

Caution: TypeAlias = tuple[Real, str, str, tuple[Real, ...]]
"""Where a warning applies, its code, its message for `str.format`, and the message's figures."""


def warnings_of(cautions: Iterable[Caution]) -> list[PlanWarning]:
    """The warnings that apply to a single move."""
    return [
        PlanWarning(code=code, message=message.format(*figures))
        for applies, code, message, figures in cautions
        if applies
    ]
