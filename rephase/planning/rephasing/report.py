"""From a solved move to its result: unscaling, physical warnings and refusals.

Estimates and refined plans both pass through `report`, so they describe and refuse moves alike.
`unscale`, `warning_rules` and `refused` also take a request whose numbers are arrays, for batches.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from rephase.errors import ImpactError
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES, Body
from rephase.planning.common.propulsion import burnt_kg, empties_tank, tank_error
from rephase.planning.common.units import SECONDS_PER_DAY, Units
from rephase.planning.common.warnings import WarningRule, drag_rule, warnings_of
from rephase.planning.rephasing.models import RephasingRequest, Scaled
from rephase.solvers.elementwise import Real, namespace

_ROUNDING = 1e-9  # A figure this close to its limit, relatively, differs only by scaling.
_DEGREES = math.degrees(1.0)
_RADIANS = math.radians(1.0)
_WORST_INCLINATION_DEG = 45.0  # Undoing the node shift costs in proportion to sin i cos i.


class Figures(NamedTuple):
    """What a move takes and where it goes, in scaled units. The defaults are no move at all."""

    time_of_flight: float = 0.0
    delta_v: float = 0.0
    lowest_radius: float = 1.0
    highest_radius: float = 1.0
    peak_drift: float = 0.0
    """The osculating mean motion less 1, where that is largest in size."""


def report(
    request: RephasingRequest,
    units: Units,
    figures: Figures,
    scaled: Scaled,
    warnings: Sequence[PlanWarning] = (),
) -> dict[str, Any]:
    """The fields of an `Estimate`, with the physical warnings added to `warnings`.

    Raises `ImpactError` if the move meets the surface, and `InfeasibleError` if it needs more
    propellant than there is.
    """
    fields = unscale(request, units, figures)
    if refused(request, fields):
        refuse(request, fields)
    fields["objective"] = request.objective
    fields["warnings"] = [*warnings, *warnings_of(warning_rules(request, fields))]
    fields["scaled"] = scaled
    return fields


def unscale(request: RephasingRequest, units: Units, figures: Figures) -> dict[str, Real]:
    """The figures of an `Estimate` in physical units, with None for those that are unknown."""
    xp = namespace(figures.delta_v)
    body = request.orbit.central_body
    time_s = figures.time_of_flight * units.time_s
    delta_v_m_s = figures.delta_v * units.speed_m_s
    lowest_km = figures.lowest_radius * units.length_km
    highest_km = figures.highest_radius * units.length_km
    node_shift_deg, node_correction_m_s = _node_shift(
        xp, request.phase_deg, request.orbit.inclination_deg, units, body
    )
    return {
        "time_of_flight_s": _as_requested(xp, time_s, request.deadline_s),
        "delta_v_m_s": _as_requested(xp, delta_v_m_s, request.delta_v_budget_m_s),
        "propellant_kg": burnt_kg(request.spacecraft, delta_v_m_s),
        "lowest_radius_km": lowest_km,
        "highest_radius_km": highest_km,
        "lowest_altitude_km": None if body is None else lowest_km - body.radius_km,
        "highest_altitude_km": None if body is None else highest_km - body.radius_km,
        "peak_drift_deg_day": figures.peak_drift * _DEGREES * SECONDS_PER_DAY / units.time_s,
        "node_shift_deg": node_shift_deg,
        "node_correction_delta_v_m_s": node_correction_m_s,
    }


def refused(request: RephasingRequest, fields: Mapping[str, Real]) -> Real:
    """Whether the move whose `unscale` is `fields` meets the surface or empties the tank."""
    return _meets_surface(fields) | empties_tank(request.spacecraft, fields["propellant_kg"])


def refuse(request: RephasingRequest, fields: Mapping[str, Real]) -> NoReturn:
    """Raise the error of a single move that is `refused`."""
    body, lowest_altitude_km = request.orbit.central_body, fields["lowest_altitude_km"]
    if body is not None and _meets_surface(fields):
        raise ImpactError(
            Message(
                "The move would descend to {depth_km:.4g} km below the surface of {body}.",
                "{slow_down}, or move behind instead, which climbs.",
                depth_km=-lowest_altitude_km,
                body=body.title,
                slow_down=_slow_down(request),
            ),
            field=request.limit_field or "phase_deg",
            lowest_altitude_km=lowest_altitude_km,
        )
    raise tank_error(request.spacecraft, fields["propellant_kg"], _slow_down(request))


def report_no_move(request: RephasingRequest, units: Units, a_max: float) -> dict[str, Any]:
    """The fields of the empty result that answers a phase of zero."""
    scaled = Scaled(a_max=a_max, delta_t_f=0.0, chi=0.0, delta_l=0.0, eta=0.0, costates=None)
    return report(request, units, Figures(), scaled)


def warning_rules(request: RephasingRequest, fields: Mapping[str, Real]) -> Iterator[WarningRule]:
    """The physical warnings' rules, for the move whose `unscale` is `fields`."""
    phase = request.phase_deg
    yield (
        abs(phase) > 180.0,
        "long_way_round",
        "`phase_deg` {phase_deg:g} goes the long way round",
        "the other way is shorter, and {other_deg:g} reaches the same slot.",
        {"phase_deg": phase, "other_deg": phase - namespace(phase).copysign(360.0, phase)},
    )
    body, lowest_altitude_km = request.orbit.central_body, fields["lowest_altitude_km"]
    if body is None:
        return
    moves, floor_km = phase != 0.0, request.altitude_floor_km
    if floor_km is None:
        floor_km = body.altitude_floor_km
    yield (
        moves & (lowest_altitude_km < floor_km),
        "low_altitude",
        "The lowest altitude is {lowest_altitude_km:.1f} km, under the floor of {floor_km:g} km "
        "(`altitude_floor_km`).",
        "A slower move ahead descends less, and a move behind climbs.",
        {"lowest_altitude_km": lowest_altitude_km, "floor_km": floor_km},
    )
    yield drag_rule(body, lowest_altitude_km, moves)
    flight = "A flight estimate gives the cost with the node matched." * (body == BODIES["earth"])
    if (correction_m_s := fields["node_correction_delta_v_m_s"]) is not None:
        yield (
            correction_m_s > fields["delta_v_m_s"],
            "node_shift",
            "J2 shifts the node by {shift_deg:.3g}° during the move. Undoing that takes "
            "{undo_m_s:.3g} m/s, more than the move's own {own_m_s:.3g} m/s.",
            flight,
            {
                "shift_deg": fields["node_shift_deg"],
                "undo_m_s": correction_m_s,
                "own_m_s": fields["delta_v_m_s"],
            },
        )
    else:
        units = Units.of(request.orbit)
        _, worst_m_s = _node_shift(namespace(phase), phase, _WORST_INCLINATION_DEG, units, body)
        yield (
            worst_m_s > fields["delta_v_m_s"],
            "node_shift",
            "Unless the orbit is polar or equatorial, J2 shifts its node during the move. Undoing "
            "that takes up to {undo_m_s:.3g} m/s, more than the move's own {own_m_s:.3g} m/s",
            f"give `[orbit.]inclination_deg` for the figure. {flight}".rstrip(),
            {"undo_m_s": worst_m_s, "own_m_s": fields["delta_v_m_s"]},
        )


