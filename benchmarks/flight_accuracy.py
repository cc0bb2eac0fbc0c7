"""Flight plans against reference costs and satkit: python -m benchmarks.flight_accuracy"""

import math

from rephase import InfeasibleError, plan_flight
from tests.planning.flight import judge
from tests.planning.flight.cases import (
    REFERENCES,
    month,
    relocation,
    steered_with_cylinder_m_s,
)


def costs() -> None:
    """The references have a cylindrical shadow. Plans keep out of the penumbra, which is wider."""
    print("ΔV in m/s             reference  cylinder   error   steered     burns  excess  count")
    rows = REFERENCES | {"GEO, free eccentricity": (relocation(free=["eccentricity"]), 6.864)}
    for name, (request, reference_m_s) in rows.items():
        cylinder_m_s = steered_with_cylinder_m_s(request)
        print(f"{name:22}{reference_m_s:9.3f}{cylinder_m_s:10.3f}", end="")
        if reference_m_s == cylinder_m_s == math.inf:
            print("   both infeasible")
            continue
        print(f"{cylinder_m_s / reference_m_s - 1.0:+8.2%}", end="")
        try:
            plan = plan_flight(request)
        except InfeasibleError as error:
            print(f"   refused: {error.field}", flush=True)
            continue
        excess = plan.delta_v_m_s / plan.steered_delta_v_m_s - 1.0
        print(
            f"{plan.steered_delta_v_m_s:10.3f}{plan.delta_v_m_s:10.3f}{excess:8.2%}"
            f"{len(plan.burns):7}",
            flush=True,
        )


def misses() -> None:
    print("\nFlown in satkit           our miss, m  in satkit")
    for name, request in (("550 km, 30 d", month()), ("with drag", month(drag_area_m2=4))):
        plan = plan_flight(request)
        gap = judge.arrival_gap(request, plan)
        found = f"{gap.distance_km:.3f} km"
        if request.spacecraft.drag_area_m2:
            effect_km = judge.drag_effect_km(request, plan)
            found += f", {abs(gap.along_track_km) / effect_km:.2%} of drag's {effect_km:.0f} km"
        clearance_deg = judge.least_sun_clearance_deg(request, plan)
        print(
            f"{name:26}{1e3 * plan.miss.position_km:11.1f}  {found}; "
            f"burns clear the penumbra by {clearance_deg:.3f}°"
        )
    for name, request in (("GEO, electric", relocation()), ("GEO, chemical", relocation(0.02))):
        plan = plan_flight(request)
        east_deg, drift = judge.station(request, plan)
        print(
            f"{name:26}{1e3 * plan.miss.position_km:11.1f}  "
            f"{east_deg - request.target.longitude_deg:+.5f}°, drifting {drift:+.5f}° a day"
        )


if __name__ == "__main__":
    costs()
    misses()
