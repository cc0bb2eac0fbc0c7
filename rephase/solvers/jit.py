"""The `kernel` decorator: Numba compilation with the settings that every solver shares."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

SUBKERNEL_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
"""Fused multiply-add is allowed, but no other liberty with floating point."""

_SOLVERS = Path(__file__).parent
_SOLVER_IMPORT = re.compile(r"^from rephase\.solvers([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, release the GIL while it runs, and cache it on disk."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A `kernel` for small helpers of a hot loop, which LLVM must inline into their callers."""
    return _compile(function, forceinline=True)


def subkernel(function: Function) -> Function:
    """A function that is compiled into the kernels that call it, and is plain Python elsewhere.

    It needs no Python wrapper, which saves compile time and lets it take Numba-only types.
    """
    return cast(Function, register_jitable(**SUBKERNEL_OPTIONS)(function))


def inline_subkernel(function: Function) -> Function:
    """A `subkernel` that LLVM must inline into its callers."""
    return cast(Function, register_jitable(forceinline=True, **SUBKERNEL_OPTIONS)(function))


def _compile(function: Function, **options: bool) -> Function:
    # Division by zero gives inf or NaN, which the solvers test for, rather than an exception.
    jit = functools.partial(numba.njit, nogil=True, error_model="numpy", **options)
    root = _cache_root()
    if root is None:
        return cast(Function, jit(function))
    # Numba notices a change to a kernel's own file but not to the files of the kernels that it
    # calls, so each kernel is cached in a folder named after all the source that it depends on.
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _fingerprint(Path(function.__code__.co_filename)))
    try:
        return cast(Function, jit(function, cache=True))
    finally:
        numba.config.CACHE_DIR = configured


@functools.cache
def _cache_root() -> Path | None:
    """The first writable of `NUMBA_CACHE_DIR`, the install and the user's cache folder."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    candidates = [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else []
    candidates += [_SOLVERS / "__pycache__" / "kernels", Path(user_cache) / "rephase"]
    for folder in candidates:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@functools.cache
def _fingerprint(module: Path) -> str:
    """A hash of `module` and of every solver module that it imports, directly or not."""
    sources: dict[Path, str] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path in sources or not path.is_file():
            continue
        sources[path] = path.read_text(encoding="utf-8")
        for package, names in _SOLVER_IMPORT.findall(sources[path]):
            imported = _SOLVERS.joinpath(*package.split("."))
            pending.append(imported.with_suffix(".py"))
            pending += [imported / f"{name}.py" for name in re.findall(r"\w+", names)]
    return hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()[:16]
