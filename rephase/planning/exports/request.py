"""The request for a plan as a file, and the file that answers it."""

from collections.abc import Callable
from typing import Any, Literal, Self, TypeAlias, get_args

from pydantic import ConfigDict, Field, model_validator

from rephase.errors import InvalidRequestError
from rephase.formats.oem import OemVersion
from rephase.messages import Message
from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.fields import UtcDate
from rephase.planning.common.trajectory import MAX_SAMPLES
from rephase.planning.exports.real_satellite import RealMove as RealMove
from rephase.planning.flight import FlightPlan, FlightRequest
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.budget import SolverBudget

ExportFormat: TypeAlias = Literal["oem", "opm", "csv"]
ExportFrame: TypeAlias = Literal["EME2000", "GCRF", "ICRF", "MOD", "TEME", "TOD"]
FlightFrame: TypeAlias = Literal[ExportFrame, "ITRF"]
"""A flight's states can also be written as the turning Earth sees them."""

DEFAULT_CSV_ROWS = 2000

MAX_TEXT = 200
"""With its keyword, a name then fits a line of a CCSDS file."""

_EXAMPLES: list[Any] = [
    {
        "orbit": {"radius_km": 42164.17},
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
        "phase_deg": 30,
        "time_of_flight_days": 14,
        "epoch": "2027-03-01T00:00:00Z",
        "object_name": "DEMOSAT 1",
    },
    {
        "orbit": {"altitude_km": 550, "inclination_deg": 53},
        "spacecraft": {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500},
        "phase_deg": -20,
        "epoch": "2027-03-01T09:30:00+01:00",
        "raan_deg": 120,
        "argument_of_latitude_deg": 45,
        "object_name": "DEMOSAT 2",
        "object_id": "2026-001B",
    },
]


class ExportRequest(RephasingRequest):
    """A move, with when and where it starts and the name of what makes it."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    samples: int | None = Field(
        default=None,
        ge=2,
        le=MAX_SAMPLES,
        description=f"Rows of a CSV file: {DEFAULT_CSV_ROWS} by default. OEM and OPM ignore it.",
    )
    epoch: UtcDate | None = Field(
        default=None,
        description="The start of the move in ISO 8601: UTC, unless it has an offset. "
        "OEM and OPM need it.",
    )
    raan_deg: float = Field(
        default=0.0, ge=-360, le=360, description="Right ascension of the ascending node."
    )
    argument_of_latitude_deg: float = Field(
        default=0.0,
        ge=-360,
        le=360,
        description="Angle from the ascending node to the spacecraft at the epoch.",
    )
    frame: ExportFrame | None = Field(
        default=None,
        description="About Earth, the frame of the angles and of the file: EME2000 by default. "
        "Files about any other body are in ICRF.",
    )
    center_name: str | None = Field(
        default=None,
        max_length=MAX_TEXT,
        description="The name of a body that is given by `orbit.mu_km3_s2`.",
    )
    object_name: str | None = Field(
        default=None, max_length=MAX_TEXT, description="The spacecraft's name."
    )
    object_id: str | None = Field(
        default=None,
        max_length=MAX_TEXT,
        description="Its identifier: by custom the international designator, as in 2026-001A.",
    )
    oem_version: OemVersion | None = Field(
        default=None, description="Of an OEM: 3.0 by default. GMAT reads only 1.0."
    )
    real_move: RealMove | None = Field(
        default=None,
        description="Set when a move is resolved from element sets. The file is then a flight plan "
        "from this state, and `orbit` and its angles serve only the estimate.",
    )

    @model_validator(mode="after")
    def _check_centre(self) -> Self:
        body = self.orbit.central_body
        if self.real_move is not None and body is not BODIES["earth"]:
            raise ValueError(Message("`real_move` is for satellites of Earth", "leave it out."))
        if self.frame not in (None, "ICRF") and body is not BODIES["earth"]:
            raise ValueError(
                Message(
                    "`frame` {frame} is for orbits about Earth, and files about any other body are "
                    "in ICRF",
                    "leave `frame` out.",
                    frame=self.frame,
                )
            )
        if self.center_name is not None and body is not None:
            raise ValueError(
                Message(
                    "`center_name` names a body given by `orbit.mu_km3_s2`, and this orbit is "
                    "about {body}",
                    "leave `center_name` out.",
                    body=body.title,
                )
            )
        return self

    def _fly(
        self, solve: Callable[[FlightRequest], FlightPlan], budget: SolverBudget
    ) -> FlightPlan:
        from rephase.planning.exports import real_flight

        return real_flight.fly(self, self.real_move, self.epoch, solve, budget)

    def _flight(self, budget: SolverBudget) -> FlightRequest:
        from rephase.planning.exports import real_flight

        return real_flight.to_estimate(self, self.real_move, self.epoch, budget)


class FileArrival(Model):
    """Where the flight in a file ends."""

    epoch: str = Field(description="The date of arrival, in UTC.")
    delta_v_m_s: float = Field(description="Total ΔV of the burns.")
    longitude_deg: float | None = Field(
        description="Mean longitude east over the next sidereal day. Null unless near GEO."
    )
    ahead_deg: float | None = Field(
        description="Mean angle ahead of the target, along the track. Null for a longitude."
    )
    plane_difference_deg: float | None = Field(
        description="The angle between its plane and the target's. Null for a longitude."
    )
    summary: str = Field(description="The same in words, as the file has it.")


class ExportedFile(Model):
    """A plan as a file."""

    name: str = Field(description="A safe name for the file, made from the object's.")
    media_type: str = Field(description="`text/csv` or `text/plain`.")
    text: str = Field(repr=False, description="The contents, in ASCII.")
    warnings: list[PlanWarning] = Field(description="Those of the plan, and those of the file.")
    arrival: FileArrival | None = Field(
        default=None, description="Where a real satellite arrives. Null for an ideal orbit."
    )


def check_choice(field: str, value: object, choices: object) -> None:
    """Refuse an argument that is not one of the `Literal` type `choices`."""
    if value not in (known := get_args(choices)):
        message = Message(
            "`{field}` {value!r} is unknown",
            "use one of {known}.",
            field=field,
            value=value,
            known=", ".join(known),
        )
        raise InvalidRequestError(message, field=field)
