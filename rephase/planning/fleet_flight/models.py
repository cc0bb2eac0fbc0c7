"""The request for a fleet's flight plans, and its answer."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field

from rephase.errors import RephaseError
from rephase.formats.oem import OemVersion
from rephase.planning.common.base import MessageParts, Model, PlanWarning, parts_of
from rephase.planning.common.fields import UtcDate, as_list
from rephase.planning.common.results import Result
from rephase.planning.common.rules import CheckedModel, Violation, only_one
from rephase.planning.exports.flight_export import FlightFormat
from rephase.planning.exports.request import FlightFrame
from rephase.planning.fleet import FleetElements
from rephase.planning.flight import (
    FlightConstraints,
    FlightForces,
    FlightPlan,
    FlightRequest,
    FlightSpacecraft,
    FlightTarget,
    Tolerances,
)

MAX_MEMBERS = 500
"""Several times the fullest plane in orbit. The pairs to screen grow as its square."""

DEFAULT_FORMATS: tuple[FlightFormat, ...] = ("csv", "opm")
"""The small files. An ephemeris takes megabytes for each satellite."""

Role: TypeAlias = Literal["member", "spare", "left_out"]

_DEADLINES = ("time_of_flight_s", "time_of_flight_days", "arrive_by")

_EXAMPLE_SETS = """\
NORAD_CAT_ID,OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,\
ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR
90001,DEMO 1,2025-03-10T00:00:00,14.34,0.0002,86.4,40,90,0,0
90002,DEMO 2,2025-03-10T00:00:00,14.34,0.0002,86.4,40,90,178,0
"""
_EXAMPLES: list[Any] = [
    {
        "elements": {"text": _EXAMPLE_SETS, "plane_of": "DEMO 1"},
        "spacecraft": {"mass_kg": 200, "thrust_n": 0.02, "isp_s": 1500},
        "time_of_flight_days": 1,
    }
]


class FleetFlightRequest(CheckedModel):
    """One plane of an element-set file, to be flown into its slots by one deadline."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    elements: FleetElements = Field(description="The file, the plane, and who is left out.")
    spares: Annotated[list[str | int], BeforeValidator(as_list)] = Field(
        default=[],
        max_length=MAX_MEMBERS,
        description="Satellites of the file, on other orbits, that may take a slot.",
    )
    find_spares: bool = Field(
        default=False, description="Also offer those that are near the plane at another altitude."
    )
    slots: Literal["even", "present"] = Field(
        default="even",
        description="`even` respaces the plane. `present` keeps the members' places, and adds "
        "those of the members left out and any other gaps.",
    )
    slot_count: int | None = Field(
        default=None,
        ge=1,
        le=MAX_MEMBERS,
        description="Of even slots. By default one for each member and each named spare, and "
        "found spares make up for members left out.",
    )
    spacecraft: FlightSpacecraft = Field(description="For satellites with none of their own.")
    spacecraft_of: dict[str, FlightSpacecraft] = Field(
        default={}, max_length=MAX_MEMBERS, description="Satellites' own, by name or number."
    )
    time_of_flight_s: float | None = Field(
        default=None, gt=0, le=1e11, description="The deadline, at which all arrive."
    )
    time_of_flight_days: float | None = Field(
        default=None, gt=0, le=1e6, description="The same deadline, in days of 86400 s."
    )
    arrive_by: UtcDate | None = Field(
        default=None, description="The same deadline, as a date in ISO 8601."
    )
    free: Annotated[
        list[Literal["node", "inclination", "eccentricity"]], BeforeValidator(as_list)
    ] = Field(default=[], max_length=3, description="What need not be matched at all.")
    tolerances: Tolerances = Field(
        default=Tolerances(),
        description="The box about the reference orbit to end in. Each side that is left out "
        "takes in the members' own scatter, and 0 asks for an exact match.",
    )
    forces: FlightForces = Field(default=FlightForces(), description="The force model.")
    constraints: FlightConstraints = Field(
        default=FlightConstraints(), description="Limits on every satellite's burns and path."
    )
    warning_distance_km: float = Field(
        default=10.0, ge=0, le=1e6, description="Warn of pairs that come closer than this."
    )

    def _violations(self) -> Iterator[Violation]:
        given = [name for name in _DEADLINES if getattr(self, name) is not None]
        if not given:
            yield Violation(
                "The fleet has no deadline", "give `time_of_flight_days` or `arrive_by`."
            )
        yield from only_one(given, "the deadline")
        if self.slots == "present" and self.slot_count is not None:
            yield Violation("`slot_count` is for even slots, not the present ones", "leave it out.")
        yield from self.tolerances._of_free_elements(self.free)


