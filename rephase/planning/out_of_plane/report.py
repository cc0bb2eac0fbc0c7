"""The certificate of optimality and the warnings of an out-of-plane plan."""

import itertools
from collections.abc import Iterator

from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.inputs import Orbit
from rephase.planning.common.units import Units
from rephase.planning.out_of_plane.models import (
    OutOfPlanePrimer,
    PrimerSamples,
)
from rephase.solvers.out_of_plane.cases import ScaledImpulse
from rephase.solvers.out_of_plane.primer import NormalPrimer
from rephase.solvers.out_of_plane.window import Window

LINEAR_TILT_RAD = 0.01
"""A tilt i between the planes brings in-plane errors of about i/2 of the ΔV: 0.5% at this one."""


def certificate(primer: NormalPrimer, units: Units, count: int | None) -> OutOfPlanePrimer:
    samples = None
    if count is not None:
        window = primer.window
        step = (window.end - window.start) / (count - 1)
        anomalies = [*(window.start + index * step for index in range(count - 1)), window.end]
        samples = PrimerSamples(
            anomaly_rad=anomalies,
            time_s=[window.time_to(anomaly) * units.time_s for anomaly in anomalies],
            value=[primer.at(anomaly) for anomaly in anomalies],
        )
    multipliers = primer.multipliers + 0j  # Adding zero turns −0 into 0.
    return OutOfPlanePrimer(
        lambda_1=multipliers.real, lambda_2=multipliers.imag, peak=primer.peak(), samples=samples
    )


def greatest_tilt_rad(
    window: Window, units: Units, initial: complex, impulses: list[ScaledImpulse]
) -> float:
    """The greatest angle between the chaser's plane and the target's, over the plan's coasts."""
    steps = (window.offset(at, 0.0, size) for at, size in impulses)
    offset_m_s = max(map(abs, itertools.accumulate(steps, initial=initial)))
    return offset_m_s * window.beta / units.speed_m_s


def plan_warnings(orbit: Orbit, window: Window, tilt_rad: float) -> Iterator[PlanWarning]:
    if tilt_rad > LINEAR_TILT_RAD:
        message = Message(
            "The chaser's plane tilts up to {tilt_rad:.3g} rad from the target's. Beyond "
            "{linear_tilt_rad:g} rad the linear model, which ignores the effect on motion in the "
            "plane, is rough",
            "check the plan on the full dynamics.",
            tilt_rad=tilt_rad,
            linear_tilt_rad=LINEAR_TILT_RAD,
        )
        yield PlanWarning.of("large_separation", message)
    body = orbit.central_body
    periapsis_km = Units.of(orbit).length_km * (1.0 - window.e)
    if body is not None and periapsis_km < body.radius_km:
        message = Message(
            "The target's periapsis is {depth_km:.4g} km below the surface of {body}",
            "check `semi_major_axis_km` and `eccentricity`.",
            depth_km=body.radius_km - periapsis_km,
            body=body.title,
        )
        yield PlanWarning.of("low_altitude", message)
