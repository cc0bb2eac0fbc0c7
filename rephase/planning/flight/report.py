"""States and burns, as a plan has them and as the propagator does. Needs Numba."""

from collections.abc import Sequence

import numpy as np

from rephase.formats import utc
from rephase.planning.common.places import StateVector
from rephase.planning.flight.results import FlightBurn
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation.forces import Craft
from rephase.solvers.rocket import delta_v_from

NOTABLE_KM = 1.0
"""What is neglected earns a warning if it could move the arrival this far."""


def state_vector(instant: int, state: Array) -> StateVector:
    return StateVector(
        epoch=f"{utc.label(instant)}Z",
        frame="GCRF",
        position_km=state[:3].tolist(),
        velocity_km_s=state[3:].tolist(),
    )


def flight_burns(epoch: int, burns: Array, craft: Craft) -> list[FlightBurn]:
    """The propagator's rows of burns, whose times count from the instant `epoch`."""
    impulse = craft.acceleration_km_s2 * np.cumsum(np.append(0.0, burns[:, 1]))
    delta_v_m_s = 1e3 * np.diff(delta_v_from(impulse, craft.inverse_exhaust_s_km))
    dates = utc.labels(epoch + np.rint(burns[:, 0] * utc.SECOND).astype(np.int64))
    return [
        FlightBurn(
            start_s=start,
            start_utc=f"{date}Z",
            duration_s=duration,
            delta_v_m_s=delta_v,
            direction_rtn=direction,
        )
        for (start, duration, *direction), date, delta_v in zip(
            (burns + 0.0).tolist(), dates, delta_v_m_s.tolist(), strict=True
        )
    ]


def state_row(state: StateVector) -> Array:
    return np.array(state.position_km + state.velocity_km_s)


def burn_rows(burns: Sequence[FlightBurn]) -> Array:
    """The inverse of `flight_burns`."""
    return np.reshape([[b.start_s, b.duration_s, *b.direction_rtn] for b in burns], (-1, 5))
