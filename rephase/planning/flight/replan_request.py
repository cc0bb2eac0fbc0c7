"""The request to plan a saved plan again, from a new state."""

from collections.abc import Iterator
from typing import Any, ClassVar

from pydantic import ConfigDict, Field

from rephase.planning.common.fields import UtcDate
from rephase.planning.common.limits import LimitedRequest
from rephase.planning.common.rules import Violation
from rephase.planning.common.trajectory import MAX_SAMPLES
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.models import FlightForces, FlightSpacecraft
from rephase.planning.flight.places import FlightStart, FlightTarget
from rephase.planning.flight.results import FlightPlan

# A plan from 101°W to 102°W, rounded, and a state four days on.
_EXAMPLE: dict[str, Any] = {
    "plan": {
        "objective": "min_propellant",
        "time_of_flight_s": 864000.0,
        "arrival_utc": "2025-03-20T00:00:00.000000Z",
        "delta_v_m_s": 0.561301,
        "steered_delta_v_m_s": 0.561289,
        "propellant_kg": 0.063595,
        "lowest_altitude_km": 35783.736407,
        "highest_altitude_km": 35806.966684,
        "burns": [
            {
                "start_s": 0.002,
                "duration_s": 2227.375918,
                "delta_v_m_s": 0.278424,
                "start_utc": "2025-03-10T00:00:00.002000Z",
                "direction_rtn": [0.012822, 0.999918, 0.0],
            },
            {
                "start_s": 826567.415318,
                "duration_s": 16.44709,
                "delta_v_m_s": 0.002056,
                "start_utc": "2025-03-19T13:36:07.415318Z",
                "direction_rtn": [-0.024197, -0.999707, 0.0],
            },
            {
                "start_s": 861753.485977,
                "duration_s": 2246.512008,
                "delta_v_m_s": 0.280821,
                "start_utc": "2025-03-19T23:22:33.485977Z",
                "direction_rtn": [0.011345, -0.999936, 0.0],
            },
        ],
        "miss": {"position_km": 0.001118, "velocity_m_s": 4.7e-05},
        "miss_with_more_drag": {"position_km": 0.001118, "velocity_m_s": 4.7e-05},
        "miss_with_less_thrust": {"position_km": 7.194514, "velocity_m_s": 0.524595},
        "initial_state": {
            "epoch": "2025-03-10T00:00:00.000000Z",
            "position_km": [16745.545442, 38697.445898, -41.303262],
            "velocity_km_s": [-2.821764, 1.220998, 0.00681],
        },
        "final_state": {
            "epoch": "2025-03-20T00:00:00.000000Z",
            "position_km": [10587.846255, 40809.187709, -29.058691],
            "velocity_km_s": [-2.976452, 0.77223, 0.007729],
        },
        "target": {"longitude_deg": -102.0, "eccentricity_vector": [1e-06, 9.7e-05]},
        "spacecraft": {"mass_kg": 2000.0, "thrust_n": 0.25, "isp_s": 1800.0, "solar_area_m2": 40.0},
        "forces": {},
        "constraints": {},
        "warnings": [],
    },
    "start": {"longitude_deg": -101.3, "epoch": "2025-03-14T00:00:00Z"},
}


class ReplanRequest(LimitedRequest):
    """A plan and a new state. Whatever else is left out is the plan's."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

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
