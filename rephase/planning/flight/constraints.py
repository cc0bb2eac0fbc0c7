"""An operator's rules for a flight: when and how the thruster may fire, and the floor."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from rephase.formats import utc
from rephase.planning.common.fields import (
    UtcDate,
    as_list,
)
from rephase.planning.common.rules import CheckedModel, Violation

MAX_WINDOWS = 10_000


class NoBurnWindow(CheckedModel):
    """A span of time without thrust."""

    start: UtcDate = Field(description="Its beginning in ISO 8601: UTC, unless it has an offset.")
    end: UtcDate = Field(description="Its end, likewise.")

    def _violations(self) -> Iterator[Violation]:
        yield Violation(
            "The window's end ({end}) is not after its start ({start})",
            "give a later end.",
            dict(self),
            where=utc.parse(self.end) <= utc.parse(self.start),
        )


class DutyLimit(CheckedModel):
    """A rolling limit on thrust, such as 40 minutes in any 98."""

    burn_s: float = Field(ge=1e-3, le=1e9, description="The most thrust in any such span.")
    in_any_s: float = Field(ge=1e-3, le=1e9, description="The length of the span.")

    def _violations(self) -> Iterator[Violation]:
        yield Violation(
            "`burn_s` ({burn_s:g}) exceeds `in_any_s` ({in_any_s:g})",
            "`burn_s` is the thrust within each span.",
            dict(self),
            where=self.burn_s > self.in_any_s,
        )


class FlightConstraints(CheckedModel):
    """When the thruster may fire, and where the spacecraft may go."""

    thrust_in_eclipse: bool = Field(
        default=True, description="If false, no burn touches the Earth's shadow or its penumbra."
    )
    no_burn: Annotated[
        list[NoBurnWindow], Field(max_length=MAX_WINDOWS), BeforeValidator(as_list)
    ] = Field(default=[], description="Windows without thrust, in any order. They may overlap.")
    altitude_floor_km: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        description="The least height of the mean perigee over the equatorial radius.",
    )
    min_burn_s: float | None = Field(
        default=None, ge=0, le=1e9, description="The shortest burn. By default only slivers go."
    )
    max_burn_s: float | None = Field(default=None, ge=1e-3, le=1e9, description="The longest burn.")
    min_coast_s: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        description="The shortest time between burns. With `max_burn_s` it is 10 s by default.",
    )
    max_duty: DutyLimit | None = Field(default=None, description="A rolling limit on thrust.")
    thrust_axes: Literal["any", "in_plane", "along_track"] = Field(
        default="any", description="`in_plane` bars normal thrust, and `along_track` radial too."
    )
    thrust_margin: float = Field(
        default=0.0,
        ge=0,
        le=0.95,
        description="The share of each stretch of allowed time that is left unused, so that a "
        "replan can catch up.",
    )

    def _violations(self) -> Iterator[Violation]:
        duty = self.max_duty
        is_limit = duty is not None and duty.burn_s < duty.in_any_s
        for name, longest in (
            ("max_burn_s", self.max_burn_s),
            ("max_duty.burn_s", duty.burn_s if duty and is_limit else None),
        ):
            if self.min_burn_s is not None and longest is not None:
                yield Violation(
                    "`min_burn_s` ({shortest_s:g}) exceeds `{name}` ({longest_s:g}), so no burn is "
                    "allowed",
                    "lower the one, or raise the other.",
                    {"shortest_s": self.min_burn_s, "name": name, "longest_s": longest},
                    where=self.min_burn_s > longest,
                )