class MemberError(Model):
    """Why one satellite has no plan."""

    code: str = Field(description="The error's stable name, as for a single flight plan.")
    detail: str = Field(description="The cause and the remedy.")
    facts: dict[str, float] = Field(description="Figures such as `min_time_of_flight_s`.")
    field: str | None = Field(default=None, description="The input of its `request` at fault.")
    parts: MessageParts = Field(default=None, repr=False)

    @classmethod
    def of(cls, error: RephaseError) -> Self:
        return cls(
            code=error.code,
            detail=error.detail,
            facts=error.facts,
            field=error.field,
            parts=parts_of(error.message),
        )


class MemberFlight(Model):
    """One satellite's part. Without a `plan` it coasts."""

    name: str = Field(max_length=1000, description="Its name in the file.")
    catalog_number: int | None = Field(description="Its NORAD number.")
    object_id: str | None = Field(description="Its international designator.")
    role: Role = Field(description="A member of the plane, a spare, or a member left out.")
    from_phase_deg: float | None = Field(
        description="How far ahead of the reference it starts. Null if its orbit is refused."
    )
    slot: int | None = Field(
        ge=0, description="An index into `slots_deg`. Null if it was given none."
    )
    request: FlightRequest | None = Field(description="What `plan` answers, to be used alone.")
    plan: FlightPlan | None = Field(description="Null without a slot, or with an `error`.")
    error: MemberError | None = Field(description="Null unless planning it failed.")


class Approach(Model):
    """The least distance between two satellites, from the start to the arrival."""

    first: int = Field(ge=0, description="An index into `members`.")
    second: int = Field(ge=0, description="A later index into `members`.")
    distance_km: float = Field(description="The distance on the flown paths.")
    time_s: float = Field(description="When, from the start.")
    time_utc: str = Field(description="The same, as a date in ISO 8601.")
    relative_speed_m_s: float = Field(description="Their relative speed then.")


class FleetFlightPlan(CheckedModel, Result):
    """A flight plan for each satellite that has a slot, and how close they come."""

    _FIGURE: ClassVar[str] = "fleet_flight"
    _TABLES: ClassVar[tuple[str, ...]] = ("members", "approaches")

    start_utc: str = Field(description="The date at which all flights start, in ISO 8601.")
    arrival_utc: str = Field(description="The date at which all arrive.")
    time_of_flight_s: float = Field(description="The time between the two.")
    total_delta_v_m_s: float = Field(description="Of the satellites that have a plan.")
    total_propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    reference: FlightTarget = Field(
        description="The orbit that the slots are on, with what is matched and how closely."
    )
    slots_deg: list[float] = Field(description="How far each slot is ahead of the reference.")
    empty_slots: list[int] = Field(description="The slots that no plan arrives in.")
    members: list[MemberFlight] = Field(
        max_length=MAX_MEMBERS, description="The plane's members in order, and then the spares."
    )
    approaches: list[Approach] = Field(description="One for each pair, the closest first.")
    warnings: list[PlanWarning] = Field(description="The fleet's. Each plan also has its own.")

    def _violations(self) -> Iterator[Violation]:
        if any(max(each.first, each.second) >= len(self.members) for each in self.approaches):
            yield Violation(
                "`approaches` points past `members`", "send the plan as it was returned."
            )
        if any(each.slot is not None and each.slot >= len(self.slots_deg) for each in self.members):
            yield Violation(
                "A member's slot is not in `slots_deg`", "send the plan as it was returned."
            )

    def _row(self, record: Any) -> dict[str, Any]:
        row = super()._row(record)
        if not isinstance(record, MemberFlight):
            return row
        plan, error = record.plan, record.error
        return {name: row[name] for name in row if name not in ("request", "plan", "error")} | {
            "delta_v_m_s": plan and plan.delta_v_m_s,
            "propellant_kg": plan and plan.propellant_kg,
            "burns": plan and len(plan.burns),
            "warnings": " ".join(each.code for each in plan.warnings) if plan else "",
            "error_code": error.code if error else "",
            "error_detail": error.detail if error else "",
        }


class FleetArchiveRequest(CheckedModel):
    """A fleet's plan or request, and the files to write for each satellite that flies."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"request": _EXAMPLES[0]}]})

    plan: FleetFlightPlan | None = Field(
        default=None, description="A plan, as it was returned. It is not planned again."
    )
    request: FleetFlightRequest | None = Field(
        default=None, description="Or a fleet to plan first."
    )
    formats: Annotated[list[FlightFormat], BeforeValidator(as_list)] = Field(
        default=list(DEFAULT_FORMATS), max_length=4, description="`csv` is the table of burns."
    )
    frame: FlightFrame = Field(default="EME2000", description="The frame of the files' states.")
    oem_version: OemVersion = Field(default="3.0", description="Of an OEM. GMAT reads only 1.0.")

    def _violations(self) -> Iterator[Violation]:
        if self.plan is None and self.request is None:
            yield Violation("There is no fleet to write", "give `plan` or `request`.")
        if self.plan is not None and self.request is not None:
            yield Violation("`plan` and `request` each set the fleet", "give only one.")
