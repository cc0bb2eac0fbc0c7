"""Refinement against SciPy, heyoka and CasADi: python -m benchmarks.speed

Needs the `bench` extra. Every solver starts from the same seed. Compiling, building and the
search for a peer's best settings are not timed, and each time is the best of many.

Cases at constant mass and cases with an Isp are reported apart. In a fastest move at constant mass
we integrate half the flight, by symmetry, and the peers all of it. With an Isp everyone flies it
all.
"""

import argparse
import importlib
import math
import multiprocessing
import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numba
import numpy as np

from benchmarks.cases import CASES, at_550_km, seeded
from benchmarks.peers import PeerError, Setting, Task
from rephase.solvers.compilation import stop_interpreting

PEERS = {
    "scipy": "benchmarks.peers.scipy_shooter",
    "heyoka": "benchmarks.peers.heyoka_shooter",
    "casadi": "benchmarks.peers.casadi_collocation",
}

_FURTHER_SEARCH_S = 1.0
"""Once a peer has the answer, it may spend this long looking for a quicker setting."""

_ROUNDS, _ROUND_S = 5, 0.04


class Tuned(NamedTuple):
    """A peer's quickest setting that gives our answer, and its relative error."""

    setting: Setting
    error: float


class Row(NamedTuple):
    """Seconds by solver, and by peer its setting or why it failed."""

    seconds: dict[str, float]
    tuned: dict[str, Tuned]
    failures: dict[str, str]


def best_time(call: Callable[[], object], seconds: float) -> float:
    """The quickest of the calls, at least one, that fit in `seconds`."""
    best, expiry = math.inf, time.perf_counter() + seconds
    while True:
        started = time.perf_counter()
        call()
        ended = time.perf_counter()
        best = min(best, ended - started)
        if ended > expiry:
            return best


def race(calls: dict[str, Callable[[], object]], round_s: float = _ROUND_S) -> dict[str, float]:
    """Best times. The calls take turns, so that a busy spell falls on all alike."""
    best = dict.fromkeys(calls, math.inf)
    for turn in range(_ROUNDS):
        for name, call in calls.items():
            if turn < 2 or best[name] < 0.5:
                best[name] = min(best[name], best_time(call, round_s))
    return best


def tune(peer: ModuleType, task: Task, answer: float, error: float, cap_s: float) -> Tuned:
    """The quickest setting within `error` of `answer`, of those found in `cap_s` of solving."""
    found: dict[str, Tuned] = {}
    nearest, reason, left_s = math.inf, "", cap_s
    for setting in peer.ladder(task):
        started = time.perf_counter()
        try:
            miss = abs(setting.solve(left_s) / answer - 1.0)
        except PeerError as failure:
            miss, reason = math.inf, str(failure)
        seconds = time.perf_counter() - started
        left_s -= seconds
        nearest = min(nearest, miss)
        if miss <= error:
            found[setting.label] = Tuned(setting, miss)
            left_s = min(left_s, _FURTHER_SEARCH_S)
            if seconds > left_s or len(found) == peer.CANDIDATES:
                break
        if left_s <= 0.0:
            reason = f"no answer in {cap_s:g} s"
            break
    if not found:
        raise PeerError(f"came no nearer than {nearest:.0e}" if nearest < math.inf else reason)
    if len(found) == 1:
        return found.popitem()[1]
    calls = {label: partial(tuned.setting.solve, math.inf) for label, tuned in found.items()}
    times = race(calls, 0.1 * _ROUND_S)
    return found[min(times, key=times.__getitem__)]


def measure(name: str, peers: list[str], error: float, cap_s: float) -> Row:
    case = CASES[name]
    ours, task = seeded(case)
    burn_time = ours().impulse / case.a_max
    case.end_to_end()
    calls, tuned, failures = {"ours": ours, "refine": case.end_to_end}, {}, {}
    for peer in peers:
        try:
            tuned[peer] = tune(importlib.import_module(PEERS[peer]), task, burn_time, error, cap_s)
            calls[peer] = partial(tuned[peer].setting.solve, math.inf)
        except PeerError as failure:
            failures[peer] = str(failure)
    return Row(race(calls), tuned, failures)


