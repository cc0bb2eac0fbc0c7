"""The `kernel` decorators: Numba compilation with the settings that every solver shares."""

# Numba's extension API is untyped.
# mypy: allow-subclassing-any, allow-untyped-decorators

import functools
import hashlib
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.extending import register_jitable, typeof_impl

from rephase.solvers import compilation, interpreter, interrupts
from rephase.solvers.compilation import CompilationNeeded
from rephase.solvers.kernel_cache import find_cache

Function = TypeVar("Function", bound=Callable[..., Any])

SUBKERNEL_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
"""Fused multiply-add is allowed. Only `summing_subkernel` takes another liberty."""

_SOLVERS = Path(__file__).parent
_SOLVER_IMPORT = re.compile(r"^from rephase\.solvers([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PYTHON_ONLY = {
    *("budget", "compilation", "ieee", "interpreter", "interrupts", "kernel_cache", "python_jets")
}
"""Modules that generate no machine code, so that a change to them leaves the cache valid."""
_CACHE = find_cache()
_CONFIGURING = threading.Lock()


def kernel(function: Function) -> Function:
    """Run `function` as machine code, which is cached on disk and releases the GIL.

    While there is none, it is interpreted for as long as `compilation` allows.
    """
    return cast(Function, Kernel(function))


def inline_kernel(function: Function) -> Function:
    """A `kernel` for small helpers of a hot loop, which LLVM must inline into their callers."""
    return cast(Function, Kernel(function, inline=True))


def compiled_kernel(function: Function) -> Function:
    """A `kernel` that is never interpreted, because even one call outlasts the compiler."""
    return cast(Function, Kernel(function, interpretable=False))


def subkernel(function: Function) -> Function:
    """A function that is compiled into the kernels that call it, and is plain Python elsewhere.

    It needs no Python wrapper, which saves compile time and lets it take Numba-only types.
    """
    interpreter.register_source(function, function, inline=False)
    return cast(Function, register_jitable(**SUBKERNEL_OPTIONS)(function))


def inline_subkernel(function: Function) -> Function:
    """A `subkernel` that LLVM must inline into its callers."""
    interpreter.register_source(function, function, inline=True)
    return cast(Function, register_jitable(forceinline=True, **SUBKERNEL_OPTIONS)(function))


def summing_subkernel(function: Function) -> Function:
    """An `inline_subkernel` whose sums may be taken in any order, and so in vector instructions."""
    interpreter.register_source(function, function, inline=True)
    options = SUBKERNEL_OPTIONS | {"fastmath": {"contract", "reassoc"}}
    return cast(Function, register_jitable(forceinline=True, **options)(function))


class Kernel:
    """Every call from Python to a kernel passes through here. Calls in machine code do not."""

    def __init__(
        self, function: Callable[..., Any], *, inline: bool = False, interpretable: bool = True
    ) -> None:
        functools.update_wrapper(self, function)
        self.dispatcher = _dispatcher(function, inline)
        self._uses_dispatcher = not interpretable
        self._may_be_cached = True
        if interpretable:
            interpreter.register_source(self, function, inline=inline)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        run = self.dispatcher if self._uses_dispatcher else self._load_interpret_or_compile
        return interrupts.call_guarded(run, args, kwargs)

    def _load_interpret_or_compile(self, *args: Any, **kwargs: Any) -> Any:
        if compilation.may_interpret():
            if self._may_be_cached:
                with suppress(CompilationNeeded), compilation.without_compiling():
                    return self._first_dispatch(*args, **kwargs)
                self._may_be_cached = False
            with suppress(CompilationNeeded):
                return interpreter.interpret(self, *args, **kwargs)
        return self._first_dispatch(*args, **kwargs)

    def __reduce__(self) -> str:
        """Pickle by name, as a function does."""
        return str(self.dispatcher.__qualname__)

    def _first_dispatch(self, *args: Any, **kwargs: Any) -> Any:
        result = self.dispatcher(*args, **kwargs)
        self._uses_dispatcher = True
        return result


@typeof_impl.register(Kernel)
def _type_of_kernel(callee: Kernel, _context: Any) -> Any:
    return numba.typeof(callee.dispatcher)


class _Compiler(CompilerBase):
    """Numba's own pipeline, unless it is forbidden. Numba comes here only after a cache miss."""

    def define_pipelines(self) -> list[Any]:
        if not compilation.may_compile():
            raise CompilationNeeded
        return [DefaultPassBuilder.define_nopython_pipeline(self.state)]


class _ClockPauser(event.Listener):
    """Numba asks for its compiler's lock both to compile and to load from the cache."""

    def on_start(self, _: Any) -> None:
        compilation.pause_clock()

    def on_end(self, _: Any) -> None:
        compilation.resume_clock()


class _CompilerStopper(event.Listener):
    """Between its passes the compiler can be left safely, which within LLVM it cannot."""

    def on_start(self, _: Any) -> None:
        interrupts.stop_if_interrupted()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compiler_lock", _ClockPauser())
event.register("numba:run_pass", _CompilerStopper())


def _dispatcher(function: Callable[..., Any], inline: bool) -> Any:
    # Division by zero gives inf or NaN, which the solvers test for, rather than an exception.
    jit = functools.partial(numba.njit, nogil=True, error_model="numpy", pipeline_class=_Compiler)
    options = {"forceinline": True} if inline else {}
    folder = _cache_folder(Path(function.__code__.co_filename))
    if folder is None:
        return jit(function, **options)
    with _CONFIGURING:
        configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return jit(function, cache=True, **options)
        finally:
            numba.config.CACHE_DIR = configured


@functools.cache
def _cache_folder(module: Path) -> Path | None:
    # Numba notices a change to a kernel's own file but not to the files of the kernels that it
    # calls, so each kernel is cached in a folder named after all the source that it depends on.
    return _CACHE.folder(_fingerprint(module))


def _fingerprint(module: Path) -> str:
    """A hash of Numba's version, `module` and the solver modules that it imports at any depth."""
    sources: dict[Path, str] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path in sources or path.stem in _PYTHON_ONLY or not path.is_file():
            continue
        sources[path] = path.read_text(encoding="utf-8")
        for package, names in _SOLVER_IMPORT.findall(sources[path]):
            imported = _SOLVERS.joinpath(*package.split("."))
            pending.append(imported.with_suffix(".py"))
            pending += [imported / f"{name}.py" for name in re.findall(r"\w+", names)]
    text = "".join([numba.__version__, *sorted(sources.values())])
    return hashlib.sha256(text.encode()).hexdigest()[:16]
