"""A move by name, and the move in numbers that it resolves to."""

from collections.abc import Iterator
from copy import copy
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, ConfigDict, Field, field_validator

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.fields import MAX_TEXT, check_satellite, read_longitude, read_path
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.requests import RequestHolder
from rephase.planning.common.results import Tabular
from rephase.planning.common.rules import CheckedModel, Violation, only_one
from rephase.planning.exports.request import ExportRequest
from rephase.planning.rephasing.models import Estimate, RephasingRequest
from rephase.planning.satellites.catalog import Satellite
from rephase.planning.satellites.differences import Difference

LIMITS = ("time_of_flight_s", "time_of_flight_days", "delta_v_budget_m_s")

_EXAMPLE_TLE = """\
DEMOSAT 1
1 91001U 24911A   27060.50000000  .00000000  00000+0  00000+0 0  9996
2 91001   0.0200 239.6002 0001200 151.4851 206.9828  1.00270000 12340
"""

_EXAMPLES: list[Any] = [
    {
        "elements": _EXAMPLE_TLE,
        "satellite": "DEMOSAT 1",
        "to_longitude_deg": "137 W",
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
        "time_of_flight_days": 30,
    }
]


def _as_in_rephasing(name: str) -> Any:
    return copy(RephasingRequest.model_fields[name])


class SatelliteMove(CheckedModel):
    """Move a satellite to another, to a GEO longitude, to an offset from either, or by one."""

    satellite: str | int = Field(description="The one that moves: a name, number or designator.")
    to_satellite: str | int | None = Field(default=None, description="The one to move to.")
    to_longitude_deg: float | str | None = Field(
        default=None, description="In GEO, the longitude to move to: degrees east, or `137 W`."
    )
    offset_deg: float | None = Field(
        default=None,
        ge=-360,
        le=360,
        description="End this far ahead of the goal or, with no goal, of the satellite's own slot.",
    )
    direction: Literal["short", "ahead", "behind", "east", "west"] | None = Field(
        default=None,
        description="Which way round. By default a goal is reached the short way, and an offset "
        "alone is flown as given.",
    )
    spacecraft: Spacecraft | None = Field(
        default=None, description="Without it there is an orbit and a phase, but no estimate."
    )
    time_of_flight_s: float | None = _as_in_rephasing("time_of_flight_s")
    time_of_flight_days: float | None = _as_in_rephasing("time_of_flight_days")
    delta_v_budget_m_s: float | None = _as_in_rephasing("delta_v_budget_m_s")
    altitude_floor_km: float | None = _as_in_rephasing("altitude_floor_km")
    max_plane_difference_deg: float = Field(
        default=1.0, gt=0, le=30, description="A goal in a plane farther off is refused."
    )
    max_radius_difference_km: float | None = Field(
        default=None,
        gt=0,
        le=1e6,
        description="A goal farther above or below is refused. By default 0.5% of the radius.",
    )
    max_eccentricity: float = Field(
        default=0.01, gt=0, le=0.1, description="A more eccentric satellite or goal is refused."
    )

    _check_names = field_validator("satellite", "to_satellite", mode="before")(check_satellite)
    _read_longitude = field_validator("to_longitude_deg", mode="before")(read_longitude)

    def _violations(self) -> Iterator[Violation]:
        goals, limits = (
            [name for name in names if getattr(self, name) is not None]
            for names in (("to_satellite", "to_longitude_deg"), LIMITS)
        )
        yield from only_one(goals, "the goal")
        yield from only_one(limits, "the limit")
        if limits and self.spacecraft is None:
            yield Violation(
                "`{limit}` limits an estimate, which needs a spacecraft",
                "add one.",
                {"limit": limits[0]},
            )
        if not goals and self.offset_deg is None:
            yield Violation(
                "The move has no goal", "give `to_satellite`, `to_longitude_deg` or `offset_deg`."
            )


class ElementsMove(SatelliteMove):
    """A move by name, with the element sets that it refers to."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    elements: Annotated[str, BeforeValidator(read_path)] = Field(
        repr=False, description="The text of a TLE, 3LE or OMM file."
    )
    epoch: str | None = Field(
        default=None,
        max_length=MAX_TEXT,
        description="The start of the move in ISO 8601. By default the file's newest epoch.",
    )


class ResolvedMove(RequestHolder, Tabular):
    """A move by name, in numbers."""

    _TABLES: ClassVar[tuple[str, ...]] = ("differences",)

    epoch: str = Field(description="The start of the move, in UTC.")
    satellite: Satellite = Field(description="The one that moves.")
    to_satellite: Satellite | None = Field(description="The one that it moves to, if any.")
    orbit: Orbit = Field(description="The circle of its mean semi-major axis and inclination.")
    phase_deg: float = Field(description="How far it moves. Positive is ahead (east in GEO).")
    differences: list[Difference] = Field(description="What remains between it and its goal.")
    request: ExportRequest | None = Field(
        description="The move, ready to estimate, refine or export. It holds the true start and "
        "the goal, so that an export is a flight plan. Null without a spacecraft."
    )
    estimate: Estimate | None = Field(description="Its estimate. Null without a spacecraft.")
    warnings: list[PlanWarning] = Field(
        description="Those of the elements and the differences. The estimate has its own."
    )

    def _held_request(self) -> ExportRequest:
        if self.request is None:
            raise InvalidRequestError(
                Message(
                    "The move was resolved without a spacecraft", "add one, and resolve it again."
                ),
                field="spacecraft",
            )
        return self.request
