"""A move as a file: CSV, or a CCSDS ephemeris or manoeuvre list."""
