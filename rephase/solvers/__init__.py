"""Scaled numerics on floats and arrays: orbit radius 1, μ = 1, one revolution in 2π.

Longitude runs from −ΔL/2 to ΔL/2. Moving ahead by φ means Δt_f = −φ and λ0 > 0, and the time
of flight is ΔL + Δt_f. Equation numbers in the rephasing solvers are those of Wu, Jiang and
Baoyin, "An Atlas of Optimal Low-Thrust Rephasing Solutions in Circular Orbit".
"""
