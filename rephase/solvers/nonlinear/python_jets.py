"""The jets of interpreted kernels: the rules of `jets`, with the partials as four floats."""

from typing import TypeAlias

from rephase.solvers.ieee import divisor, math

_Operand: TypeAlias = "Jet | float"


class Jet:
    """A number and its partials. The lanes are written out, since a loop would triple the cost."""

    __slots__ = ("d0", "d1", "d2", "d3", "value")
    __array_ufunc__ = None  # NumPy's scalars then leave mixed arithmetic to this class.

    def __init__(self, value: float, d0: float, d1: float, d2: float, d3: float) -> None:
        self.value = value
        self.d0 = d0
        self.d1 = d1
        self.d2 = d2
        self.d3 = d3

    def _chain(self, result: float, slope: float) -> "Jet":
        """The chain rule: `result` as a jet, given its derivative by this number."""
        return Jet(result, slope * self.d0, slope * self.d1, slope * self.d2, slope * self.d3)

    def _chain_with(self, result: float, slope: float, other: "Jet", by_other: float) -> "Jet":
        return Jet(
            result,
            slope * self.d0 + by_other * other.d0,
            slope * self.d1 + by_other * other.d1,
            slope * self.d2 + by_other * other.d2,
            slope * self.d3 + by_other * other.d3,
        )

    def __add__(self, b: _Operand) -> "Jet":
        if isinstance(b, Jet):
            total = self.value + b.value
            return Jet(total, self.d0 + b.d0, self.d1 + b.d1, self.d2 + b.d2, self.d3 + b.d3)
        return Jet(self.value + float(b), self.d0, self.d1, self.d2, self.d3)

    def __sub__(self, b: _Operand) -> "Jet":
        if isinstance(b, Jet):
            return self._chain_with(self.value - b.value, 1.0, b, -1.0)
        return self + -b

    def __rsub__(self, a: float) -> "Jet":
        return self._chain(float(a) - self.value, -1.0)

    def __mul__(self, b: _Operand) -> "Jet":
        if isinstance(b, Jet):
            return self._chain_with(self.value * b.value, b.value, b, self.value)
        b = float(b)
        return Jet(self.value * b, b * self.d0, b * self.d1, b * self.d2, b * self.d3)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, b: _Operand) -> "Jet":
        inverse = _inverse(value(b))
        quotient = self.value * inverse
        if isinstance(b, Jet):
            return self._chain_with(quotient, inverse, b, -quotient * inverse)
        return self._chain(quotient, inverse)

    def __rtruediv__(self, a: float) -> "Jet":
        inverse = _inverse(self.value)
        quotient = float(a) * inverse
        return self._chain(quotient, -quotient * inverse)

    def __neg__(self) -> "Jet":
        return self._chain(-self.value, -1.0)

    def sqrt(self) -> "Jet":
        root = math.sqrt(self.value)
        return self._chain(root, 0.5 * _inverse(root))

    def sin(self) -> "Jet":
        return self._chain(math.sin(self.value), math.cos(self.value))

    def cos(self) -> "Jet":
        return self._chain(math.cos(self.value), -math.sin(self.value))

    def atan(self) -> "Jet":
        return self._chain(math.atan(self.value), 1.0 / (1.0 + self.value * self.value))

    def tanh(self) -> "Jet":
        result = math.tanh(self.value)
        return self._chain(result, 1.0 - result * result)


def _inverse(number: float) -> float:
    return float(1.0 / divisor(number))


def variable(number: float, lane: int) -> Jet:
    """A jet whose partial is 1 in `lane`; a constant if there is no such lane."""
    return Jet(float(number), *(float(lane == each) for each in range(4)))


def partial(jet: Jet, lane: int) -> float:
    """The partial derivative that `jet` carries in `lane`."""
    return (jet.d0, jet.d1, jet.d2, jet.d3)[lane]


def value(number: _Operand) -> float:
    """A number without its partials."""
    return number.value if isinstance(number, Jet) else float(number)
