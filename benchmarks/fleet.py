"""Time large fleets, every satellite with its own mass and thrust: python -m benchmarks.fleet"""

import argparse
import time

import numpy as np

from rephase.planning.fleet import FleetRequest, assign, cost_matrix


def fleet(size: int, spread_deg: float, **fields: object) -> FleetRequest:
    draws = np.random.default_rng(0).uniform([0, 200, 0.01], [spread_deg, 300, 0.02], (size, 3))
    satellites = [
        {"name": f"S{index}", "phase_deg": phase, "mass_kg": mass, "thrust_n": thrust}
        for index, (phase, mass, thrust) in enumerate(draws.tolist())
    ]
    return FleetRequest.model_validate(
        {
            "orbit": {"altitude_km": 550},
            "spacecraft": {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500},
            "satellites": satellites,
        }
        | fields
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1000)
    size = parser.parse_args().size
    slots = [{"phase_deg": 360.0 * index / size} for index in range(size)]
    cases = {
        "matrix, given slots": (cost_matrix, 360.0, {"slots": slots}),
        "assign, given slots": (assign, 360.0, {"slots": slots}),
        "assign, best offset": (assign, 360.0, {}),
        "assign, best offset, from a 5° cluster": (assign, 5.0, {}),
    }
    for title, (plan, spread_deg, fields) in cases.items():
        for aim, days in (("30 days", 30), ("soonest", None)):
            request = fleet(size, spread_deg, time_of_flight_days=days, **fields)
            wall_s, cpu_s = time.perf_counter(), time.process_time()
            plan(request)
            wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
            print(f"{title:40}{aim:9}{wall_s:6.1f} s ({cpu_s:.1f} s of CPU)", flush=True)


if __name__ == "__main__":
    main()
