"""The minimum-time change of radius between coplanar circular orbits.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit" (Journal of
Guidance, Control, and Dynamics, 2019). Only `nonlinear` needs Numba.
"""
