"""Seeded random missions, for the sweeps."""

import math
from typing import Any, NamedTuple

import numpy as np

from rephase import RephasingRequest

YEAR_S = 365.25 * 86400.0
LEAST_SLACK = 1e-3
MU_KM3_S2 = 398600.4418


class Mission(NamedTuple):
    """`slack` places the deadline between 1.001 times the minimum (0) and a year (1)."""

    radius_km: float
    acceleration_m_s2: float
    phase_deg: float
    isp_s: float | None
    slack: float | None

    def request(self, **fields: Any) -> RephasingRequest:
        return RephasingRequest.model_validate(
            {
                "orbit": {"radius_km": self.radius_km},
                "spacecraft": {"acceleration_m_s2": self.acceleration_m_s2, "isp_s": self.isp_s},
                "phase_deg": self.phase_deg,
                **fields,
            }
        )

    def deadline_s(self, min_time_s: float) -> float:
        """The time to spare is spread evenly in its logarithm."""
        assert self.slack is not None
        most = YEAR_S / min_time_s - 1.0
        return min_time_s * (1.0 + LEAST_SLACK * math.pow(most / LEAST_SLACK, self.slack))


def mission(seed: int, index: int) -> Mission:
    """A third each in low, medium and geostationary orbit; a quarter fastest; half with Isp.

    Half the phases are even in the logarithm, and half even in degrees, where the hard ones are.
    """
    random = np.random.default_rng([seed, index])

    def log_uniform(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    radii = [random.uniform(6778.0, 8378.0), random.uniform(15000.0, 30000.0), 42164.17]
    phase = log_uniform(0.01, 360.0) if random.random() < 0.5 else random.uniform(0.01, 360.0)
    return Mission(
        radius_km=radii[random.integers(3)],
        acceleration_m_s2=log_uniform(1e-5, 1e-2),
        phase_deg=phase if random.random() < 0.5 else -phase,
        isp_s=log_uniform(200.0, 5000.0) if random.random() < 0.5 else None,
        slack=random.random() if random.random() < 0.75 else None,
    )


def chemical_request(seed: int, index: int) -> RephasingRequest:
    """Up to 180°, with 0.002 to 0.5 m/s² and an Isp of 200 to 330 s; half of them in GEO.

    The deadline is after 1 to 300 revolutions. For a third it is a whole number, as in two-impulse
    phasing, and for another third it is within a quarter of an hour of one.
    """
    move, random = mission(seed, index), np.random.default_rng([seed, index, 1])
    move = move._replace(
        radius_km=42164.17 if random.random() < 0.25 else move.radius_km,
        acceleration_m_s2=2e-3 * 250.0 ** random.random(),
        phase_deg=0.5 * move.phase_deg,
        isp_s=random.uniform(200.0, 330.0),
    )
    period_s = math.tau * math.sqrt(move.radius_km**3 / MU_KM3_S2)
    whole_s = (round(300.0 ** random.random()) - move.phase_deg / 360.0) * period_s
    nearby_s = random.choice([-1.0, 1.0]) * 900.0 ** random.random()
    offsets_s = [0.0, nearby_s, random.random() * period_s]
    return move.request(time_of_flight_s=float(whole_s + random.choice(offsets_s)))
