"""The optimiser behind flight plans, in km and seconds.

It works on mean elements, by sequential convex programming: `steering` finds the optimum with free
steering, `commandable` turns that into burns of one direction, and `correction` makes those arrive
in a numerical propagator.
"""
