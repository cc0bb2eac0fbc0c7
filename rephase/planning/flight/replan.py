"""A saved plan, planned again from a new state. Importing this does not load Numba."""

from collections.abc import Callable, Iterator
from typing import ClassVar

from pydantic import ConfigDict, Field

from rephase.planning.common.fields import UtcDate
from rephase.planning.common.limits import LimitedRequest
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.rules import Violation
from rephase.planning.common.trajectory import MAX_SAMPLES
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.models import FlightForces, FlightSpacecraft
from rephase.planning.flight.places import FlightStart, FlightTarget
from rephase.planning.flight.propagator import Propagator
from rephase.planning.flight.replan_example import EXAMPLE
from rephase.planning.flight.results import FlightPlan
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S, flight_budget


class ReplanRequest(LimitedRequest):
    """A plan and a new state. Whatever else is left out is the plan's."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    _LIMIT_FIELDS: ClassVar[tuple[str, ...]] = ("arrive_by", "time_of_flight_s")

    plan: FlightPlan = Field(description="The plan being flown, as it was answered.")
    start: FlightStart = Field(description="The new state, in any form of a start.")
    mass_kg: float | None = Field(
        default=None,
        ge=1e-6,
        le=1e15,
        description="The mass at the new state. By default the plan's, less the propellant of its "
        "burns until then.",
    )
    arrive_by: UtcDate | None = Field(default=None, description="Another date of arrival.")
    time_of_flight_s: float | None = Field(
        default=None, gt=0, le=1e11, description="The same, counted from the new state."
    )
    target: FlightTarget | None = Field(
        default=None, description="Replaces the plan's, as when a passive target is tracked again."
    )
    spacecraft: FlightSpacecraft | None = Field(
        default=None,
        description="Replaces the plan's, and so has the mass at the plan's own start.",
    )
    forces: FlightForces | None = Field(default=None, description="Replaces the plan's.")
    constraints: FlightConstraints | None = Field(default=None, description="Replaces the plan's.")
    samples: int | None = Field(
        default=None, ge=2, le=MAX_SAMPLES, description="Samples in the new plan's trajectory."
    )

    def _violations(self) -> Iterator[Violation]:
        yield from super()._violations()
        if self.plan.initial_state.epoch is None:
            yield Violation(
                "`plan.initial_state` has no epoch", "give the plan as it was answered."
            )


def replan_flight(
    request: ReplanRequest | RequestLike,
    *,
    propagator: Propagator | None = None,
    progress: Callable[[str], object] | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> FlightPlan:
    """New burns from a new state, to the slot of a saved plan at its time of arrival.

    If the thrust margin cannot be kept it is used, with the warning `margin_used`. The keywords
    and the errors are those of `plan_flight`. If the slot cannot be reached on time, even because
    that time is past, the `InfeasibleError` gives the earliest arrival.
    """
    from rephase.planning.flight import replanning

    request = as_request(ReplanRequest, request)

    return replanning.solve(request, propagator, flight_budget(time_limit_s, progress))
