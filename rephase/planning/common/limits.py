"""A request's one limit, a deadline or a ΔV budget, and the objective that it sets."""

from collections.abc import Iterator
from typing import ClassVar, Literal, TypeAlias

from rephase.planning.common.rules import CheckedModel, Violation, only_one

Objective: TypeAlias = Literal["min_time", "min_propellant", "min_time_within_budget"]


class LimitedRequest(CheckedModel):
    """A request with at most one limit. It is a deadline, unless it is of ΔV or of drift."""

    _LIMIT_FIELDS: ClassVar[tuple[str, ...]] = (
        "time_of_flight_s",
        "time_of_flight_days",
        "delta_v_budget_m_s",
    )

    @property
    def limit_field(self) -> str | None:
        """The name of the field that holds the deadline or the budget, if there is one."""
        return next(iter(self._given_limits()), None)

    @property
    def objective(self) -> Objective:
        given = self._given_limits()
        if "delta_v_budget_m_s" in given:
            return "min_time_within_budget"
        return "min_propellant" if set(given) - {"max_drift_deg_day"} else "min_time"

    def _given_limits(self) -> list[str]:
        return [name for name in self._LIMIT_FIELDS if getattr(self, name) is not None]

    def _violations(self) -> Iterator[Violation]:
        return only_one(self._given_limits(), "the move's limit")
