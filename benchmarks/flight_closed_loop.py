"""A slot change flown in satkit with 30% more drag and 2% less thrust than it was planned for.

It is at 500 km, for three weeks and in sunlight only, and all six elements are matched. The miss
is the most that the mean elements' differences can part the spacecraft from its slot by.

    python -m benchmarks.flight_closed_loop [--offset DEG] [--margin SHARE]
"""

import argparse

from rephase import RephaseError, plan_flight
from tests.planning.flight.cases import SMALLSAT, SUNLIT, flight, orbit
from tests.planning.flight.closed_loop import closed_loop

DAYS, REPLAN_DAYS, GOAL_KM = 21, 2, 25.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--offset", type=float, default=90.0)
    parser.add_argument("--margin", type=float, default=0.2)
    arguments = parser.parse_args()
    request = flight(
        {"offset_deg": arguments.offset},
        DAYS,
        start=orbit(500),
        thrust=SMALLSAT | {"drag_area_m2": 4},
        constraints=SUNLIT | {"thrust_margin": arguments.margin},
    )
    first = plan_flight(request)
    print(f"Planned: {first.delta_v_m_s:.2f} m/s in {len(first.burns)} burns", flush=True)
    blind = closed_loop(request, first=first)
    print(
        f"No replanning: {blind.delta_v_m_s:.2f} m/s, misses by {blind.miss_km:.1f} km", flush=True
    )
    steered = closed_loop(request, REPLAN_DAYS * 86400.0, first)
    for count, plan in enumerate(steered.plans, start=1):
        if isinstance(plan, RephaseError):
            print(f"  day {count * REPLAN_DAYS}: refused. {plan.detail}")
        else:
            codes = " ".join(warning.code for warning in plan.warnings)
            print(f"  day {count * REPLAN_DAYS}: {plan.delta_v_m_s:.2f} m/s to go. {codes}")
    print(
        f"Replanning every {REPLAN_DAYS} days: {steered.delta_v_m_s:.2f} m/s, misses by "
        f"{steered.miss_km:.1f} km (goal: {GOAL_KM:g} km)"
    )


if __name__ == "__main__":
    main()