def groups(rows: dict[str, Row]) -> dict[str, list[Row]]:
    """The rows at constant mass and those with an Isp, each whole and by objective."""
    grouped: dict[str, list[Row]] = {}
    for name, row in rows.items():
        case = CASES[name]
        mass = "with an Isp" if case.inverse_exhaust_speed else "constant mass"
        for kind in ("all", "fastest" if case.delta_l is None else "cheapest"):
            grouped.setdefault(f"{mass}, {kind}", []).append(row)
    return grouped


def compare(names: list[str], peers: list[str], error: float, cap_s: float) -> None:
    print(f"Milliseconds, and times ours. Peers match our time spent burning to {error:g}.")
    print(f"{'case':19}{'ours':>8}{'refine':>8}", *(f"{peer:>19}" for peer in peers))
    rows = {}
    for name in names:
        rows[name] = measure(name, peers, error, cap_s)
        ms = {solver: 1e3 * seconds for solver, seconds in rows[name].seconds.items()}
        cells = [
            f"{ms[peer]:10.3f}{ms[peer] / ms['ours']:8.2f}×" if peer in ms else f"{'failed':>19}"
            for peer in peers
        ]
        print(f"{name:19}{ms['ours']:8.3f}{ms['refine']:8.3f}", *cells, flush=True)
    for peer in peers:
        print(f"\n{peer}: geometric mean of its time over ours")
        for title, chosen in groups(rows).items():
            ratios = [
                row.seconds[peer] / row.seconds["ours"] for row in chosen if peer in row.tuned
            ]
            if ratios:
                mean = statistics.geometric_mean(ratios)
                print(f"  {title:25}{mean:.2f}× on {len(ratios)} of {len(chosen)} cases")
        for name, row in rows.items():
            if peer in row.failures:
                print(f"    {name:19}FAILED: {row.failures[peer]}")
            else:
                setting, miss = row.tuned[peer]
                print(f"    {name:19}differs by {miss:.0e} with {setting.label}")


def traced_peak(call: Callable[[], object]) -> int:
    """The most bytes that `call` holds at once."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def kernels_are_traced() -> bool:
    """Whether `tracemalloc` sees an array that lives and dies inside a Numba kernel."""
    kernel = numba.njit(lambda count: np.sort(np.ones(count))[0])
    kernel(1)
    return traced_peak(partial(kernel, 100_000)) >= 800_000


def resident_peak(days: float) -> str:
    """The high-water mark of this process, after one plan. Only Linux reports it here."""
    stop_interpreting()
    at_550_km(days).end_to_end()
    status = Path("/proc/self/status")
    if not status.exists():
        return "unknown"
    return f"{int(status.read_text().split('VmHWM:')[1].split()[0]) / 1024:.1f} MiB"


def long_plan() -> None:
    print("\n550 km, 0.015 N on 260 kg, +180°, end to end")
    calls = {days: at_550_km(float(days)).end_to_end for days in ("30", "300")}
    seconds = race(calls)
    for days, call in calls.items():
        with multiprocessing.get_context("spawn").Pool(1) as fresh:
            resident = fresh.apply(resident_peak, (float(days),))
        print(
            f"  {days:>3} days: {1e3 * seconds[days]:.3f} ms, peak allocation "
            f"{traced_peak(call) / 1024:.1f} KiB, peak size of a fresh process {resident}"
        )
    print(f"  300 days take {seconds['300'] / seconds['30']:.2f} times as long as 30")
    print(f"  peak allocation {'includes' if kernels_are_traced() else 'OMITS'} Numba's arrays")


def main() -> None:
    stop_interpreting()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--cases", nargs="*", choices=CASES, default=list(CASES))
    parser.add_argument(
        "--error", type=float, default=1e-9, help="relative difference allowed in time or ΔV"
    )
    parser.add_argument(
        "--cap", type=float, default=60.0, help="seconds of solving for each peer and case"
    )
    options = parser.parse_args()
    for peer in options.peers:
        try:
            importlib.import_module(PEERS[peer])
        except ModuleNotFoundError as missing:
            parser.error(f"{missing}: install the `bench` extra, or leave {peer} out of --peers")
    with np.errstate(all="ignore"):  # A peer that diverges is reported as failing.
        compare(options.cases, options.peers, options.error, options.cap)
    long_plan()


if __name__ == "__main__":
    main()
