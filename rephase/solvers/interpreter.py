"""Run a kernel as plain Python, with the arithmetic of its machine code.

Each kernel and subkernel has a twin: the same source, in which division, powers and `math` are
those of `ieee`, and calls go to other twins. The two agree to rounding.
"""

import __future__

import ast
import functools
import inspect
import math
import textwrap
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from rephase.solvers import ieee
from rephase.solvers.compilation import CompilationNeeded, allowance, pause_clock, resume_clock
from rephase.solvers.interrupts import stop_if_interrupted

_twin_makers: dict[int, tuple[object, Callable[[], object]]] = {}
"""By the identity of the original, which is held so that no other object takes that identity."""

_charged = threading.local()


def register_twin(original: object, twin: object) -> None:
    """Have interpreted kernels use `twin` where their source names `original`."""
    _twin_makers[id(original)] = original, lambda: twin


def register_source(original: object, function: Callable[..., Any], *, inline: bool) -> None:
    """Have the twin of `original` made from the source of `function`, when it is first needed.

    Unless it is `inline`, each call of the twin is a point at which interpreting can be given up.
    """

    @functools.cache
    def make() -> Callable[..., Any]:
        return _translate(function) if inline else _metered(_translate(function))

    _twin_makers[id(original)] = original, make


def interpret(kernel: object, *args: Any, **kwargs: Any) -> Any:
    """The result of `kernel`, or `CompilationNeeded` with its arguments as they were."""
    arrays = [(array, array.copy()) for array in _writable_arrays((*args, *kwargs.values()))]
    pause_clock()
    _charged.until = time.thread_time()
    try:
        with np.errstate(all="ignore"):
            return _unwrapped(_twin(kernel)(*args, **kwargs))
    except np.linalg.LinAlgError:
        raise
    except (CompilationNeeded, Exception) as cause:
        # Where Python fails, for lack of the source or of a twin, the machine code decides.
        for array, original in arrays:
            array[...] = original
        raise CompilationNeeded from cause
    finally:
        _charge()
        resume_clock()


def _twin(original: object) -> Any:
    entry = _twin_makers.get(id(original))
    return original if entry is None else entry[1]()


def _charge() -> None:
    now = time.thread_time()
    allowance.left_s -= now - _charged.until
    _charged.until = now


def _metered(function: Callable[..., Any]) -> Callable[..., Any]:
    def metered(*args: Any, **kwargs: Any) -> Any:
        stop_if_interrupted()
        _charge()
        if allowance.left_s <= 0.0:
            raise CompilationNeeded
        return function(*args, **kwargs)

    return metered


class _IeeeOperators(ast.NodeTransformer):
    """Rewrites `a / b` as `a / ieee.divisor(b)`, and `a ** b` as `ieee.power(a, b)`."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.right = _call("__divisor", node.right)
        return _call("__power", node.left, node.right) if isinstance(node.op, ast.Pow) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.value = _call("__divisor", node.value)
        return node


def _call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), [*arguments], []), arguments[0])


def _translate(function: Callable[..., Any]) -> Callable[..., Any]:
    lines, first_line = inspect.getsourcelines(function)
    tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first_line - 1)
    cast(ast.FunctionDef, tree.body[0]).decorator_list = []
    tree = ast.fix_missing_locations(_IeeeOperators().visit(tree))

    known = {"int": ieee.integer} | function.__globals__
    known |= inspect.getclosurevars(function).nonlocals
    named = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    scope = {name: _twin(known[name]) for name in named & known.keys()}
    scope |= {"__divisor": ieee.divisor, "__power": ieee.power}
    flags = __future__.annotations.compiler_flag
    exec(compile(tree, function.__code__.co_filename, "exec", flags), scope)
    return cast(Callable[..., Any], scope[function.__name__])


def _writable_arrays(argument: object) -> Iterator[Any]:
    if isinstance(argument, tuple):
        for item in argument:
            yield from _writable_arrays(item)
    elif isinstance(argument, np.ndarray) and argument.flags.writeable:
        yield argument


def _unwrapped(result: Any) -> Any:
    """`result` with Python's scalars for NumPy's, as machine code returns them."""
    if isinstance(result, tuple):
        return getattr(result, "_make", tuple)(map(_unwrapped, result))
    return result.item() if isinstance(result, np.generic) else result


register_twin(math, ieee.math)
