"""The time limit that every long computation obeys."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Self

from rephase.errors import InvalidRequestError, NotConvergedError, RephaseError
from rephase.messages import Message
from rephase.solvers.compilation import solver_clock
from rephase.solvers.interrupts import checking

TIME_LIMIT_S = 30.0
"""The default for one refinement: thousands of times what an ordinary one takes."""

_REFINEMENT_REMEDY = (
    "Its cost grows with the revolutions spent thrusting: use the estimate, which is at its best "
    "for such moves, or allow more time."
)


class TimeLimitError(NotConvergedError):
    """The time allowed for a computation ran out."""


class SolverBudget:
    """The time left for some `work`, and the iterations that it has taken.

    When the time is up, `check` raises an `error` that names the work and gives the `remedy`.
    """

    def __init__(
        self,
        time_limit_s: float = math.inf,
        work: str = "Refinement",
        remedy: str | Message = _REFINEMENT_REMEDY,
        error: Callable[..., RephaseError] = TimeLimitError,
    ) -> None:
        self.iterations = 0
        self.announce: Callable[[str], object] = lambda stage: None
        """Told of each stage of long work as it begins."""
        self._time_limit_s, self._expiry = time_limit_s, solver_clock() + time_limit_s
        self._work, self._remedy, self._error = work, remedy, error

    @classmethod
    def validated(cls, time_limit_s: float, **wording: Any) -> Self:
        """A budget whose limit is refused unless it leaves some time."""
        if not time_limit_s > 0.0:
            message = Message("`time_limit_s` must be above zero.")
            raise InvalidRequestError(message, field="time_limit_s")
        return cls(time_limit_s, **wording, error=TimeLimitError)

    def enforced(self) -> AbstractContextManager[None]:
        """A context in which the limit also stops a kernel midway."""
        return checking(self.check)

    def check(self, progress: str = "") -> None:
        """Raise if the time is up. `progress` says how far the work got, as in "after 5 rows"."""
        if not solver_clock() <= self._expiry:
            message = Message(
                "{work} reached its time limit of {time_limit_s:g} s{progress}.",
                "{remedy}",
                work=self._work,
                time_limit_s=self._time_limit_s,
                progress=progress and f" {progress}",
                remedy=self._remedy,
            )
            raise self._error(message, time_limit_s=self._time_limit_s)
