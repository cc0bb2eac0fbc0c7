"""The request for a flight plan.

The bounds here keep the arithmetic finite. The narrower range of orbits and times that can be
planned is checked once the start and the target are resolved, whatever their form.
"""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from rephase.formats import utc
from rephase.planning.common.fields import (
    UtcDate,
)
from rephase.planning.common.inputs import Spacecraft
from rephase.planning.common.limits import LimitedRequest
from rephase.planning.common.rules import CheckedModel, Violation
from rephase.planning.common.trajectory import MAX_SAMPLES
from rephase.planning.common.units import in_seconds
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.places import FlightStart, FlightTarget, Surfaces, lone_satellite
from rephase.solvers.propagation.atmosphere_grid import MAX_AP, MAX_F107_SFU, MIN_AP, MIN_F107_SFU

_DEFAULT_GRAVITY = 8

_EXAMPLES: list[Any] = [
    {
        "start": {
            "state": {
                "epoch": "2025-03-10T00:00:00Z",
                "frame": "GCRF",
                "position_km": [6928.1, 0, 0],
                "velocity_km_s": [0, 4.565, 6.058],
            }
        },
        "target": {"offset_deg": 10, "free": ["node"]},
        "spacecraft": {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500, "drag_area_m2": 4},
        "time_of_flight_days": 4,
        "constraints": {"thrust_in_eclipse": False},
    },
    {
        "start": {"longitude_deg": -101, "epoch": "2025-03-10T00:00:00Z"},
        "target": {"longitude_deg": -111},
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40},
        "arrive_by": "2025-03-24T00:00:00Z",
    },
]


class FlightSpacecraft(Surfaces, Spacecraft):
    """A spacecraft, with the areas that drag and sunlight act on."""

    duty_cycle: float = Field(
        default=1.0,
        ge=1e-6,
        le=1,
        description="Only 1: each burn is at full thrust, and `constraints` limit when it may be.",
    )

    def _violations(self) -> Iterator[Violation]:
        yield from super()._violations()
        yield from self._areas_without_mass(self.mass_kg)
        if self.duty_cycle != 1:
            yield Violation(
                "`duty_cycle` averages the thrust, and each burn of a flight plan is at full "
                "thrust",
                "leave it out, and say when the thruster may fire in constraints, such as "
                "those on eclipses, no-burn windows and duty.",
            )


class _UnweighedSpacecraft(FlightSpacecraft):
    """One whose mass is still to be read from the start's file."""

    def _violations(self) -> Iterator[Violation]:
        yield from FlightSpacecraft._violations(self.model_copy(update={"mass_kg": math.inf}))


def _mass_may_be_in_file(given: object, info: ValidationInfo) -> object:
    """Only the planner parses the file, as that can take seconds."""
    start = info.data.get("start")
    lacks_mass = isinstance(given, dict) and given.get("mass_kg") is None
    if lacks_mass and start and re.search("mass", start.elements or "", re.IGNORECASE):
        return _UnweighedSpacecraft.model_validate(given)
    return given


StartingSpacecraft: TypeAlias = Annotated[
    FlightSpacecraft,
    BeforeValidator(_mass_may_be_in_file),
    Field(
        description="The spacecraft that flies. A mass and areas in the start's file serve where "
        "it has none."
    ),
]
"""The field of a request whose `start` comes before it."""


class FlightForces(CheckedModel):
    """The force model. Drag and radiation pressure act on whatever has an area."""

    gravity_degree: int = Field(
        default=_DEFAULT_GRAVITY, ge=0, le=36, description="Degree of EGM2008: 0 is a point mass."
    )
    gravity_order: int = Field(
        default=_DEFAULT_GRAVITY,
        ge=0,
        le=36,
        description="Order of EGM2008, up to the degree. By default 8, or the degree if lower.",
    )
    sun_and_moon: bool = Field(default=True, description="Whether their gravity acts.")
    f107_sfu: float = Field(
        default=150.0,
        ge=MIN_F107_SFU,
        le=MAX_F107_SFU,
        description="The solar flux at 10.7 cm, held constant.",
    )
    ap: float = Field(
        default=4.0, ge=MIN_AP, le=MAX_AP, description="The daily geomagnetic index, held constant."
    )

    @model_validator(mode="before")
    @classmethod
    def _default_order(cls, given: object) -> object:
        if isinstance(given, dict) and type(degree := given.get("gravity_degree")) is int:
            return {"gravity_order": min(_DEFAULT_GRAVITY, max(degree, 0)), **given}
        return given

    def _violations(self) -> Iterator[Violation]:
        yield Violation(
            "`gravity_order` ({gravity_order}) exceeds `gravity_degree` ({gravity_degree})",
            "lower the order, or raise the degree.",
            dict(self),
            where=self.gravity_order > self.gravity_degree,
        )


class FlightRequest(LimitedRequest):
    """A flight from a real state into a slot. With no deadline or budget, the fastest one."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    _LIMIT_FIELDS: ClassVar[tuple[str, ...]] = (
        "time_of_flight_s",
        "time_of_flight_days",
        "arrive_by",
        "delta_v_budget_m_s",
        "max_drift_deg_day",
    )

    start: FlightStart = Field(description="Where and when the flight starts.")
    target: FlightTarget | None = Field(
        default=None, description="The slot to end in. By default, the start's own."
    )
    spacecraft: StartingSpacecraft
    time_of_flight_s: float | None = Field(
        default=None, gt=0, le=1e11, description="A deadline, met with the least propellant."
    )
    time_of_flight_days: float | None = Field(
        default=None, gt=0, le=1e6, description="The same deadline, in days of 86400 s."
    )
    arrive_by: UtcDate | None = Field(
        default=None, description="The same deadline, as a date in ISO 8601."
    )
    delta_v_budget_m_s: float | None = Field(
        default=None, ge=1e-12, le=1e9, description="A budget, within which the flight is fastest."
    )
    max_drift_deg_day: float | None = Field(
        default=None,
        ge=1e-12,
        le=1e9,
        description="A limit on the drift against the slot. Of the cheapest flights for each "
        "deadline, the answer is the earliest that keeps within it.",
    )
    forces: FlightForces = Field(default=FlightForces(), description="The force model.")
    constraints: FlightConstraints = Field(
        default=FlightConstraints(), description="Limits on the burns and on the path."
    )
    samples: int | None = Field(
        default=None,
        ge=2,
        le=MAX_SAMPLES,
        description="Samples in the plan's trajectory and history.",
    )

    def allowed_time_s(self, start: int) -> float | None:
        """The seconds from the instant `start` to the deadline, whichever field gave it."""
        if self.arrive_by is not None:
            return (utc.parse(self.arrive_by) - start) / utc.SECOND
        return in_seconds(self.time_of_flight_s, self.time_of_flight_days)

    def _violations(self) -> Iterator[Violation]:
        yield from super()._violations()
        yield from lone_satellite(self.start, self.target)
        if self.arrive_by is not None and (start := self.start.instant) is not None:
            yield Violation(
                "`arrive_by` ({arrival}) is not after the start ({start}Z)",
                "give a later date.",
                {"arrival": self.arrive_by, "start": utc.label(start)},
                where=utc.parse(self.arrive_by) <= start,
            )
