"""Resolve a move by name into an orbit and a phase."""

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError, InvalidRequestError
from rephase.formats.angles import short_way_deg
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.inputs import Orbit
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.sgp4_model import SYNCHRONOUS_KM, SetRates
from rephase.planning.exports.request import ExportRequest, RealMove
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.satellites import differences
from rephase.planning.satellites.catalog import Catalog, Satellite, stale_warnings
from rephase.planning.satellites.differences import Difference
from rephase.planning.satellites.drift import STATION_KEEPING_DEG_DAY
from rephase.planning.satellites.geometry import Axes, phases_deg
from rephase.planning.satellites.requests import LIMITS, ResolvedMove, SatelliteMove

_MAX_RADIUS_DIFFERENCE = 5e-3
"""As a share of the radius. Two orbits this far apart slip 2.7° in every revolution."""

_INCLINED_DEG = 1.0


def resolve_move(
    catalog: Catalog, move: SatelliteMove | RequestLike, atlas: Atlas | None = None
) -> ResolvedMove:
    """The orbit and phase of a move by name and, given a spacecraft, its request and estimate.

    Raises `InvalidRequestError` for an unknown or ambiguous name, `InfeasibleError` for a goal
    that rephasing does not reach, and whatever `estimate` raises.
    """
    move = as_request(SatelliteMove, move)
    start = catalog.find(move.satellite)
    goal = None
    radius_km = start.semi_major_axis_km
    remaining: list[Difference] = []
    between = f"{start.label} and a circular orbit"
    if move.to_satellite is not None:
        goal = catalog.find(move.to_satellite, field="to_satellite")
        radius_km, between = goal.semi_major_axis_km, f"{start.label} and {goal.label}"
        remaining.append(differences.plane_difference(start, goal))
    elif move.to_longitude_deg is not None:
        _check_geosynchronous(start)
        radius_km, between = SYNCHRONOUS_KM, f"{start.label} and a geosynchronous circle"
    if goal is not None or move.to_longitude_deg is not None:
        remaining.append(differences.radius_difference(start, radius_km))
    remaining.append(differences.eccentricity_difference(start, goal))
    _refuse_large(move, start, goal, remaining, between)

    warnings = stale_warnings([start] if goal in (None, start) else [start, goal])
    warnings += catalog.file_warnings()
    warnings += catalog.repeat_warnings([start] if goal in (None, start) else [start, goal])
    for difference in remaining:
        warnings += differences.difference_warning(difference, between)
    warnings += _motion_warnings(move, start, radius_km)
    orbit = Orbit(radius_km=start.semi_major_axis_km, inclination_deg=start.inclination_deg)
    phase_deg = _phase_deg(move, start, goal)
    request = None
    if move.spacecraft is not None:
        request = ExportRequest(
            orbit=orbit,
            spacecraft=move.spacecraft,
            phase_deg=phase_deg,
            **move.model_dump(include={*LIMITS, "altitude_floor_km"}),
            epoch=catalog.epoch,
            raan_deg=start.raan_deg,
            argument_of_latitude_deg=start.argument_of_latitude_deg,
            object_name=start.name,
            object_id=start.object_id,
            real_move=_real_move(catalog.epoch, move, start, goal, warnings),
        )
        if request.real_move is None:
            message = (
                "The catalogue has no osculating_state, so an export is of an ideal orbit, which "
                "the satellite will not follow. Read the element sets again for a flight plan."
            )
            warnings.append(PlanWarning(code="no_osculating_state", message=message))
    return ResolvedMove(
        epoch=catalog.epoch,
        satellite=start,
        to_satellite=goal,
        orbit=orbit,
        phase_deg=phase_deg,
        differences=remaining,
        request=request,
        estimate=None if request is None else estimate(request, atlas),
        warnings=warnings,
    )


def _real_move(
    epoch: str,
    move: SatelliteMove,
    start: Satellite,
    goal: Satellite | None,
    warnings: list[PlanWarning],
) -> RealMove | None:
    """What an export needs to plan the flight. None if the catalogue lacks the states."""
    state, to_state = start._state_vector(epoch), goal._state_vector(epoch) if goal else None
    if state is None or (goal and to_state is None):
        return None
    tolerance = None
    if goal is not None and any(each.code == "eccentricity_difference" for each in warnings):
        tolerance = differences.eccentricity_difference(start, goal).size
    longitude = move.to_longitude_deg
    return RealMove(
        state=state,
        rates=SetRates.of(start),
        to_state=to_state,
        to_rates=SetRates.of(goal) if goal else None,
        to_longitude_deg=None if longitude is None else float(short_way_deg(0.0, float(longitude))),
        goal_phase_deg=_phase_deg(move.model_copy(update={"offset_deg": None}), start, goal),
        eccentricity_tolerance=tolerance,
        warnings=list(warnings),
    )


