"""The fuel-optimal impulsive out-of-plane rendezvous on an elliptic orbit, in closed form.

Equation and table numbers are those of Serra, Arzelier and Rondepierre, "Analytical Solutions
for Impulsive Elliptic Out-of-Plane Rendezvous Problem via Primer Vector Theory". The mean motion
is 1. The problem is linear, so speeds are in any one unit, and a position is given as the speed
n y. The primer points along each impulse, as Lawden's does: the paper's has the opposite sign.
"""
