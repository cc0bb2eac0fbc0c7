"""The trade between ΔV and time of flight, with two-impulse phasing beside it."""

import math
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from rephase.atlas import MAX_DELTA_L, Atlas, default_atlas
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common import rounding
from rephase.planning.common.base import AtlasChecksum, Input, Model, PlanWarning
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.results import Result
from rephase.planning.common.units import SECONDS_PER_DAY, ScaledSpacecraft, Units
from rephase.planning.rephasing import equivalent
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import Estimate, RephasingRequest
from rephase.planning.rephasing.refusals import too_soon
from rephase.solvers.impulsive import two_impulse_phasing

MAX_POINTS = 2000
_DEFAULT_SPAN = 10.0  # Times the minimum. By then a long move's ΔV is down to a twentieth.
_LEAST_DEFAULT_SWEEP = 3.0 * math.tau  # Leaves room for impulsive phasing, a revolution or more.
_EXAMPLES: list[Any] = [
    {
        "orbit": {"radius_km": 42164.17},
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
        "phase_deg": 30,
        "max_time_of_flight_days": 60,
    }
]


class TradeRequest(Input):
    """A move along a circular orbit, with no deadline or budget."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    orbit: Orbit = Field(description="The circular orbit on which the move starts and ends.")
    spacecraft: Spacecraft = Field(description="The spacecraft that makes the move.")
    phase_deg: float = Field(
        ge=-360, le=360, description="How far to move. Positive is ahead. Never wrapped."
    )
    max_time_of_flight_s: float | None = Field(
        default=None,
        gt=0,
        le=1e18,
        description="Where the curve ends. By default at ten times the minimum time, or after "
        "three revolutions if that is later.",
    )
    max_time_of_flight_days: float | None = Field(
        default=None, gt=0, le=1e13, description="The same end, in days of 86400 s."
    )
    points: int = Field(default=60, ge=2, le=MAX_POINTS, description="Points on the curve.")
    altitude_floor_km: float | None = Field(
        default=None, ge=0, le=1e12, description="Points that dip below it carry a warning."
    )

    def move(self, time_of_flight_s: float | None = None) -> RephasingRequest:
        """The request for one point of the curve, to estimate or refine."""
        return RephasingRequest(
            orbit=self.orbit,
            spacecraft=self.spacecraft,
            phase_deg=self.phase_deg,
            altitude_floor_km=self.altitude_floor_km,
            time_of_flight_s=time_of_flight_s,
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_time_of_flight_s is not None and self.max_time_of_flight_days is not None:
            raise ValueError(
                Message(
                    "`max_time_of_flight_s` and `max_time_of_flight_days` both end the curve",
                    "give one.",
                )
            )
        if self.altitude_floor_km is not None and self.orbit.central_body is None:
            raise ValueError(
                Message("`altitude_floor_km` needs a surface", "name an `orbit.body`, or omit it.")
            )
        return self


class TradePoint(Model):
    """The estimate for one deadline."""

    time_of_flight_s: float = Field(description="Duration of the move.")
    delta_v_m_s: float = Field(description="The least ΔV that makes the move in this time.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    lowest_altitude_km: float | None = Field(description="Null when the surface is unknown.")
    warnings: list[PlanWarning] = Field(description="Those of the estimate for this deadline.")


class ImpulsivePoint(Model):
    """Two impulses, a whole number of revolutions apart."""

    revolutions: int = Field(description="Revolutions on the phasing ellipse.")
    time_of_flight_s: float = Field(description="Time between the impulses.")
    delta_v_m_s: float = Field(description="Sum of the two impulses.")


class TradeCurve(Result):
    """What each time of flight costs."""

    _FIGURE: ClassVar[str] = "trade"
    _TABLES: ClassVar[tuple[str, ...]] = ("points", "impulsive")

    points: list[TradePoint] = Field(description="From the fastest move that can be flown outward.")
    impulsive: list[ImpulsivePoint] = Field(
        description="Two-impulse phasing up to the same time, where it clears the surface. "
        "Thinned to at most as many points as were asked for."
    )
    warnings: list[PlanWarning] = Field(description="What was left off the curve, and why.")
    atlas: AtlasChecksum


def trade(request: TradeRequest | RequestLike, atlas: Atlas | None = None) -> TradeCurve:
    """ΔV and propellant against time of flight. Each point is the `estimate` for its deadline.

    It takes the request of `estimate` too, and the curve then runs at least to its deadline.

    Moves that would hit the body or empty the tank are left out, with a warning. If that leaves
    none, or the curve would end before the minimum time, it raises as `estimate` does.
    """
    deadline_s = None
    if not isinstance(request, TradeRequest):
        deadline_s = as_request(RephasingRequest, request).deadline_s
    request = as_request(TradeRequest, request)
    if atlas is None:
        atlas = default_atlas()
    if request.phase_deg == 0.0:
        points = [_point(estimate(request.move(), atlas))]
        return TradeCurve(points=points, impulsive=[], warnings=[], atlas=atlas.info.checksum)
    units = Units.of(request.orbit)
    first, obstacle = _fastest_flyable(request, units, atlas)
    start_s = first.time_of_flight_s
    end_s = _end_s(request, units, start_s)
    has_end = request.max_time_of_flight_s or request.max_time_of_flight_days
    if deadline_s is not None and deadline_s > end_s and not has_end:
        request = request.model_copy(update={"max_time_of_flight_s": deadline_s})
        end_s = _end_s(request, units, start_s)

    # ΔV falls as the root of the time to spare, and later as 1/t: hence squares, in log time.
    times_s = start_s * (end_s / start_s) ** (np.linspace(0.0, 1.0, request.points) ** 2)
    times_s[-1] = end_s
    points = [_point(first)]
    for time_s in np.unique(times_s[times_s > start_s]).tolist():
        try:
            points.append(_point(estimate(request.move(time_s), atlas)))
        except (InfeasibleError, OutOfRangeError) as error:
            obstacle = error
    return TradeCurve(
        points=points,
        impulsive=_impulsive(request, units, end_s),
        warnings=[] if obstacle is None else [_left_out(obstacle, start_s)],
        atlas=atlas.info.checksum,
    )


def _fastest_flyable(
    request: TradeRequest, units: Units, atlas: Atlas
) -> tuple[Estimate, InfeasibleError | OutOfRangeError | None]:
    """The curve's first point, and what rules out the fastest move, if anything does."""
    try:
        return estimate(request.move(), atlas), None
    except (InfeasibleError, OutOfRangeError) as error:
        obstacle = error
    if obstacle.field == "phase_deg" and isinstance(obstacle, OutOfRangeError):
        raise obstacle
    craft = ScaledSpacecraft.of(request.spacecraft, units)
    delta_t_f = -math.radians(request.phase_deg)
    quickest = equivalent.fastest(atlas, craft.a_max, delta_t_f, craft.inverse_exhaust_speed)
    if quickest.status == equivalent.MoveStatus.TOO_LONG:
        raise obstacle
    # The refusal of a deadline that is too short names the shortest one that succeeds.
    refusal = too_soon(
        request.move(), units, quickest.time_of_flight, partial(estimate, atlas=atlas)
    )
    if "min_time_of_flight_s" not in refusal.facts:
        raise obstacle
    return estimate(request.move(refusal.facts["min_time_of_flight_s"]), atlas), obstacle