def _phase_deg(move: SatelliteMove, start: Satellite, goal: Satellite | None) -> float:
    phase: float = move.offset_deg or 0.0
    if goal is not None:
        axes = Axes.of([start, goal])
        directions = axes.towards([start.argument_of_latitude_deg, goal.argument_of_latitude_deg])
        phase += float(phases_deg(directions, axes.normal, axes.normal[0])[1])
    elif move.to_longitude_deg is not None and start.longitude_deg is not None:
        phase += float(move.to_longitude_deg) - start.longitude_deg
    elif move.direction is None:
        return phase
    if move.direction in (None, "short"):
        return float(short_way_deg(0.0, phase))
    ahead = move.direction == "ahead"
    if move.direction in ("east", "west"):
        ahead = (move.direction == "east") == (start.inclination_deg <= 90)
    return phase % 360 if ahead else phase % -360


def _check_geosynchronous(start: Satellite) -> None:
    if start.longitude_deg is None:
        raise InvalidRequestError(
            Message(
                "`to_longitude_deg` is for GEO, and {label} keeps no longitude at a radius of "
                "{radius_km:.0f} km",
                "use `to_satellite` or `offset_deg`.",
                label=start.label,
                radius_km=start.semi_major_axis_km,
            ),
            field="to_longitude_deg",
        )


def _refuse_large(
    move: SatelliteMove,
    start: Satellite,
    goal: Satellite | None,
    remaining: list[Difference],
    between: str,
) -> None:
    radius_km = move.max_radius_difference_km or _MAX_RADIUS_DIFFERENCE * start.semi_major_axis_km
    limits = {
        "plane": ("max_plane_difference_deg", move.max_plane_difference_deg),
        "radius": ("max_radius_difference_km", radius_km),
    }
    for difference in remaining:
        if difference.kind in limits and abs(difference.size) > limits[difference.kind][1]:
            name, limit = limits[difference.kind]
            raise InfeasibleError(
                Message(
                    "Between {between}, {summary}, and rephasing does not change it.",
                    "Choose a goal on the same orbit, or raise `{name}` from {limit:.3g}.",
                    between=between,
                    summary=difference.summary,
                    name=name,
                    limit=limit,
                ),
                field="to_longitude_deg" if goal is None else "to_satellite",
                delta_v_m_s=difference.delta_v_m_s,
                **{name.removeprefix("max_"): difference.size},
            )
    for field, each in (("satellite", start), ("to_satellite", goal)):
        if each is not None and each.eccentricity > move.max_eccentricity:
            delta_v = differences.eccentricity_difference(each, None).delta_v_m_s
            raise InfeasibleError(
                Message(
                    "`{field}` {label} has an eccentricity of {eccentricity:.3g} (about "
                    "{delta_v_m_s:.1f} m/s to remove), and rephasing is for circular orbits.",
                    "Circularise it first, or raise `max_eccentricity` from {limit:g}.",
                    field=field,
                    label=each.label,
                    eccentricity=each.eccentricity,
                    delta_v_m_s=delta_v,
                    limit=move.max_eccentricity,
                ),
                field=field,
                eccentricity=each.eccentricity,
                delta_v_m_s=delta_v,
            )


def _motion_warnings(move: SatelliteMove, start: Satellite, radius_km: float) -> list[PlanWarning]:
    """The ways in which the satellite does not stand still against its goal."""
    warnings = []
    if abs(drift := differences.drift_deg_day(start, radius_km)) > STATION_KEEPING_DEG_DAY:
        drifts = Message(
            "At its mean radius {label} drifts {drift:+.3g}° a day against its goal. The phase is "
            "that at the epoch",
            "allow for the drift during the move with `offset_deg`.",
            label=start.label,
            drift=drift,
        )
        warnings.append(PlanWarning.of("goal_drifts", drifts))
    if move.to_longitude_deg is not None and start.inclination_deg > _INCLINED_DEG:
        equator = start.model_copy(update={"inclination_deg": 0.0})
        message = (
            f"{start.label} stays inclined, and traces a figure of eight about the longitude. "
            f"From the equator {differences.plane_difference(start, equator).summary}."
        )
        warnings.append(PlanWarning(code="inclined_orbit", message=message))
    return warnings
