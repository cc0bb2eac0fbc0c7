"""Three-vectors as tuples, which kernels keep in registers."""

from typing import TypeAlias

from rephase.solvers.jit import inline_subkernel

Vector: TypeAlias = tuple[float, float, float]
Axes: TypeAlias = tuple[Vector, Vector, Vector]
"""A frame's three unit vectors: the rows of the rotation into it."""


@inline_subkernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline_subkernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline_subkernel
def scaled(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@inline_subkernel
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inline_subkernel
def into_axes(axes: Axes, a: Vector) -> Vector:
    """The components of `a` along `axes`."""
    return dot(axes[0], a), dot(axes[1], a), dot(axes[2], a)


@inline_subkernel
def from_axes(axes: Axes, components: Vector) -> Vector:
    """The vector that has `components` along `axes`."""
    return plus(
        plus(scaled(components[0], axes[0]), components[1], axes[1]), components[2], axes[2]
    )
