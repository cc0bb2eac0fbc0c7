"""The averaged model of a flight, and its optimum: the flight estimate. In km and seconds.

A flight is a few `nodes` in time, each with `cells` of angle that may hold an impulse. `motion`
carries the mean elements through them under the natural `forces`. `optimum` is sequential convex
programming against the `conditions`, by `linear`, `convex` and `steps` in turn. `routes` searches
the whole turns of the spacecraft and of its node, and `curve` searches the time of flight.
"""
