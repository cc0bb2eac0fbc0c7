"""The numerical flight about the Earth: frames, forces, shadow and the integrator."""
