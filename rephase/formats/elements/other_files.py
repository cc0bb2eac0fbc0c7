"""Say what a sound file of another kind is, when it is given in place of a file of orbits."""

import re

from rephase.errors import InvalidRequestError
from rephase.messages import Message

_KVN_HEADER = re.compile(r"CCSDS_(O[CEMP]M)_VERS[ \t]*=")
_XML_HEADER = re.compile(r"<(?:[\w.-]{1,40}:)?(o[cemp]m)[\s>]")
_PLAN_KEYS = ('"arrival_utc"', '"burns"', '"initial_state"')
_FILE_NAME = re.compile(r"[^\r\n<{=,]{1,1000}\.(?:3le|[a-z]\w{0,4})", re.IGNORECASE)


def refuse_results(text: str) -> None:
    """Refuse an OCM or a saved flight plan, which Rephase writes and reads no orbit from."""
    if text.lstrip().startswith("{") and all(key in text for key in _PLAN_KEYS):
        raise _refusal(
            "`elements` is a saved flight plan, not a file of orbits",
            "give a TLE or an OMM or, for a flight plan, an OPM or an OEM. To plan it again, use "
            "{command}.",
            command="`rephase plan --replan`",
        )
    if _messages(text) == {"OCM"}:
        raise _refusal(
            "`elements` is a CCSDS OCM, which Rephase writes but does not read",
            "give a TLE or an OMM or, for a flight plan, an OPM or an OEM.",
        )


def refuse_states(text: str) -> None:
    """Refuse an OEM or an OPM, where only element sets will do."""
    kinds = _messages(text)
    if "OMM" not in kinds and (states := kinds & {"OEM", "OPM"}):
        raise _refusal(
            "`elements` is a CCSDS {kinds}, which holds state vectors and no element set",
            "give a TLE, 3LE or OMM here. A flight plan ({command}) takes this file.",
            kinds=" and ".join(sorted(states)),
            command="`rephase plan`",
        )


def refuse_file_name(text: str) -> None:
    """Refuse the name of a file in place of its contents."""
    if _FILE_NAME.fullmatch(text):
        raise _refusal(
            "`elements` holds no element set, and {text!r} looks like the name of a file",
            "give its contents or, in Python, Path({text!r}).",
            text=text,
        )


def _messages(text: str) -> set[str]:
    """The kinds of CCSDS orbit data message whose headers the text has."""
    header = _XML_HEADER if text.lstrip().startswith("<") else _KVN_HEADER
    return {match[1].upper() for match in header.finditer(text)}


def _refusal(cause: str, remedy: str, **values: str) -> InvalidRequestError:
    return InvalidRequestError(Message(cause, remedy, **values), field="elements")
