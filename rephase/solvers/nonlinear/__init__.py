"""Optimal low-thrust flight under the full two-body dynamics, by indirect shooting."""
