"""Read Starlink's ephemeris text, which Space-Track calls the Modified ITC format.

Under four lines of header, each state has a line, and its covariance three more. States are in km
and km/s, on the mean equator and equinox (MEME) of J2000. Only the file's name names the satellite.
"""

import re
from collections.abc import Iterator

from rephase.formats.elements.record import fault, quoted
from rephase.formats.states import quantities
from rephase.formats.states.clocks import Clock
from rephase.formats.states.ephemeris import Ephemeris, Row
from rephase.formats.text import numbered_lines

_STATE_LINE = re.compile(r"[0-9]{5}")
"""Loose, so that a damaged one is not taken for a covariance."""

_EPOCH = re.compile(r"([0-9]{7})([0-9]{6}(?:\.[0-9]+)?)")


def read(text: str) -> Iterator[Ephemeris]:
    ephemeris = Ephemeris("line 1", "EME2000", Clock("UTC"))
    for place, line in numbered_lines(text):
        if line.startswith("ephemeris_start") and ephemeris.rows:
            cause = "a second ephemeris begins, and neither names its satellite"
            raise fault(place, cause, "give one file at a time")
        if _STATE_LINE.match(line):
            epoch, *components = quantities.row(line, 7, place)
            if not (parts := _EPOCH.fullmatch(epoch)):
                remedy = "write it as YYYYDDDhhmmss.sss"
                raise fault(place, "the epoch is {text}", remedy, text=quoted(epoch))
            time = ephemeris.clock.date("T".join(parts.groups()), place)
            ephemeris.rows.append(Row(place, time, quantities.state(components, place)))
    yield ephemeris
