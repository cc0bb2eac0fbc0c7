"""Jets: numbers that carry their partial derivatives through a kernel.

The dynamics are written once, for any `Number`. On floats they fly a trajectory. On jets the
same code integrates its variational equations, so Jacobians are exact and nothing is derived by
hand. A jet's partials sit in one SIMD register. Jets exist only inside kernels, and those that
are interpreted use `python_jets`.
"""

# Numba's extension API is untyped.
# mypy: allow-subclassing-any, allow-untyped-decorators

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from rephase.solvers.interpreter import register_twin
from rephase.solvers.jit import SUBKERNEL_OPTIONS
from rephase.solvers.nonlinear import python_jets

Number: TypeAlias = Any
"""A float or a jet."""

LANES = 4
"""Partials per jet. A Jacobian with more columns takes several passes."""

_DOUBLE = ir.DoubleType()
_INDEX = ir.IntType(32)
_PARTIALS = ir.VectorType(_DOUBLE, LANES)
# Packed, because Numba's lists do not align their items for vector loads.
_LAYOUT = ir.LiteralStructType([_DOUBLE, _PARTIALS], packed=True)


class _JetType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Jet")


@register_model(_JetType)
class _JetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, jet_type: _JetType) -> None:
        super().__init__(manager, jet_type, _LAYOUT)


_JET = _JetType()


def _pack(builder: Any, number: Any, partials: Any) -> Any:
    return builder.insert_value(builder.insert_value(_LAYOUT(None), number, 0), partials, 1)


def _broadcast(builder: Any, scalar: Any, vector_type: Any) -> Any:
    first = builder.insert_element(vector_type(None), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


@intrinsic
def variable(_context: Any, number: Any, lane: Any) -> Any:
    """A jet whose partial is 1 in `lane`; a constant if there is no such lane."""

    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        lanes = ir.VectorType(ir.IntType(64), LANES)
        chosen = _broadcast(builder, arguments[1], lanes)
        is_chosen = builder.icmp_signed("==", chosen, lanes(list(range(LANES))))
        return _pack(builder, arguments[0], builder.uitofp(is_chosen, _PARTIALS))

    return _JET(types.float64, types.int64), emit


@intrinsic
def partial(_context: Any, jet: Any, lane: Any) -> Any:
    """The partial derivative that `jet` carries in `lane`."""

    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(builder.extract_value(arguments[0], 1), arguments[1])

    return types.float64(_JET, types.int64), emit


@intrinsic
def value(_context: Any, number: Any) -> Any:
    """A number without its partials."""

    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_value(arguments[0], 0) if number == _JET else arguments[0]

    return types.float64(_JET if number == _JET else types.float64), emit


register_twin(variable, python_jets.variable)
register_twin(partial, python_jets.partial)
register_twin(value, python_jets.value)


@intrinsic
def _chain(_context: Any, result: Any, by_a: Any, a: Any, by_b: Any, b: Any) -> Any:
    """The chain rule: `result` as a jet, given its derivatives by the numbers `a` and `b`."""

    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        terms = [
            builder.fmul(
                _broadcast(builder, derivative, _PARTIALS),
                builder.extract_value(operand, 1),
                flags=["contract"],
            )
            for kind, derivative, operand in [(a, *arguments[1:3]), (b, *arguments[3:5])]
            if kind == _JET
        ]
        total = terms[0] if len(terms) == 1 else builder.fadd(*terms, flags=["contract"])
        return _pack(builder, arguments[0], total)

    return _JET(types.float64, types.float64, a, types.float64, b), emit


def _rule(function: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    """Register how `function` acts when any of its operands is a jet."""

    def register(rule: Callable[..., Any]) -> None:
        def select(*operands: Any) -> Callable[..., Any] | None:
            return rule if _JET in operands else None

        options = {**SUBKERNEL_OPTIONS, "forceinline": True}
        overload(function, jit_options=options, strict=False)(select)

    return register


@_rule(operator.add)
def _add(a: Number, b: Number) -> Number:
    return _chain(value(a) + value(b), 1.0, a, 1.0, b)


@_rule(operator.sub)
def _subtract(a: Number, b: Number) -> Number:
    return _chain(value(a) - value(b), 1.0, a, -1.0, b)


@_rule(operator.mul)
def _multiply(a: Number, b: Number) -> Number:
    return _chain(value(a) * value(b), value(b), a, value(a), b)


@_rule(operator.truediv)
def _divide(a: Number, b: Number) -> Number:
    inverse = 1.0 / value(b)
    quotient = value(a) * inverse
    return _chain(quotient, inverse, a, -quotient * inverse, b)


@_rule(operator.neg)
def _negate(a: Number) -> Number:
    return _chain(-value(a), -1.0, a, 0.0, 0.0)


@_rule(math.sqrt)
def _sqrt(a: Number) -> Number:
    root = math.sqrt(value(a))
    return _chain(root, 0.5 / root, a, 0.0, 0.0)


@_rule(math.sin)
def _sin(a: Number) -> Number:
    return _chain(math.sin(value(a)), math.cos(value(a)), a, 0.0, 0.0)


@_rule(math.cos)
def _cos(a: Number) -> Number:
    return _chain(math.cos(value(a)), -math.sin(value(a)), a, 0.0, 0.0)


@_rule(math.atan)
def _atan(a: Number) -> Number:
    return _chain(math.atan(value(a)), 1.0 / (1.0 + value(a) ** 2), a, 0.0, 0.0)


@_rule(math.tanh)
def _tanh(a: Number) -> Number:
    result = math.tanh(value(a))
    return _chain(result, 1.0 - result**2, a, 0.0, 0.0)
