"""The minimum-time change of radius between coplanar circular orbits.

Equation numbers are those of Gonzalo and Bombardelli, "Optimal Constant-Thrust Radius Change in
Circular Orbit". Only `nonlinear` needs Numba.
"""
