"""The atlas: its HDF5 format and the look-ups that interpolate it."""
