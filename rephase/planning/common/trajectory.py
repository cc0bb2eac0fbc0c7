"""Burns and sampled flights, as the plans of every problem give them."""

import math
from typing import TYPE_CHECKING

from pydantic import Field

from rephase.messages import Message
from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.results import Tabular
from rephase.planning.common.units import Units

if TYPE_CHECKING:  # Importing it would load Numba.
    from rephase.solvers.nonlinear.sampling import Samples

MAX_SAMPLES = 100_000

FLYABLE_MISS = 1e-4
"""The share of the move by which flying the samples may miss without a warning."""


class BurnSpan(Model):
    """A stretch of full thrust."""

    start_s: float = Field(description="Time from the start of the move.")
    duration_s: float = Field(description="Length of the burn.")
    delta_v_m_s: float = Field(description="ΔV of the burn.")


class Reversal(Model):
    """A turn of the thrust from prograde to retrograde, or back, within a burn."""

    time_s: float = Field(description="Time from the start of the move.")
    direction_rtn: list[float] = Field(
        description="The mean direction from then until the next reversal or the burn's end."
    )


class Burn(BurnSpan):
    """A stretch of full thrust, steered as the trajectory gives."""

    direction_rtn: list[float] | None = Field(
        default=None,
        description="The mean direction until the first reversal, as a unit vector: radial, "
        "transverse and normal. Given for a rephasing move with `samples`, or refined with "
        "`directions=True`, and otherwise null.",
    )
    reversals: list[Reversal] = Field(
        default=[],
        description="Given with the direction. A fastest rephasing move reverses about halfway.",
    )


class Trajectory(Tabular):
    """Samples of the flight, as arrays of equal length.

    They include both ends of every burn, holding its thrust, and crowd where the thrust turns.
    Interpolating the thrust linearly in time flies the plan.
    """

    time_s: list[float] = Field(description="Time from the start of the move, increasing.")
    radius_km: list[float] = Field(description="Distance from the centre of the body.")
    phase_deg: list[float] = Field(description="Angle ahead of a spacecraft that stayed.")
    acceleration_radial_m_s2: list[float] = Field(description="Thrust over mass, outward.")
    acceleration_transverse_m_s2: list[float] = Field(description="Thrust over mass, prograde.")


def unscale_samples(
    samples: "Samples", miss: float, units: Units
) -> tuple[Trajectory, list[PlanWarning]]:
    """The trajectory, and a warning if flying it could `miss` by too large a share of the move."""
    acceleration = units.acceleration_m_s2
    trajectory = Trajectory(
        time_s=(samples.time * units.time_s).tolist(),
        radius_km=(samples.radius * units.length_km).tolist(),
        phase_deg=(samples.phase * math.degrees(1.0)).tolist(),
        acceleration_radial_m_s2=(samples.radial_acceleration * acceleration).tolist(),
        acceleration_transverse_m_s2=(samples.transverse_acceleration * acceleration).tolist(),
    )
    if miss <= FLYABLE_MISS:
        return trajectory, []
    enough = math.ceil(1.5 * len(samples.time) * math.sqrt(miss / FLYABLE_MISS))
    message = Message(
        "Flying these {count} samples could miss by {miss:.1e} of the move.",
        "To come within {flyable:.0e}, ask for about {enough} samples.",
        count=len(samples.time),
        miss=miss,
        flyable=FLYABLE_MISS,
        enough=enough,
    )
    return trajectory, [PlanWarning.of("coarse_trajectory", message)]


def empty_trajectory(units: Units) -> Trajectory:
    """The one sample of a plan with nothing to do."""
    return Trajectory(
        time_s=[0.0],
        radius_km=[units.length_km],
        phase_deg=[0.0],
        acceleration_radial_m_s2=[0.0],
        acceleration_transverse_m_s2=[0.0],
    )
