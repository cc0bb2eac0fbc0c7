"""The linearised rephasing problem. Equation numbers are those of Wu, Jiang and Baoyin.

The solution is symmetric about L = 0, so the kernels work on the half 0 ≤ L ≤ ΔL/2.
This file imports nothing, so that `approximations` can be used without loading Numba.
"""
