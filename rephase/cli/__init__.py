"""The `rephase` command."""
