"""Points in a kernel's long loops at which a signal or the time limit can stop it."""

import ctypes

import llvmlite.binding
from numba import types

from rephase.solvers import interpreter
from rephase.solvers.interrupts import must_stop, stop_if_interrupted
from rephase.solvers.jit import inline_subkernel, subkernel

STEPS_BETWEEN_CHECKPOINTS = 2**14
"""Tens of milliseconds of integration. A checkpoint takes the GIL, which can mean a wait of 5."""

# Machine code calls back by name, not by address, so that it can be cached.
_SYMBOL = "rephase_must_stop"
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int)(must_stop)
llvmlite.binding.add_symbol(_SYMBOL, ctypes.cast(_CALLBACK, ctypes.c_void_p).value)
_must_stop = types.ExternalFunction(_SYMBOL, types.intc())
interpreter.register_twin(_must_stop, stop_if_interrupted)  # Interpreting is not timed.


@subkernel
def checkpoint() -> None:
    """Leave the kernel if a signal handler has raised or the time is up."""
    if _must_stop():
        raise InterruptedError  # `call_guarded` raises the real cause in its place.


@inline_subkernel
def checkpoint_at(step: int) -> None:
    """A `checkpoint` once in many steps of a loop, and never in a short one."""
    if (step + 1) % STEPS_BETWEEN_CHECKPOINTS == 0:
        checkpoint()
