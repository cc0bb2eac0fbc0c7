"""Tell the format of a file of state vectors from its contents, and read it."""

import re
from collections.abc import Callable, Iterator

from rephase.formats.elements.detect import MAX_SETS, check_size
from rephase.formats.elements.record import fault, naming_elements, quoted
from rephase.formats.kinds import state_kinds
from rephase.formats.states import meme, ocm, opm_oem, position_table, separation, sp3, stk
from rephase.formats.states.ephemeris import Ephemeris
from rephase.formats.states.segments import Segment
from rephase.formats.text import LINE_END

_READERS: dict[str, Callable[[str], Iterator[Ephemeris]]] = {
    **dict.fromkeys(("OPM", "OEM", "headless"), opm_oem.read),
    "OCM": ocm.read,
    "MEME": meme.read,
    "STK": stk.read,
    "SP3": sp3.read,
    "separation": separation.read,
    "table": position_table.read,
}

_TAIL = 1000
"""Characters: a few rows of any format."""

_ROW_END = re.compile(r"(?:[\s,;]++[+-]?[0-9][0-9.eE+-]*+){3}$")
_AMPLE_DECIMALS = 9
"""Cutting a number after these does no harm, unless it had an exponent."""


@naming_elements()
def read_segments(text: str) -> list[Segment]:
    """The segments of a `file_text`: none, if it is in no format of state vectors.

    A damaged one refuses the file, naming its place. So does a known format that is not read.
    """
    segments: list[Segment] = []
    for read in dict.fromkeys(_READERS[kind] for kind in state_kinds(text)):
        for ephemeris in read(text):
            for segment in ephemeris.segments():
                segments.append(segment)
                check_size(len(segments), MAX_SETS, "segments")
    if segments:
        _refuse_cut_number(text)
    return segments


def _refuse_cut_number(text: str) -> None:
    """A file that is cut off in its last number still reads, but its last state is wrong."""
    *_, last = lines = LINE_END.split(text[-_TAIL:])
    rows = [line for line in lines[1:] if _ROW_END.search(line)][-4:]
    if len(rows) < 2 or rows[-1] != last:
        return
    *above, decimals = (re.split(r"[\s.,;]", row)[-1] for row in rows)
    is_shorter = len(set(map(len, above))) == 1 and len(decimals) < len(above[0])
    if is_shorter and (len(decimals) < _AMPLE_DECIMALS or not above[0].isdigit()):
        cause = (
            "the file ends in {text}, whose last number is shorter than those above, as if cut off"
        )
        remedy = "complete the row, or end it with a line break"
        raise fault("the last line", cause, remedy, text=quoted(last[-20:]))
