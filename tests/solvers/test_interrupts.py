"""A signal handler that raises, or the time limit, stops a solve cleanly and midway."""

import signal
import subprocess
import sys
import threading

import pytest

from rephase.atlas import default_atlas
from rephase.planning.atlas_queries.refine import ScaledRefineRequest, refine_scaled
from rephase.planning.rephasing import solution
from rephase.solvers import compilation, interrupts
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.jit import kernel, subkernel
from rephase.solvers.nonlinear.sampling import flyable_samples
from tests.requests import request

# In a process of its own, since the failure is a segmentation fault.
INTERRUPTED = """
import signal, threading

from rephase.planning.atlas_queries.refine import ScaledRefineRequest, refine_scaled
from rephase.solvers.compilation import stop_interpreting

class Alarm(Exception):
    pass

def ring(*_):
    raise Alarm

def interrupt(solve, after_s, number, expected):
    sender = threading.Timer(after_s, signal.raise_signal, [number])
    try:
        sender.start()
        while True:
            solve()
    except expected:
        sender.join()

stop_interpreting()
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, ring)
short = ScaledRefineRequest(a_max=0.001, delta_t_f=-0.677, delta_l=50)
answer = refine_scaled(short)
for count in range(50):
    interrupt(lambda: refine_scaled(short), 0.002 + 1e-4 * count, signal.SIGINT, KeyboardInterrupt)
    interrupt(lambda: refine_scaled(short), 0.002 + 1e-4 * count, signal.SIGTERM, Alarm)
# This one would take minutes.
long = ScaledRefineRequest(a_max=1e-10, delta_t_f=-3.0, delta_l=5e5, smoothing=0.01)
interrupt(lambda: refine_scaled(long, time_limit_s=1e3), 0.1, signal.SIGINT, KeyboardInterrupt)
assert refine_scaled(short) == answer
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
assert signal.getsignal(signal.SIGTERM) is ring
print("survived")
"""


def test_signals_during_compiled_solves_raise_their_handlers_exceptions():
    run = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True)
    assert (run.returncode, run.stdout.strip()) == (0, "survived"), run.stderr


@pytest.fixture
def set_handler():
    before = signal.getsignal(signal.SIGTERM)
    yield lambda handler: signal.signal(signal.SIGTERM, handler)
    signal.signal(signal.SIGTERM, before)


@subkernel
def _successor(count):
    return count + 1


def count_to(end):
    count = 0
    while count < end:
        count = _successor(count)
    return count


def test_the_interpreter_does_not_take_a_handlers_error_for_its_own(monkeypatch, set_handler):
    monkeypatch.setattr(compilation.allowance, "left_s", compilation.ALLOWANCE_S)
    set_handler(lambda *_: 1 / 0)
    counter = kernel(count_to)
    counter._may_be_cached = False
    threading.Timer(0.2, signal.raise_signal, [signal.SIGTERM]).start()
    with pytest.raises(ZeroDivisionError):
        counter(10**12)
    assert not counter.dispatcher.signatures


def test_a_handler_that_does_not_raise_runs_and_may_replace_itself(set_handler):
    set_handler(lambda *_: set_handler(signal.SIG_IGN))

    def work():
        signal.raise_signal(signal.SIGTERM)
        return interrupts.must_stop()

    assert interrupts.call_guarded(work, (), {}) is False
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_IGN


def test_the_time_limit_stops_a_kernel_midway(monkeypatch):
    endless = ScaledRefineRequest(a_max=1e-10, delta_t_f=-3.0, delta_l=5e5, smoothing=0.01)
    monkeypatch.setattr(compilation.allowance, "left_s", 0.0)
    with pytest.raises(TimeLimitError) as stop:
        refine_scaled(endless, time_limit_s=0.1)
    assert "call_guarded" in [entry.name for entry in stop.traceback]


def test_the_time_limit_stops_sampling(monkeypatch):
    monkeypatch.setattr(compilation.allowance, "left_s", 0.0)
    move = request(42164.17, 1.25e-4, 30)
    extremal = solution.solve(move, default_atlas(), 30.0).extremal
    with SolverBudget(0.0).enforced(), pytest.raises(TimeLimitError):
        flyable_samples(extremal, 20_000)
