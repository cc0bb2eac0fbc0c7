"""Split a file of OPMs or OEMs into the text of its segments: KVN or XML.

An OPM counts as a segment of one state.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rephase.formats.elements.detect import LINE_END
from rephase.formats.elements.encodings import xml_messages
from rephase.formats.elements.omm import keyword
from rephase.formats.elements.record import fault, quoted

COMPONENTS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")

_STATE = ("EPOCH", *COMPONENTS)
_MANOEUVRE = "MAN_EPOCH_IGNITION"
_KEYWORDS = frozenset(
    {
        *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
        *("USEABLE_START_TIME", "USEABLE_STOP_TIME", "INTERPOLATION", "INTERPOLATION_DEGREE"),
        *(*_STATE, _MANOEUVRE),
    }
)
"""Those that are read. Any other is passed over."""

_XML_GROUPS = frozenset({"SEGMENT", "STATEVECTOR", "COVARIANCEMATRIX"})
_XML = re.compile(r"<(?:[\w.-]{1,40}:)?o[pe]m[\s>]", re.IGNORECASE)
_KVN_VERSION = re.compile(r"CCSDS_\w+_VERS")
_KVN = re.compile(
    r"(?<![^\r\n])[^\S\r\n]*(?:CCSDS_O[PE]M_VERS|X_DOT|START_TIME)\s*=", re.IGNORECASE
)


class StateText(NamedTuple):
    place: str
    epoch: str
    components: list[str]


@dataclass
class SegmentText:
    """The keywords and the states of one segment, as they are written."""

    place: str
    values: dict[str, str] = field(default_factory=dict)
    states: list[StateText] = field(default_factory=list)
    manoeuvres: int = 0

    def add(self, key: str, text: str) -> None:
        value = " ".join(text.split())
        if key == _MANOEUVRE:
            self.manoeuvres += 1
        elif key in _KEYWORDS and value and self.values.setdefault(key, value) != value:
            raise fault(self.place, "{key} has two values", "give it once", key=key)

    def close_state(self, place: str) -> None:
        """Take the state that the latest keywords give."""
        if missing := [key for key in _STATE if key not in self.values]:
            keys = ", ".join(missing)
            raise fault(place, "the state has no {keys}", "give the whole vector", keys=keys)
        epoch, *components = map(self.values.pop, _STATE)
        self.states.append(StateText(place, epoch, components))


def segment_texts(text: str) -> Iterator[SegmentText]:
    """Every segment, in order: none, if the text is neither an OPM nor an OEM."""
    segments: Iterator[SegmentText] = iter(())
    if text.lstrip().startswith("<"):
        if _XML.search(text):
            segments = _xml_segments(text)
    elif _KVN.search(text):
        segments = _kvn_segments(LINE_END.split(text))
    for segment in segments:
        if not segment.values.keys().isdisjoint(_STATE):
            segment.close_state(segment.place)
        if segment.values or segment.states:
            yield segment


def _xml_segments(text: str) -> Iterator[SegmentText]:
    for message in xml_messages(text, ("OPM", "OEM"), _KEYWORDS | _XML_GROUPS):
        count = 1
        segment = SegmentText(f"the message from {message.place}")
        for key, value in message.pairs:
            if key == "STATEVECTOR":
                segment.close_state(f"state {len(segment.states) + 1} of {segment.place}")
            elif key == "COVARIANCEMATRIX":
                segment.values.pop("EPOCH", None)
            elif key == "SEGMENT":
                yield segment
                count += 1
                segment = SegmentText(f"segment {count} of the message from {message.place}")
            else:
                segment.add(key, value)
        yield segment


def _kvn_segments(lines: list[str]) -> Iterator[SegmentText]:
    segment = SegmentText("the message from line 1")
    in_covariance = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.upper().startswith(("COMMENT", "#")):
            continue
        left, equals, value = line.partition("=")
        key = keyword(left)
        if key == "META_START" or _KVN_VERSION.fullmatch(key):
            yield segment
            part = "segment" if key == "META_START" else "message"
            segment, in_covariance = SegmentText(f"the {part} from line {number}"), False
        elif key in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = key == "COVARIANCE_START"
        elif in_covariance or key == "META_STOP":
            continue
        elif equals:
            segment.add(key, value)
        elif segment.values:  # Before any keyword, it is a title.
            segment.states.append(_ephemeris_line(f"line {number}", line))
    yield segment


def _ephemeris_line(place: str, line: str) -> StateText:
    epoch, *numbers = line.split()
    if len(numbers) not in (6, 9):  # The last three are accelerations.
        cause = "{line} is neither KEYWORD = value nor an epoch with 6 or 9 numbers"
        raise fault(place, cause, "correct it, or copy the file again", line=quoted(line))
    return StateText(place, epoch, numbers[:6])
