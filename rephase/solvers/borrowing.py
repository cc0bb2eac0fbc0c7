"""Arrays that a kernel uses without counting references to them."""

# Numba's extension API is untyped.
# mypy: allow-untyped-decorators

from typing import Any

from numba.core import cgutils
from numba.extending import intrinsic

from rephase.solvers import interpreter


@intrinsic
def borrowed(_typing: Any, arrays: Any) -> Any:
    """The same tuple of arrays, which something else must keep alive.

    Numba counts a reference, with an atomic instruction, for each array that a call passes on.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (whole,) = arguments
        for index, kind in enumerate(arrays):
            array = context.make_array(kind)(context, builder, builder.extract_value(whole, index))
            array.meminfo = cgutils.get_null_value(array.meminfo.type)
            whole = builder.insert_value(whole, array._getvalue(), index)
        return whole

    return arrays(arrays), generate


interpreter.register_twin(borrowed, lambda arrays: arrays)
