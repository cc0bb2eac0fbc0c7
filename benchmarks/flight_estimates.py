"""The flight estimate against the plan: its errors and its speed, on the missions of the sweep.

    python -m benchmarks.flight_estimates [--count 1000] [--seed 1] [--workers 2] [--peers 40]

Every time is processor time. The plans are made first, in `--workers` processes, and the estimates
afterwards on one core. An array's time is its whole call over its rows, so it is a mean, and it
includes reading the requests. The plan's is a median.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.estimate_peers import compare
from benchmarks.first_answer import ask_service, command, first_answer
from benchmarks.flight_missions import mission
from rephase import InfeasibleError, estimate_flight, estimate_flights, plan_flight
from rephase.planning.warm_up import warm_up_flight

Request = dict[str, Any]

ROOT = Path(__file__).parents[1]

_SMALL_M_S, _NEAR_THE_LIMIT, _REPEATS = 0.01, 0.03, 3


class Planned(NamedTuple):
    request: Request
    seconds: float
    steered_m_s: float | None = None
    """None if the flight is refused."""
    least_time_s: float | None = None


def planned(seed: int, index: int) -> Planned:
    request, started = mission(seed, index), time.process_time()
    try:
        steered_m_s = plan_flight(request).steered_delta_v_m_s
    except InfeasibleError as error:
        least_s = error.facts.get("min_time_of_flight_s")
        return Planned(request, time.process_time() - started, None, least_s)
    return Planned(request, time.process_time() - started, steered_m_s)


def seconds_of(work: Callable[[], object], repeats: int = _REPEATS) -> float:
    """The median of a few runs. A refusal counts as an answer."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        with suppress(InfeasibleError):
            work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def accuracy(plans: Sequence[Planned]) -> None:
    errors, unwarned, warned, disputes = [], [], 0, []
    for index, (request, _, steered_m_s, least_s) in enumerate(plans):
        deadline_s = 86400.0 * request["time_of_flight_days"]
        try:
            found = estimate_flight(request)
        except InfeasibleError as error:
            if steered_m_s is not None:
                disputes.append(
                    (index, error.facts.get("min_time_of_flight_s", np.inf) / deadline_s)
                )
            continue
        if steered_m_s is None:
            disputes.append((index, (least_s or np.inf) / deadline_s))
            continue
        error_m_s = abs(found.delta_v_m_s - steered_m_s)
        errors.append(error_m_s / max(steered_m_s, 1e-9))
        is_warned = any(each.code == "rough_estimate" for each in found.warnings)
        warned += is_warned
        if not is_warned and error_m_s > _SMALL_M_S:
            unwarned.append((errors[-1], index))
    median, most = np.quantile(errors, [0.5, 0.95])
    print(f"Error in {len(errors)} flights: median {median:.2%}, and 95% within {most:.2%}")
    worst = ", ".join(
        f"{error:.1%} in mission {index}" for error, index in sorted(unwarned)[:-4:-1]
    )
    print(f"  {warned} are warned of. Of the others that are over {_SMALL_M_S} m/s off: {worst}")
    far = [index for index, ratio in disputes if ratio > 1.0 + _NEAR_THE_LIMIT]
    print(f"Feasibility differs in {len(disputes)}, and far from the least time in {far or 'none'}")


def speed(plans: Sequence[Planned]) -> None:
    print("            flights  plan (s)   array (µs)  ratio   one call (µs)  ratio")
    for label, has_drag in (("without drag", False), ("with drag", True)):
        some = [
            each
            for each in plans
            if each.steered_m_s is not None and _has_drag(each.request) == has_drag
        ]
        requests, plan_s = (
            [each.request for each in some],
            statistics.median(e.seconds for e in some),
        )
        array_s = seconds_of(partial(estimate_flights, requests, workers=1)) / len(some)
        call_s = statistics.median(seconds_of(partial(estimate_flight, each)) for each in requests)
        print(
            f"{label:13}{len(some):6}{plan_s:10.3f}{1e6 * array_s:13.0f}{plan_s / array_s:7.0f}"
            f"{1e6 * call_s:16.0f}{plan_s / call_s:7.0f}"
        )
    many = 10 * [each.request for each in plans]
    walls = []
    for workers in (1, None):
        started = time.perf_counter()
        estimate_flights(many, workers=workers)
        walls.append(time.perf_counter() - started)
    print(f"{len(many)} rows take {walls[0]:.2f} s on one core, and {walls[1]:.2f} s on all")


def searches(plans: Sequence[Planned], count: int) -> None:
    """Each search over time, against a plan whose deadline is the time that it finds."""
    ratios: dict[str, list[float]] = {"a refusal": [], "the fastest flight": [], "a budget": []}

    def record(name: str, seconds: float, undated: Request, time_s: float) -> None:
        deadline = undated | {"time_of_flight_s": time_s}
        ratios[name].append(seconds / seconds_of(partial(plan_flight, deadline), 1))

    for request, seconds, steered_m_s, least_s in plans:
        undated = {name: each for name, each in request.items() if name != "time_of_flight_days"}
        if least_s is not None and len(ratios["a refusal"]) < count:
            record("a refusal", seconds, undated, least_s)
        if steered_m_s is not None and len(ratios["a budget"]) < count:
            budget = {"delta_v_budget_m_s": 1.1 * steered_m_s}
            for name, limit in (("the fastest flight", {}), ("a budget", budget)):
                started = time.process_time()
                time_s = plan_flight(undated | limit).time_of_flight_s
                record(name, time.process_time() - started, undated, time_s)
    for name, each in ratios.items():
        over = sum(ratio > 2.0 for ratio in each)
        print(
            f"Against a plan with that deadline, {name} takes a median of "
            f"{statistics.median(each):.2f} times as long, and over twice in {over} of {len(each)}"
        )


def first_answers() -> None:
    """In new processes with empty caches, from their start to the answer."""
    move = "--offset 20 --mass 260kg --thrust 15mN --isp 1500 --drag-area 4m2"
    line = f"plan --estimate --altitude 550km --inclination 53 --epoch 2025-03-10 {move}"
    file = ROOT / "examples/data/constellation.tle"
    cases = {
        "the command": command(f"{line} --within 10d"),
        "from an element set": command(
            f"plan --estimate --elements {file} --satellite 101 {move} --within 10d"
        ),
        "the service": partial(ask_service, "/v1/flight/estimate", mission(1, 2)),
        "the fastest flight": command(line),
    }
    with tempfile.TemporaryDirectory() as bytecode:
        for name, ask in cases.items():
            print(f"First estimate, {name}: {first_answer(ask, ROOT, bytecode).wall_s:.1f} s")


def _has_drag(request: Request) -> bool:
    return "drag_area_m2" in request["spacecraft"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--searches", type=int, default=30, help="Of each kind of search.")
    parser.add_argument("--peers", type=int, default=40, help="Legs on which to compare peers.")
    options = parser.parse_args()
    warm_up_flight()
    with ProcessPoolExecutor(options.workers, initializer=warm_up_flight) as pool:
        plans = list(pool.map(partial(planned, options.seed), range(options.count)))
    accuracy(plans)
    speed(plans)
    if options.peers:
        compare(options.peers, options.seed)
    if options.searches:
        searches(plans, options.searches)
    first_answers()


if __name__ == "__main__":
    main()
