"""Results as tables for people to read."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import rephase
from rephase.cli.terminal import print_facts, print_table
from rephase.display.text import duration, number, time_unit
from rephase.formats.angles import longitude_label

if TYPE_CHECKING:
    from rephase.cli.moves import MoveFields
    from rephase.planning.common.trajectory import Burn
    from rephase.planning.flight import Miss

TRADE_ROWS = 15
"""Few enough to take in at a glance."""

_END_BURNS = 8
"""A long flight plan shows this many burns at each end."""

_TITLES = {
    "min_time": "Fastest move",
    "min_propellant": "Least propellant by the deadline",
    "min_time_within_budget": "Fastest move within the budget",
    "min_thrust": "Least thrust by the deadline",
}
_WITHIN_DRIFT = "Fastest move within the drift limit"


def costs(time_s: float, delta_v_m_s: float, propellant_kg: float | None) -> dict[str, str | None]:
    return {
        "Time of flight": duration(time_s),
        "ΔV": number(delta_v_m_s, "m/s"),
        "Propellant": number(propellant_kg, "kg"),
    }


def move(result: "rephase.Estimate", chosen: "MoveFields", *, by_drift: bool = False) -> None:
    if result.lowest_altitude_km is None:
        extent = {"Radius": f"{result.lowest_radius_km:.1f} to {result.highest_radius_km:.1f} km"}
    else:
        extent = {
            "Altitude": f"{result.lowest_altitude_km:.1f} to {result.highest_altitude_km:.1f} km"
        }
    facts = {
        **_identity(chosen),
        **costs(result.time_of_flight_s, result.delta_v_m_s, result.propellant_kg),
        **extent,
        "Peak drift": number(result.peak_drift_deg_day, "deg/d"),
        "Node shift (J2)": number(result.node_shift_deg, "deg"),
        "Further ΔV to undo it": number(result.node_correction_delta_v_m_s, "m/s"),
    }
    print_facts(_WITHIN_DRIFT if by_drift else _TITLES[result.objective], facts)
    _burns(getattr(result, "burns", []), result.time_of_flight_s)
    _differences(chosen)


def flight_estimate(estimate: "rephase.FlightEstimate", *, by_drift: bool) -> None:
    facts = {
        "Arrival": _to_milliseconds(estimate.arrival_utc),
        **costs(estimate.time_of_flight_s, estimate.delta_v_m_s, estimate.propellant_kg),
        "Altitude": f"{estimate.lowest_altitude_km:.1f} to {estimate.highest_altitude_km:.1f} km",
        "Peak drift": number(estimate.peak_drift_deg_day, "deg/d"),
    }
    print_facts(f"{_WITHIN_DRIFT if by_drift else _TITLES[estimate.objective]} (estimate)", facts)


def flight(plan: "rephase.FlightPlan", *, all_burns: bool) -> None:
    drift_deg_day = plan.peak_drift_deg_day  # Only a plan that was limited by it has one.
    has_drag = plan.spacecraft.drag_area_m2 or plan.target.drag_area_m2
    facts = {
        "Start": _to_milliseconds(str(plan.initial_state.epoch)),
        "Arrival": _to_milliseconds(plan.arrival_utc),
        **costs(plan.time_of_flight_s, plan.delta_v_m_s, plan.propellant_kg),
        "ΔV with free steering": number(plan.steered_delta_v_m_s, "m/s"),
        "And with the node free": number(plan.node_free_delta_v_m_s, "m/s"),
        "Cost over free steering": _excess(plan.delta_v_m_s, plan.steered_delta_v_m_s),
        "Altitude": f"{plan.lowest_altitude_km:.1f} to {plan.highest_altitude_km:.1f} km",
        **_reach(plan),
        "Peak drift": number(drift_deg_day, "deg/d"),
        "Miss": _small_miss(plan.miss),
        "Miss a day later": _small_miss(plan.miss_a_day_later),
        "Miss with 10% more drag": _miss(plan.miss_with_more_drag) if has_drag else None,
        "Miss with 1% less thrust": _miss(plan.miss_with_less_thrust),
        "Burns": str(len(plan.burns)),
    }
    print_facts(_TITLES[plan.objective] if drift_deg_day is None else _WITHIN_DRIFT, facts)
    headings = ("Burn", "Start (UTC)", "Duration (s)", "ΔV (m/s)", "Radial", "Transverse", "Normal")
    rows = [
        [
            ordinal,
            _to_milliseconds(burn.start_utc),
            f"{burn.duration_s:.3f}",
            number(burn.delta_v_m_s),
            *(f"{component:+z.5f}" for component in burn.direction_rtn),
        ]
        for ordinal, burn in zip(ordinals(plan.burns), plan.burns, strict=True)
    ]
    hidden = 0 if all_burns or len(rows) <= 3 * _END_BURNS else len(rows) - 2 * _END_BURNS
    if hidden:
        rows[_END_BURNS:-_END_BURNS] = [["...", *[""] * (len(headings) - 1)]]
    print_table({heading: [row[at] for row in rows] for at, heading in enumerate(headings)})
    if hidden:
        print(f"\n  {hidden} burns are not shown: add --all-burns, or --json.")


def _excess(delta_v_m_s: float, steered_m_s: float) -> str | None:
    if steered_m_s <= 0.0:
        return None
    return f"{delta_v_m_s - steered_m_s:.3f} m/s ({delta_v_m_s / steered_m_s - 1.0:.1%})"


def _reach(plan: "rephase.FlightPlan") -> dict[str, str]:
    """How far round its orbit the flight goes."""
    if plan.longitude_range_deg is not None:
        return {"Mean longitude": " to ".join(map(longitude_label, plan.longitude_range_deg))}
    if plan.phase_range_deg is not None:
        least, greatest = plan.phase_range_deg
        return {"Phase from the slot": f"{least:+z.2f} to {greatest:+z.2f} deg"}
    return {}


def _small_miss(miss: "Miss | None") -> str | None:
    return None if miss is None else f"{1e3 * miss.position_km:.0f} m, {miss.velocity_m_s:.3f} m/s"


def _miss(miss: "Miss | None") -> str:
    if miss is None:
        return "re-entry"
    return f"{miss.position_km:.2f} km, {miss.velocity_m_s:.3f} m/s"


def _to_milliseconds(date: str) -> str:
    whole, _, fraction = date.removesuffix("Z").partition(".")
    return f"{whole}.{fraction:0<3.3}Z"


def trade(curve: "rephase.TradeCurve", chosen: "MoveFields") -> None:
    points = curve.points
    unit, unit_s = time_unit(points[-1].time_of_flight_s)
    print_facts("ΔV against time of flight", _identity(chosen))
    print_table(
        {
            f"Time ({unit})": [number(each.time_of_flight_s / unit_s) for each in points],
            "ΔV (m/s)": [number(each.delta_v_m_s) for each in points],
            "Propellant (kg)": [number(each.propellant_kg) for each in points],
            "Warnings": [codes(each.warnings) for each in points],
        },
        left=["Warnings"],
    )
    impulsive = curve.impulsive
    print_table(
        {
            f"Time ({unit})": [number(each.time_of_flight_s / unit_s) for each in impulsive],
            "ΔV with two impulses (m/s)": [number(each.delta_v_m_s) for each in impulsive],
            "Revolutions": [str(each.revolutions) for each in impulsive],
        }
    )
    _differences(chosen)


def radius_change(result: "rephase.RadiusChangeEstimate") -> None:
    facts = costs(result.time_of_flight_s, result.delta_v_m_s, result.propellant_kg) | {
        "Thrust": number(result.thrust_n, "N"),
        "Acceleration": number(result.acceleration_m_s2, "m/s²"),
        "Revolutions": number(getattr(result, "revolutions", None)),
        "Regime": result.regime,
    }
    print_facts(_TITLES[result.objective], facts)


def relative(plan: "rephase.RelativePlan") -> None:
    facts = costs(plan.time_of_flight_s, plan.delta_v_m_s, plan.propellant_kg) | {
        "Departure phase": number(getattr(plan, "departure_phase_deg", None), "deg"),
        "Peak separation": number(plan.peak_separation_m, "m"),
        "Linearisation error": number(plan.linearisation_error_m, "m"),
    }
    print_facts(_TITLES[plan.objective], facts)
    _burns(plan.burns, plan.time_of_flight_s)


def out_of_plane(plan: "rephase.OutOfPlanePlan") -> None:
    facts = costs(plan.time_of_flight_s, plan.delta_v_m_s, None) | {
        "With an impulse at each end": number(plan.two_impulse_delta_v_m_s, "m/s")
    }
    print_facts(f"Cheapest impulses (case {plan.case})", facts)
    print_table(
        {
            "Impulse": ordinals(plan.impulses),
            "Time (s)": [f"{each.time_s:.1f}" for each in plan.impulses],
            "Anomaly (deg)": [f"{math.degrees(each.anomaly_rad):.3f}" for each in plan.impulses],
            "ΔV (m/s)": [number(each.delta_v_m_s) for each in plan.impulses],
        }
    )


def codes(warnings: Sequence["rephase.PlanWarning"]) -> str | None:
    return ", ".join(warning.code for warning in warnings) or None


def _identity(chosen: "MoveFields") -> dict[str, str | None]:
    phase: dict[str, str | None] = {"Phase": f"{chosen.fields['phase_deg']:+.6g} deg"}
    if (resolved := chosen.resolved) is None:
        return phase
    goal = None if resolved.to_satellite is None else resolved.to_satellite.label
    return {"Satellite": resolved.satellite.label, "To": goal, "Epoch": resolved.epoch} | phase


def _differences(chosen: "MoveFields") -> None:
    remaining = [] if chosen.resolved is None else chosen.resolved.differences
    print_table(
        {
            "Difference that remains": [each.kind for each in remaining],
            "Size": [number(each.size, each.unit) for each in remaining],
            "ΔV to remove (m/s)": [f"{each.delta_v_m_s:.2f}" for each in remaining],
        },
        left=["Difference that remains", "Size"],
    )


def ordinals(items: Sequence[object]) -> list[str]:
    return [str(index + 1) for index in range(len(items))]


def _burns(burns: Sequence["Burn"], time_of_flight_s: float) -> None:
    start, start_s = time_unit(time_of_flight_s)
    length, length_s = time_unit(max((burn.duration_s for burn in burns), default=0.0))
    print_table(
        {
            "Burn": ordinals(burns),
            f"Start ({start})": [f"{burn.start_s / start_s:.4f}" for burn in burns],
            f"Duration ({length})": [number(burn.duration_s / length_s) for burn in burns],
            "ΔV (m/s)": [number(burn.delta_v_m_s) for burn in burns],
            "Direction": [_direction(burn.direction_rtn) for burn in burns],
        },
        left=["Direction"],
    )
    turns = [(n, each) for n, burn in enumerate(burns, 1) for each in burn.reversals]
    print_table(
        {
            "Burn": [str(ordinal) for ordinal, _ in turns],
            f"Reverses at ({start})": [number(each.time_s / start_s) for _, each in turns],
            "Direction": [_direction(each.direction_rtn) for _, each in turns],
        },
        left=["Direction"],
    )


def _direction(direction_rtn: Sequence[float] | None) -> str | None:
    """The way along the track, and the tilt from it."""
    if direction_rtn is None:
        return None
    radial, transverse, _ = direction_rtn
    way = "prograde" if transverse > 0.0 else "retrograde"
    tilt_deg = round(math.degrees(math.atan2(abs(radial), abs(transverse))))
    return f"{way}, {tilt_deg} deg {'outward' if radial > 0.0 else 'inward'}" if tilt_deg else way
