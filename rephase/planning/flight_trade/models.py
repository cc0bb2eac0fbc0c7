"""The request for a flight's trade, and its curves."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field

from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.fields import as_list
from rephase.planning.common.results import Result
from rephase.planning.common.rules import CheckedModel, Violation
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight import (
    FlightConstraints,
    FlightForces,
    FlightRequest,
    FlightStart,
    FlightTarget,
)
from rephase.planning.flight.models import StartingSpacecraft
from rephase.planning.flight.places import lone_satellite

_LONGEST_DAYS = 3660

_Thrusts: TypeAlias = Annotated[
    list[Annotated[float, Field(ge=1e-12, le=1e6)]], Field(max_length=20), BeforeValidator(as_list)
]

_EXAMPLES: list[Any] = [
    {
        "start": {"longitude_deg": -101, "epoch": "2025-03-10T00:00:00Z"},
        "target": {"longitude_deg": -111},
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40},
        "max_time_of_flight_days": 14,
        "points": 4,
    }
]


class FlightTradeRequest(CheckedModel):
    """A flight with no deadline or budget."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    start: FlightStart = Field(description="Where and when the flight starts.")
    target: FlightTarget | None = Field(
        default=None, description="The slot to end in. By default, the start's own."
    )
    spacecraft: StartingSpacecraft
    forces: FlightForces = Field(default=FlightForces(), description="The force model.")
    constraints: FlightConstraints = Field(
        default=FlightConstraints(), description="Limits on the burns and on the path."
    )
    max_time_of_flight_s: float | None = Field(
        default=None,
        ge=1,
        le=_LONGEST_DAYS * SECONDS_PER_DAY,
        description="Where the curves end. By default at four times the first time of `points`.",
    )
    max_time_of_flight_days: float | None = Field(
        default=None, gt=0, le=_LONGEST_DAYS, description="The same end, in days of 86400 s."
    )
    points: int = Field(default=10, ge=2, le=200, description="Times on a curve.")
    thrusts_n: _Thrusts = Field(
        default=[], description="Other values of `spacecraft.thrust_n`, each for a further curve."
    )
    accelerations_m_s2: _Thrusts = Field(
        default=[], description="The same, for a spacecraft that has `acceleration_m_s2`."
    )

    def flight(
        self, time_of_flight_s: float | None = None, *, node_free: bool = False
    ) -> FlightRequest:
        """The request that plans one point of `points`, or of `node_free`."""
        target = self.target or FlightTarget()
        if node_free and "node" not in target.free:
            box = target.tolerances and target.tolerances.model_copy(update={"node_deg": None})
            changes = {"free": [*target.free, "node"], "tolerances": box, "node_offset_deg": None}
            target = target.model_copy(update=changes)
        return FlightRequest(
            start=self.start,
            target=target,
            spacecraft=self.spacecraft,
            forces=self.forces,
            constraints=self.constraints,
            time_of_flight_s=time_of_flight_s,
        )

    def _violations(self) -> Iterator[Violation]:
        if self.max_time_of_flight_s is not None and self.max_time_of_flight_days is not None:
            yield Violation(
                "`max_time_of_flight_s` and `max_time_of_flight_days` both end the curve",
                "give one.",
            )
        for own, others in (("thrust_n", "thrusts_n"), ("acceleration_m_s2", "accelerations_m_s2")):
            if getattr(self, others) and getattr(self.spacecraft, own) is None:
                yield Violation(
                    "`{others}` varies `spacecraft.{own}`, which is not given",
                    "give the thrust in one way in both.",
                    {"others": others, "own": own},
                )
        yield from lone_satellite(self.start, self.target)


class FlightTradePoint(Model):
    """The cost of arriving at one time."""

    time_of_flight_s: float = Field(description="Duration of the flight.")
    delta_v_m_s: float = Field(description="The least ΔV that arrives at this time.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")


class FlightThrustPoint(FlightTradePoint):
    """The cost of arriving at one time, with another thrust."""

    thrust_n: float | None = Field(description="Null if the spacecraft has an acceleration.")
    acceleration_m_s2: float = Field(description="At full thrust and the initial mass.")


class FlightTrade(Result):
    """What each time of flight costs. The curves share their times, as far as each reaches."""

    _FIGURE: ClassVar[str] = "flight_trade"
    _TABLES: ClassVar[tuple[str, ...]] = ("points", "node_free", "ideal", "by_thrust")

    points: list[FlightTradePoint] = Field(description="The flight as it was asked for.")
    node_free: list[FlightTradePoint] = Field(
        description="The same with the node free. Empty if the request already frees it."
    )
    ideal: list[FlightTradePoint] = Field(
        description="The atlas's estimate, about a point mass and with no constraints. Empty "
        "unless the flight is a move along one circular orbit."
    )
    by_thrust: list[FlightThrustPoint] = Field(
        default=[],
        description="The flight as it was asked for with each other thrust, one after another. "
        "Each curve begins at its own least time.",
    )
    warnings: list[PlanWarning] = Field(
        description="What was left off the curves, and where they may be rough."
    )
