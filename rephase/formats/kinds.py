"""Tell what kind of file a text is, and refuse by its name one that will not do."""

import re

from rephase.errors import InvalidRequestError
from rephase.messages import Message

HEAD = 50_000
"""The characters in which a file must show its format."""

_STATES = {
    "OPM": "a CCSDS OPM",
    "OEM": "a CCSDS OEM",
    "OCM": "a CCSDS OCM",
    "headless": "a CCSDS OPM or OEM",
    "MEME": "an ephemeris in Starlink's format",
    "STK": "an STK ephemeris",
    "SP3": "an SP3 ephemeris",
    "separation": "a launcher's separation report",
    "table": "a table of positions",
}
"""The files of state vectors that are read."""

_UNREAD = {
    "CDM": "a conjunction data message (CDM)",
    "TDM": "a tracking data message (TDM)",
    "RDM": "a re-entry data message (RDM)",
    "AEM": "an attitude ephemeris message (AEM)",
    "APM": "an attitude parameter message (APM)",
    "ACM": "an attitude comprehensive message (ACM)",
    "CPF": "a prediction for laser ranging (CPF)",
    "CRD": "a file of laser ranges (CRD)",
    "IIRV": "an improved inter-range vector (IIRV)",
    "VCM": "a vector covariance message (VCM)",
    "RINEX": "a RINEX file",
    "SINEX": "a SINEX file",
    "YUMA": "a YUMA almanac",
    "Horizons": "a table from JPL Horizons",
    "SPICE": "a SPICE kernel",
    "EOF": "an Earth Explorer file",
    "attitude": "an STK attitude file",
    "11-parameter": "an eleven-parameter ephemeris",
    "stage": "SpaceX's report of a second stage's state, in plain text",
}

_KVN_HEADER = re.compile(r"CCSDS_([A-Z]{2}M)_VERS\s*=", re.IGNORECASE)
_XML_HEADER = re.compile(r"<(?:[\w.-]{1,40}:)?(o[cemp]m|[crt]dm|a[cep]m)[\s>]", re.IGNORECASE)
_ELEMENT_SET = re.compile(r"MEAN[_ -]?MOTION|\b1 [ \dA-Z]{4}\d[A-Z ] .{9}[ \d]{5}\.", re.IGNORECASE)

_SURE_SIGNS = {
    "STK": r"^BEGIN Ephemeris",
    "SP3": r"^#[a-d][PV]\d{4} ",
    "MEME": r"^(ephemeris_start:|UVW\n\d{13}\.|\d{13}\.\d+ .*\n[+-]?\d\.\d+e)",
    "separation": r"^\"?deployments\"? ?:|\br_ecef_m\"? ?:",
}
"""These hold whatever a comment says, such as the element set that the states came from."""

_SIGNS = {
    kind: re.compile(sign, re.IGNORECASE | re.MULTILINE)
    for kind, sign in {
        **_SURE_SIGNS,
        "CDM": r"\bCDM_ID\b|\bMISS_DISTANCE\b",
        "CPF": r"^H1 CPF\b",
        "CRD": r"^H1 CRD\b",
        "IIRV": r"GIIRV",
        "VCM": r"VECTOR/COVARIANCE MESSAGE",
        "RINEX": r"RINEX VERSION / TYPE",
        "SINEX": r"^%=SNX",
        "YUMA": r"almanac for PRN",
        "Horizons": r"^\$\$SOE",
        "SPICE": r"^(KPL/[A-Z]+K$|DAFETF )",
        "EOF": r"<Earth_(Explorer|Observation)_File",
        "attitude": r"^BEGIN Attitude",
        "11-parameter": r"\b(ELEVEN|11)[ -]PARAMETER|\bLM0\b.{0,80}\bLM1\b",
        "stage": r"^UTC time of current state",
        "headless": r"^(X_DOT|START_TIME) ?=",
    }.items()
}
"""In lines whose spaces are single. The first that is found holds."""

_AXIS = re.compile(r"(?<![a-z])(?:r|pos|position|ece?f)?([xyz])(?![a-z])")

_PLAN_KEYS = ('"arrival_utc"', '"burns"', '"initial_state"')
_FILE_NAME = re.compile(r"[^\r\n<{=,]{1,1000}\.(?:3le|[a-z]\w{0,4})", re.IGNORECASE)
_INSTEAD = "give a TLE or an OMM or, for a flight plan, an OPM, an OEM or an OCM."


def state_kinds(text: str) -> list[str]:
    """The kinds of state vector in a text. A known file that holds no orbit to read is refused."""
    kinds = _kinds(text)
    if kinds and kinds <= _UNREAD.keys():
        cause = "`elements` is {name}, which Rephase does not read"
        raise _refusal(Message(cause, _INSTEAD, name=_UNREAD[min(kinds)]))
    return [kind for kind in _STATES if kind in kinds]


def refuse_states(text: str) -> None:
    """Refuse any other known file, where only element sets will do."""
    if "OMM" not in _kinds(text) and (kinds := state_kinds(text)):
        message = Message(
            "`elements` is {name}, which holds state vectors and no element set",
            "give a TLE, 3LE or OMM here. A flight plan ({command}) takes this file.",
            name=" and ".join(_STATES[kind] for kind in kinds),
            command="`rephase plan`",
        )
        raise _refusal(message)


def refuse_saved_plan(text: str) -> None:
    if text.lstrip().startswith("{") and all(key in text for key in _PLAN_KEYS):
        message = Message(
            "`elements` is a saved flight plan, not a file of orbits",
            _INSTEAD + " To plan it again, use {command}.",
            command="`rephase plan --replan`",
        )
        raise _refusal(message)


def refuse_file_name(text: str) -> None:
    """Refuse the name of a file in place of its contents."""
    if _FILE_NAME.fullmatch(text):
        cause = "`elements` holds no element set, and {text!r} looks like the name of a file"
        raise _refusal(
            Message(cause, "give its contents or, in Python, Path({text!r}).", text=text)
        )


def has_axes(line: str) -> bool:
    """Whether a line names x, y and z, as the header of a table of positions does."""
    return len(set(_AXIS.findall(line.lower()))) == 3


def _kinds(text: str) -> set[str]:
    """Only CCSDS messages come several to a file. Element sets in other formats have no kind."""
    head = text.lstrip()[:HEAD]
    headers = (_XML_HEADER if head.startswith("<") else _KVN_HEADER).finditer(text)
    if kinds := {match[1].upper() for match in headers}:
        return kinds
    is_element_set = _ELEMENT_SET.search(head)
    lines = [" ".join(line.split()) for line in head.splitlines()]
    head = "\n".join(lines)
    kind = next((kind for kind, sign in _SIGNS.items() if sign.search(head)), None)
    if kind not in _SURE_SIGNS and is_element_set:
        return set()
    is_table = any(map(has_axes, lines)) and not head.startswith(("<", "{", "["))
    return {kind} if kind else {"table"} if is_table else set()


def _refusal(message: Message) -> InvalidRequestError:
    return InvalidRequestError(message, field="elements")