def _as_requested(xp: Real, figure: Real, limit: Real) -> Real:
    """The deadline or budget as it was given, where only scaling's rounding has changed it."""
    if limit is None:
        return figure
    return xp.where(abs(figure - limit) <= _ROUNDING * limit, limit, figure)


def _meets_surface(fields: Mapping[str, Real]) -> Real:
    return fields["lowest_altitude_km"] is not None and fields["lowest_altitude_km"] < 0.0


def _node_shift(
    xp: Real, phase_deg: Real, inclination_deg: Real, units: Units, body: Body | None
) -> tuple[Real, Real]:
    """The node's shift in degrees, and the ΔV in m/s that undoes it, if they can be known.

    Under J2 the node's rate goes as a^−7/2 and the mean motion as a^−3/2, so the node shifts
    in proportion to the phase gained, however long the move takes.
    """
    if body is None or inclination_deg is None:
        return None, None
    inclination = _RADIANS * inclination_deg
    oblateness = body.j2 * (body.radius_km / units.length_km) ** 2
    angle_deg = -3.5 * oblateness * xp.cos(inclination) * phase_deg
    half_plane_change = xp.sin(inclination) * xp.sin(0.5 * _RADIANS * angle_deg)
    return angle_deg + 0.0, 2.0 * units.speed_m_s * abs(half_plane_change)


def _slow_down(request: RephasingRequest) -> Message:
    if request.limit_field is None:
        return Message("Slow it down with a `time_of_flight_days`")
    verb = "Raise" if request.delta_v_budget_m_s is None else "Lower"
    return Message("{verb} `{field}`", verb=verb, field=request.limit_field)
