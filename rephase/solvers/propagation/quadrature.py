"""Gauss-Legendre rules on [0, 1], and interpolation through their nodes.

The tables are indexed first by the number of nodes, and padded with zeros.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import subkernel

MIN_NODES = 4
MAX_NODES = 16

QUADRATURE_ERROR = 1e-10
"""The relative error allowed in the integral of a force's fastest harmonic over a step."""


def _tables() -> tuple[Array, Array, Array, Array]:
    nodes, weights, barycentric = np.zeros((3, MAX_NODES + 1, MAX_NODES))
    integrals = np.zeros((MAX_NODES + 1, MAX_NODES, MAX_NODES))
    for count in range(MIN_NODES, MAX_NODES + 1):
        x, w = legendre.leggauss(count)
        nodes[count, :count], weights[count, :count] = (x + 1.0) / 2.0, w / 2.0
        barycentric[count, :count] = 1.0 / np.prod((x[:, None] - x) / 2.0 + np.eye(count), axis=1)
        basis = np.linalg.inv(legendre.legvander(x, count - 1))
        integrals[count, :count, :count] = legendre.legval(x, legendre.legint(basis, lbnd=-1)) / 2.0
    return nodes, weights, barycentric, integrals


NODES, WEIGHTS, _BARYCENTRIC, INTEGRALS = _tables()
"""INTEGRALS[count, j, i] is the integral of node j's Lagrange polynomial from 0 to node i."""

PHASE_LIMITS = np.array(
    [8 * n / math.e * QUADRATURE_ERROR ** (0.5 / max(n, 1)) for n in range(MAX_NODES + 1)]
)
"""The phase φ of a sinusoid that n nodes can span: their error is about (e φ / 8n)²ⁿ."""


@subkernel
def lagrange_basis(count: int, x: float, basis: Array) -> None:
    """Fill `basis` with the value at `x` of each node's Lagrange polynomial."""
    product = 1.0
    for j in range(count):
        basis[j] = product * _BARYCENTRIC[count, j]
        product *= x - NODES[count, j]
    product = 1.0
    for j in range(count - 1, -1, -1):
        basis[j] *= product
        product *= x - NODES[count, j]


@subkernel
def combine(count: int, basis: Array, values: Array, row: int) -> float:
    """The polynomial through a row of values at the nodes, where `basis` was taken."""
    total = 0.0
    for j in range(count):
        total += basis[j] * values[row, j]
    return total
