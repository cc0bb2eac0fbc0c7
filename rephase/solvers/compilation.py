"""When kernels are compiled, and a clock that leaves that wait out. This does not load Numba.

Compiling takes about a minute, and an ordinary request takes under a second as plain Python. So a
kernel that is not in the cache is interpreted, until the process has spent its allowance that way.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ALLOWANCE_S = 10.0
"""Of processor time. It covers dozens of ordinary requests, and adds about a fifth to the wait of
one that needs the compiler after all."""


class CompilationNeeded(BaseException):
    """A kernel cannot go on without the compiler. Not an error, so no error handler takes it."""


class _ThreadState(threading.local):
    may_compile = may_interpret = True
    pauses = 0
    paused_at = 0.0
    paused_s = 0.0


class _Allowance:
    """The processor time that is left for interpreting, shared by all threads."""

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        self.left_s = 0.0 if os.environ.get("REPHASE_ALWAYS_COMPILE") == "1" else ALLOWANCE_S


allowance = _Allowance()
_thread = _ThreadState()


def stop_interpreting() -> None:
    """From here on, this process compiles any kernel that it runs and that is not in the cache."""
    allowance.left_s = 0.0


def may_compile() -> bool:
    """Whether this thread is outside `without_compiling`."""
    return _thread.may_compile


def may_interpret() -> bool:
    """Whether some allowance is left, and this thread is outside `without_interpreting`."""
    return allowance.left_s > 0.0 and _thread.may_interpret


@contextmanager
def without_interpreting() -> Iterator[None]:
    """For work that would only use the allowance up, and then compile its kernels after all."""
    before, _thread.may_interpret = _thread.may_interpret, False
    try:
        yield
    finally:
        _thread.may_interpret = before


@contextmanager
def without_compiling() -> Iterator[None]:
    """Raise `CompilationNeeded` where this thread would start the compiler."""
    before, _thread.may_compile = _thread.may_compile, False
    try:
        yield
    finally:
        _thread.may_compile = before


def solver_clock() -> float:
    """Seconds, on a clock that stands while this thread compiles, loads or interprets a kernel.

    A time limit on this clock means the same on a fresh install as on a warm one.
    """
    return (_thread.paused_at or time.monotonic()) - _thread.paused_s


def pause_clock() -> None:
    """Stop `solver_clock` until the matching `resume_clock`. Pauses may nest."""
    if _thread.pauses == 0:
        _thread.paused_at = time.monotonic()
    _thread.pauses += 1


def resume_clock() -> None:
    """End the latest pause."""
    _thread.pauses = max(_thread.pauses - 1, 0)
    if _thread.pauses == 0 and _thread.paused_at:
        _thread.paused_s += time.monotonic() - _thread.paused_at
        _thread.paused_at = 0.0
