"""Finite-thrust transfers under the Clohessy-Wiltshire equations.

Time is in radians of the reference orbit, and the thrust acceleration is at most 1. A state is
(x, y, z, ẋ, ẏ, ż): radial, along-track and normal. Time τ counts from the middle of the flight.
Equation numbers are those of Pontani, "Symmetry Properties of Optimal Relative Orbit Trajectories".
"""
