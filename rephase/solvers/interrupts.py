"""Stopping a kernel for a signal or a time limit. This module does not load Numba.

Numba runs Python code while it hands back a kernel's result, and crashes if that code raises, as
it does when a signal is pending whose handler raises. So for the length of a call each handler is
wrapped: it still runs at once, but what it raises is held until the kernel has returned. Long loops
ask `must_stop`, which gives handlers their turn and looks at the time limit.
"""

# `signal` converts every result to an enum, which makes a look at all the handlers cost as much
# as a whole solve. These are the functions that it wraps.
import _signal  # type: ignore[import-not-found]
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeAlias

_Handler: TypeAlias = Callable[[int, FrameType | None], object]

_SIGNALS = sorted(map(int, signal.valid_signals()))


class KernelStopped(BaseException):
    """Ends a kernel early. `call_guarded` raises the real cause in its place."""


class _GuardState(threading.local):
    is_guarded = False
    held: BaseException | None = None
    check: Callable[[], object] | None = None


class _Guard:
    """A signal's handler, whose exception is held back while a kernel runs."""

    def __init__(self, number: int, handler: _Handler) -> None:
        self.number, self.handler = number, handler

    def __call__(self, number: int, frame: FrameType | None) -> None:
        try:
            self.handler(number, frame)
        except BaseException as error:
            if not _thread.is_guarded:
                raise
            _thread.held = error


class _Guards:
    """The guards for the handlers in force, made anew only when those change."""

    def __init__(self) -> None:
        self._known: tuple[list[object], list[_Guard]] = [], []

    def current(self) -> list[_Guard]:
        handlers = list(map(_signal.getsignal, _SIGNALS))
        if handlers != self._known[0]:
            pairs = zip(_SIGNALS, handlers, strict=True)
            self._known = handlers, [_Guard(*pair) for pair in pairs if callable(pair[1])]
        return self._known[1]


_thread = _GuardState()
_guards = _Guards()


def call_guarded(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    """Call a kernel. What a signal handler or the time limit raises meanwhile is raised after."""
    if _thread.is_guarded:  # A handler is itself calling a kernel.
        return function(*args, **kwargs)
    guards = _guards.current() if threading.current_thread() is threading.main_thread() else []
    try:
        _thread.is_guarded = True
        for guard in guards:
            _signal.signal(guard.number, guard)
        result = function(*args, **kwargs)
        _restore(guards)
    except BaseException:  # From the kernel, or from a handler without its guard.
        try:
            _restore(guards)
        finally:
            _restore(guards)  # The first handler to be restored may have cut that short.
        raise
    finally:
        _thread.is_guarded = False
        held, _thread.held = _thread.held, None
        if held is not None:
            raise held from None
    return result


def _restore(guards: list[_Guard]) -> None:
    for guard in guards:
        if _signal.getsignal(guard.number) is guard:  # A handler may have set another.
            _signal.signal(guard.number, guard.handler)


@contextmanager
def checking(check: Callable[[], object]) -> Iterator[None]:
    """Have this thread's kernels call `check` as they go, and stop with whatever it raises."""
    before, _thread.check = _thread.check, check
    try:
        yield
    finally:
        _thread.check = before


def must_stop() -> bool:
    """Whether the running kernel should give up. Machine code calls this, so it cannot raise."""
    if _thread.is_guarded and _thread.held is None and _thread.check is not None:
        try:
            _thread.check()
        except Exception as error:
            _thread.held = _thread.held or error
    return _thread.held is not None


def stop_if_interrupted() -> None:
    """For the interpreter and the compiler: raise `KernelStopped` if a handler has raised."""
    if _thread.held is not None:
        raise KernelStopped
