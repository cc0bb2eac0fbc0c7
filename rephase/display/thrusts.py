"""The curves of a flight's trade that are for other thrusts."""

from typing import Any, NamedTuple

import rephase


class ThrustCurve(NamedTuple):
    label: str
    """For people: 0.01 N."""
    prefix: str
    """For the names of its columns: thrust_0.01_n_."""
    points: list[Any]
    """Those of `by_thrust` that have this thrust."""


def thrust_curves(trade: "rephase.FlightTrade") -> list[ThrustCurve]:
    curves: dict[str, ThrustCurve] = {}
    for point in trade.by_thrust:
        if point.thrust_n is None:
            size = f"{point.acceleration_m_s2:.12g}"
            label, prefix = f"{size} m/s²", f"acceleration_{size}_m_s2_"
        else:
            size = f"{point.thrust_n:.12g}"
            label, prefix = f"{size} N", f"thrust_{size}_n_"
        curves.setdefault(label, ThrustCurve(label, prefix, [])).points.append(point)
    return list(curves.values())
