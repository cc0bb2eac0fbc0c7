"""Write an Orbit Ephemeris Message: CCSDS 502.0-B-3, section 5, in KVN.

Every keyword written is in versions 1.0 and 2.0 too, so only the first line tells them apart.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.formats import kvn, utc

OemVersion: TypeAlias = Literal["1.0", "2.0", "3.0"]

_STATE_LINE = " ".join(["%s", *6 * [kvn.NUMBER]])


class OemSegment(NamedTuple):
    """States that may be interpolated together."""

    note: str
    instants: utc.Instants
    states: NDArray[np.float64]
    """A row for each instant: position in km, then velocity in km/s."""
    lagrange_degree: int


def write_oem(
    subject: kvn.Subject,
    notes: Iterable[str],
    segments: Iterable[OemSegment],
    version: OemVersion = "3.0",
) -> str:
    lines = kvn.header("OEM", notes, version)
    for segment in segments:
        epochs = utc.labels(segment.instants)
        lines += ["", "META_START", *kvn.comments([segment.note]), *kvn.metadata(subject)]
        lines += [kvn.entry("START_TIME", epochs[0]), kvn.entry("STOP_TIME", epochs[-1])]
        lines.append(kvn.entry("INTERPOLATION", "LAGRANGE"))
        lines.append(kvn.entry("INTERPOLATION_DEGREE", str(segment.lagrange_degree)))
        lines += ["META_STOP", ""]
        lines += state_lines(epochs, segment)
    return "\n".join([*lines, ""])


def state_lines(epochs: Iterable[str], segment: OemSegment) -> list[str]:
    columns = (segment.states + 0.0).T.tolist()
    return [_STATE_LINE % row for row in zip(epochs, *columns, strict=True)]
