"""Running a look-up formula on floats, or on arrays of any shapes that broadcast."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from rephase.errors import InvalidRequestError
from rephase.solvers.elementwise import Real

Formula: TypeAlias = Callable[..., tuple[Any, ...]]

# A formula's temporaries for this many points stay in cache, so time is linear in the points.
_CHUNK = 8192


def evaluate(formula: Formula, outputs: int, *arguments: Real) -> tuple[Any, ...]:
    """Apply a formula that takes floats or flat arrays, and returns `outputs` of the same."""
    for argument in arguments:
        if type(argument) is not float:
            return _evaluate_arrays(formula, outputs, arguments)
    return formula(*arguments)


def one_by_one(formula: Formula) -> Formula:
    """Let a formula that takes only floats take flat arrays as well."""

    def looped(*arguments: Real) -> tuple[Any, ...]:
        if not isinstance(arguments[0], np.ndarray):
            return formula(*arguments)
        rows = map(formula, *(argument.tolist() for argument in arguments))
        return tuple(np.array(column) for column in zip(*rows, strict=True))

    return looped


def _evaluate_arrays(
    formula: Formula, outputs: int, arguments: tuple[Real, ...]
) -> tuple[Any, ...]:
    try:
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in arguments))
    except (TypeError, ValueError) as error:
        raise InvalidRequestError(
            f"A look-up takes numbers, or arrays whose shapes broadcast: {error}"
        ) from error
    shape, size = arrays[0].shape, arrays[0].size
    if not shape:
        return formula(*map(float, arrays))
    flat = [array.reshape(-1) for array in arrays]
    results = [np.empty(size) for _ in range(outputs)]
    for start in range(0, size, _CHUNK):
        chunk = slice(start, start + _CHUNK)
        for result, part in zip(results, formula(*(array[chunk] for array in flat)), strict=True):
            result[chunk] = part
    return tuple(result.reshape(shape) for result in results)
