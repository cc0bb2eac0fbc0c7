"""Rephase: an atlas of optimal low-thrust manoeuvres."""
