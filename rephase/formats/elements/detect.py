"""Tell the format of a file of element sets from its contents, and read it."""

import contextlib
import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.formats import kinds
from rephase.formats.elements import encodings, omm, tle
from rephase.formats.elements.record import (
    Caution,
    ElementSet,
    Entry,
    OtherTheorySet,
    naming_elements,
)
from rephase.formats.text import LINE_END, decode
from rephase.messages import Message

MAX_SETS = 100_000
"""Over three times the objects now tracked in orbit."""

MAX_BYTES = 64 * 2**20
"""Those objects fit in Space-Track's JSON, with its many extra keys."""

MAX_VALUES = 40 * MAX_SETS
"""Lines, tags or values. Counting them first bounds what the parsers hold in memory."""

_WRAPPING = re.compile(r"^(?:```|//)[^\r\n]*", re.MULTILINE)
"""The fences and comment lines that come with pasted text."""

_DECLARED_CODE_PAGE = re.compile(
    rb"<\?xml[^>]{0,100}encoding=.((?:windows|cp|iso|gb|shift|euc|big5|koi8)[\w-]{0,12})",
    re.IGNORECASE,
)
_JSON = re.compile(r'\{|\[\s*[\[\]{"0-9]')
_KVN = re.compile(r"\s*(CCSDS_OMM_VERS|OBJECT_NAME|EPOCH|MEAN_MOTION)\s*=", re.IGNORECASE)
_CSV = re.compile(
    r"MEAN[_ -]?(MOTION|ANOMALY)|NORAD[_ -]CAT|OBJECT[_ -]NAME|(LINE|TLE)[_ ]?1\"?[,;\t]",
    re.IGNORECASE,
)


class ElementFile(NamedTuple):
    """What a file holds, in order, with the first `Caution` of each kind."""

    sets: list[ElementSet]
    other_theories: list[OtherTheorySet]
    cautions: list[Caution]


def read_sets(data: bytes | str | PathLike[str]) -> ElementFile:
    """Every element set of a file. A damaged one refuses the file, naming its place."""
    if isinstance(data, str):
        kinds.refuse_file_name(data)
    text = file_text(data)
    kinds.refuse_states(text)
    if not (found := sets_in(text)).sets:
        message = Message(
            "`elements` holds no element set",
            "give the contents of a TLE or 3LE file, or of an OMM in JSON, CSV, XML or KVN.",
        )
        raise InvalidRequestError(message, field="elements")
    return found


@naming_elements()
def file_text(data: bytes | str | PathLike[str]) -> str:
    """The text of a file of orbits, without what pasting adds.

    A file that is too large to read is refused, as is a saved flight plan.
    """
    if isinstance(data, PathLike):
        data = _contents(Path(data))
    check_size(len(data), MAX_BYTES, "bytes")
    text = data if isinstance(data, str) else _decode(data)
    text = _WRAPPING.sub("", text.replace("\ufeff", ""))
    check_size(max(map(text.count, "\n\r<[{,=")), MAX_VALUES, "lines or values")
    kinds.refuse_saved_plan(text)
    return text


def _contents(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, MAX_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        cause = "`elements` {path!r} cannot be read: {reason}."
        message = Message(cause, "Check the path.", path=str(path), reason=error.strerror)
        raise InvalidRequestError(message, field="elements") from None


@naming_elements()
def sets_in(text: str) -> ElementFile:
    """The element sets of a `file_text`: none, if it is in none of their formats."""
    sets, others, cautions = found = ElementFile([], [], [])
    for entry in _read(text):
        if isinstance(entry, ElementSet):
            sets.append(entry.checked())
        elif isinstance(entry, OtherTheorySet):
            others.append(entry.checked())
        elif all(entry.code != each.code for each in cautions):
            cautions.append(entry)
        check_size(len(sets) + len(others), MAX_SETS, "element sets")
    if others and not sets:
        raise others[0].refusal()
    return found


def _decode(data: bytes) -> str:
    """XML may name its code page."""
    if declared := _DECLARED_CODE_PAGE.match(data):
        with contextlib.suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode())
    return decode(data)


def _read(text: str) -> Iterator[Entry]:
    head = text.lstrip()[: kinds.HEAD]
    first_lines = LINE_END.split(head.replace("\xa0", " "))
    if any(tle.DATA_LINE.match(line.strip()) for line in first_lines):
        yield from tle.read_tle(LINE_END.split(text))
        return
    messages: Iterator[omm.Omm | Caution] = iter(())
    if head.startswith("<"):
        messages = encodings.xml_messages(text)
    elif _JSON.match(head):
        messages = encodings.json_messages(text)
    elif any(map(_KVN.match, first_lines)):
        messages = encodings.kvn_messages(LINE_END.split(text))
    elif _CSV.search(head):
        messages = encodings.csv_messages(text, MAX_SETS)
    for message in messages:
        yield from [message] if isinstance(message, Caution) else omm.entries(message)


def check_size(size: int, limit: int, unit: str) -> None:
    """Refuse a file that has over `limit` of something."""
    if size > limit:
        cause = "`elements` has more than {limit:,} {unit}"
        message = Message(cause, "keep only the satellites that you need.", limit=limit, unit=unit)
        raise OutOfRangeError(message, field="elements", valid_max=limit)
