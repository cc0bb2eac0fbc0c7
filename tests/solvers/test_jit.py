"""When a kernel is interpreted, loaded or compiled, and that the result is the same."""

import itertools
import math
import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rephase.solvers import compilation, jit
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.compilation import CompilationNeeded, without_compiling
from rephase.solvers.interpreter import interpret
from rephase.solvers.jit import compiled_kernel, kernel, subkernel
from rephase.solvers.kernel_cache import KernelCache
from rephase.solvers.linear.quadrature import integrate


@pytest.fixture(autouse=True)
def fresh_install(monkeypatch, tmp_path):
    monkeypatch.setattr(compilation.allowance, "left_s", compilation.ALLOWANCE_S)
    monkeypatch.setattr(jit, "_cache_folder", lambda _: tmp_path / "cache" / "solver")


@subkernel
def _term(k):
    return 1.0 / (k * (k + 1.0))


def series(calls, count):
    """1 − 1/(count + 1). It counts its calls in an argument."""
    calls[0] += 1.0
    total = 0.0
    for k in range(1, count + 1):
        total += _term(k)
    return total


def is_compiled(function):
    return bool(function.dispatcher.signatures)


def test_a_short_call_is_interpreted():
    summed = kernel(series)
    assert summed(np.zeros(1), count=9) == pytest.approx(0.9)
    assert not is_compiled(summed)


def test_a_long_call_turns_to_the_compiler_and_changes_its_arguments_once():
    compilation.allowance.left_s = 0.05
    summed, calls = kernel(series), np.zeros(1)
    assert summed(calls, 10**7) == pytest.approx(1.0 - 1e-7, abs=1e-9)
    assert is_compiled(summed)
    assert calls[0] == 1.0


def test_many_short_calls_on_threads_end_up_compiled():
    compilation.allowance.left_s = 0.05
    summed = kernel(series)
    with ThreadPoolExecutor(4) as threads:
        sums = list(threads.map(lambda count: summed(np.zeros(1), count), range(1000)))
    assert sums == pytest.approx([1.0 - 1.0 / (count + 1) for count in range(1000)])
    assert is_compiled(summed)


def test_cached_code_is_used_at_once_even_from_a_read_only_cache(monkeypatch, tmp_path):
    first = compiled_kernel(series)
    first(np.zeros(1), 9)
    assert is_compiled(first)
    cache = KernelCache(writable=tmp_path / "elsewhere", read_only=[tmp_path / "cache"])
    monkeypatch.setattr(jit, "_cache_folder", lambda _: cache.folder("solver"))
    second = kernel(series)
    with without_compiling():
        assert second(np.zeros(1), 9) == pytest.approx(0.9)
    assert is_compiled(second)


def test_the_compiler_can_be_forbidden():
    compilation.stop_interpreting()
    with pytest.raises(CompilationNeeded), without_compiling():
        kernel(series)(np.zeros(1), 9)


def test_neither_interpreting_nor_compiling_counts_against_a_time_limit():
    compilation.allowance.left_s = 0.2
    summed = kernel(series)
    start, on_solver_clock = time.monotonic(), compilation.solver_clock()
    summed(np.zeros(1), 10**6)
    assert is_compiled(summed)
    assert compilation.solver_clock() - on_solver_clock < time.monotonic() - start - 0.2
    budget = SolverBudget(0.01)
    time.sleep(0.02)
    with pytest.raises(TimeLimitError):
        budget.check()


def test_a_kernel_pickles_by_name():
    assert pickle.loads(pickle.dumps(integrate)) is integrate


def test_interpreted_arithmetic_has_the_infinities_and_nans_of_machine_code():
    @compiled_kernel
    def compiled(a, b):
        return arithmetic(a, b)

    numbers = [0.0, -0.0, 0.5, -2.0, 1e200, math.inf, -math.inf, math.nan]
    for a, b in itertools.product(numbers, repeat=2):
        expected = pytest.approx(compiled(a, b), nan_ok=True, rel=1e-14, abs=0)
        assert interpret(arithmetic, a, b) == expected, (a, b)


@subkernel
def arithmetic(a, b):
    quotient = a
    quotient /= b
    functions = math.sqrt(a), math.log(a), math.log1p(a), math.exp(a), math.sin(a), math.acos(a)
    return (a / b, quotient, a**2, a**b, min(a, b), max(a, b), *functions)