def _end_s(request: TradeRequest, units: Units, start_s: float) -> float:
    delta_t_f = -math.radians(request.phase_deg)
    longest_s = (MAX_DELTA_L + delta_t_f) * units.time_s
    if request.max_time_of_flight_days is not None:
        field, given, unit_s = "days", request.max_time_of_flight_days, SECONDS_PER_DAY
    elif request.max_time_of_flight_s is not None:
        field, given, unit_s = "s", request.max_time_of_flight_s, 1.0
    else:
        roomy_s = (_LEAST_DEFAULT_SWEEP + delta_t_f) * units.time_s
        return min(max(_DEFAULT_SPAN * start_s, roomy_s), longest_s)
    field = f"max_time_of_flight_{field}"
    if given * unit_s < start_s:
        message = Message(
            "`{field}` ends the curve before it starts: the fastest move that can be flown takes "
            "about {shortest}.",
            "Allow more.",
            field=field,
            shortest=rounding.least_deadline(start_s),
        )
        raise InfeasibleError(message, field=field, min_time_of_flight_s=start_s)
    if given * unit_s > longest_s:
        low, high = start_s / unit_s, longest_s / unit_s
        message = Message(
            "`{field}` reaches beyond the atlas",
            "give at most {high}.",
            field=field,
            high=rounding.most(field, high),
        )
        raise OutOfRangeError(message, field=field, valid_min=low, valid_max=high)
    return given * unit_s


def _impulsive(request: TradeRequest, units: Units, end_s: float) -> list[ImpulsivePoint]:
    delta_t_f, body = -math.radians(request.phase_deg), request.orbit.central_body
    most = math.floor((end_s / units.time_s - delta_t_f) / math.tau + 1e-9)  # Less rounding.
    revolutions = np.arange(1.0, most + 1)
    phasing = two_impulse_phasing(delta_t_f, revolutions)
    surface = 0.0 if body is None else body.radius_km / units.length_km
    kept = np.flatnonzero(phasing.other_apse > surface)
    if kept.size > request.points:
        kept = kept[np.unique(np.geomspace(1, kept.size, request.points).round().astype(int)) - 1]
    return [
        ImpulsivePoint(
            revolutions=int(revolutions[index]),
            time_of_flight_s=phasing.time_of_flight[index] * units.time_s,
            delta_v_m_s=phasing.delta_v[index] * units.speed_m_s,
        )
        for index in kept
    ]


def _point(move: Estimate) -> TradePoint:
    return TradePoint(**{name: getattr(move, name) for name in TradePoint.model_fields})


def _left_out(obstacle: InfeasibleError | OutOfRangeError, start_s: float) -> PlanWarning:
    message = obstacle.message.after(
        "Moves that cannot be flown are left out, and the curve starts at {start_days:.6g} days. "
        "Of one that is left out: ",
        start_days=start_s / SECONDS_PER_DAY,
    )
    return PlanWarning.of("points_left_out", message)
