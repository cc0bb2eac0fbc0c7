"""A flight plan as a file. Importing this module does not load Numba; calling it does.

For a fleet, give each plan to `export_flight`, and the files to `archive.zip_archive`.
"""

from collections.abc import Mapping
from typing import Any, Literal, Self, TypeAlias

from pydantic import ConfigDict, Field, model_validator

from rephase.formats.oem import OemVersion
from rephase.messages import Message
from rephase.planning.common.base import Input
from rephase.planning.common.requests import RequestLike
from rephase.planning.exports.request import MAX_TEXT, ExportedFile, FlightFrame, check_choice
from rephase.planning.flight import FlightPlan, FlightRequest, Propagator, plan_flight
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S
from rephase.solvers.budget import SolverBudget

FlightFormat: TypeAlias = Literal["opm", "oem", "ocm", "csv"]

_EXAMPLES: list[Any] = [
    {
        "request": {
            "start": {"longitude_deg": -101, "epoch": "2025-03-10T00:00:00Z"},
            "target": {"longitude_deg": -103},
            "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40},
            "time_of_flight_days": 5,
        },
        "object_name": "DEMOSAT 1",
    }
]


class FlightExportRequest(Input):
    """A plan, or a request to be planned, and how its file is labelled."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    plan: FlightPlan | None = Field(
        default=None, description="A plan, as it was returned. It is not planned again."
    )
    request: FlightRequest | None = Field(default=None, description="Or a flight to plan first.")
    frame: FlightFrame = Field(default="EME2000", description="The frame of the file's states.")
    oem_version: OemVersion = Field(default="3.0", description="Of an OEM. GMAT reads only 1.0.")
    object_name: str | None = Field(
        default=None, max_length=MAX_TEXT, description="The spacecraft's name."
    )
    object_id: str | None = Field(
        default=None,
        max_length=MAX_TEXT,
        description="Its identifier: by custom the international designator, as in 2026-001A.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.plan is None and self.request is None:
            raise ValueError(Message("There is no flight to write", "give `plan` or `request`."))
        if self.plan is not None and self.request is not None:
            raise ValueError(Message("`plan` and `request` each set the flight", "give only one."))
        return self


def export_flight(
    flight: FlightPlan | FlightRequest | RequestLike,
    format: FlightFormat = "opm",
    *,
    frame: FlightFrame = "EME2000",
    oem_version: OemVersion = "3.0",
    object_name: str | None = None,
    object_id: str | None = None,
    propagator: Propagator | None = None,
    time_limit_s: float = FLIGHT_TIME_LIMIT_S,
) -> ExportedFile:
    """A flight as a CCSDS OPM, OEM or OCM, or as a CSV table of its burns.

    Args:
        flight: A plan, which is checked and flown but not planned again, or whatever
            `plan_flight` takes.
        format: `opm` has the start and the burns, `oem` the path, `ocm` both, and `csv` the burns.
        frame: That of the file's states.
        oem_version: Of an OEM. GMAT reads only 1.0.
        object_name: The spacecraft's name, which also names the file.
        object_id: By custom, its international designator.
        propagator: As for `plan_flight`. A plan that was made with one needs it here too.
        time_limit_s: For the planning, and again for the writing.

    Raises:
        InvalidRequestError: The plan contradicts itself, or an option is unknown.
        OutOfRangeError: The path is too long for an OEM or an OCM.
        RephaseError: For a request, whatever `plan_flight` raises.
    """
    check_choice("format", format, FlightFormat)
    check_choice("frame", frame, FlightFrame)
    check_choice("oem_version", oem_version, OemVersion)
    from rephase.planning.exports import flight_files, plan_checks

    if isinstance(flight, Mapping):
        flight = (FlightPlan if "burns" in flight else FlightRequest).model_validate(dict(flight))
    if not isinstance(flight, FlightPlan):
        flight = plan_flight(flight, propagator=propagator, time_limit_s=time_limit_s)
    budget = SolverBudget.validated(time_limit_s, work="The file", remedy="Allow more time.")
    path = plan_checks.checked_path(flight, propagator, budget.check)
    options = flight_files.FileOptions(
        frame,
        oem_version,
        object_name=object_name or flight.object_name,
        object_id=object_id or flight.object_id,
    )
    return flight_files.write(path, "burns" if format == "csv" else format, options)
