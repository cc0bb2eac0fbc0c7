"""The minimum-time change of radius between coplanar circular orbits.

Equation numbers are those of the paper that docs/radius-change.md cites. Only `nonlinear` needs
Numba.
"""
