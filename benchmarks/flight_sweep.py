"""How often `plan_flight` gives a plan, over seeded missions of every kind.

    python -m benchmarks.flight_sweep [--count 1000] [--seed 1] [--workers 2]
        [--limits | --transfers]

A mission is possible if its estimate says so, whatever happens afterwards. A refusal of such
a mission counts as a failure. A refusal of any other must name a time that then gives a plan.
"""

import argparse
import statistics
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from benchmarks.flight_missions import limited_mission, mission, transfer_mission
from rephase import FlightRequest, InfeasibleError, RephaseError, plan_flight
from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget


class Result(NamedTuple):
    index: int
    verdict: str
    """`planned`, `impossible`, or what went wrong."""
    seconds: float
    miss_m: float = 0.0
    excess: float = 0.0
    burns: int = 0
    later_miss_m: float = 0.0
    """A day after the arrival."""


def attempt(make: Callable[[int, int], dict[str, Any]], seed: int, index: int) -> Result:
    body, started = make(seed, index), time.process_time()
    try:
        plan = plan_flight(FlightRequest.model_validate(body))
    except InfeasibleError as error:
        seconds = time.process_time() - started
        return Result(index, _judge_refusal(body, error), seconds)
    except Exception as error:
        return Result(index, f"{type(error).__name__}: {error}"[:90], time.process_time() - started)
    excess = plan.delta_v_m_s / max(plan.steered_delta_v_m_s, 1e-9) - 1.0
    seconds = time.process_time() - started
    miss_m, later_m = (1e3 * each.position_km for each in (plan.miss, plan.miss_a_day_later))
    return Result(index, "planned", seconds, miss_m, excess, len(plan.burns), later_m)


def _judge_refusal(body: dict[str, Any], error: InfeasibleError) -> str:
    if (shortest_s := error.facts.get("min_time_of_flight_s")) is not None:
        mission = Mission.of(FlightRequest.model_validate(body), None, SolverBudget())
        thrust_ratio = mission.curve().at(86400.0 * body["time_of_flight_days"]).thrust_ratio
        if not thrust_ratio > 1.0:
            return f"refused, with a thrust ratio of {thrust_ratio:.3f}"
        try:
            plan_flight(
                FlightRequest.model_validate(body | {"time_of_flight_days": shortest_s / 86400})
            )
        except RephaseError as second:
            return f"its shortest time gives {second.code}"
    return "impossible"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="Print every mission's result.")
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--limits", action="store_true", help="Small moves under limits on burns.")
    kinds.add_argument("--transfers", action="store_true", help="Transfers of up to 6 km/s.")
    options = parser.parse_args()
    make = limited_mission if options.limits else transfer_mission if options.transfers else mission
    results = []
    with ProcessPoolExecutor(options.workers) as pool:
        indices = range(options.first, options.first + options.count)
        for result in pool.map(partial(attempt, make, options.seed), indices):
            results.append(result)
            if options.verbose or result.verdict not in ("planned", "impossible"):
                index, verdict, seconds, miss_m, excess, burns, _ = result
                figures = f"{seconds:.1f} s, {miss_m:.0f} m, {excess:.2%}, {burns} burns"
                print(f"{index}: {verdict} ({figures})", flush=True)

    plans = [result for result in results if result.verdict == "planned"]
    impossible = Counter(result.verdict for result in results)["impossible"]
    print(f"{len(plans)} plans for {len(results) - impossible} possible missions of {len(results)}")
    refusals = [result.seconds for result in results if result.verdict == "impossible"]
    for name, values in (
        ("processor time of a plan (s)", [plan.seconds for plan in plans]),
        ("processor time of a refusal (s)", refusals or [0.0]),
        ("miss (m)", [plan.miss_m for plan in plans]),
        ("miss a day later (m)", [plan.later_miss_m for plan in plans]),
        ("burns over steered (%)", [100.0 * plan.excess for plan in plans]),
    ):
        print(f"{name}: median {statistics.median(values):.3g}, most {max(values):.3g}")
    print(f"burns more than 3% over steered: {sum(plan.excess > 0.03 for plan in plans)}")


if __name__ == "__main__":
    main()
