"""The options that give the start and the target of a flight plan."""

from typing import Literal

from rephase.cli import files
from rephase.cli import options as o
from rephase.cli import quantities as q
from rephase.cli.flight_options import SURFACES
from rephase.cli.line import Body, CommandLine, given
from rephase.cli.moves import read_longitude, take_as_number
from rephase.cli.option import choice, group, measure, vector
from rephase.errors import InvalidRequestError

_FILE = o.ELEMENTS.but(
    help="A TLE, OMM, OPM or OEM file.", fills="elements", send=files.read_orbits, stands_for=()
)
_EPOCH = o.EPOCH.but(
    help="In ISO 8601. A file has its own by default.", stands_for=("state.epoch", "orbit.epoch")
)
_STATE = (
    vector(
        "--position",
        q.POSITION_KM,
        "Or a state: 6928,0,0km.",
        fills="state.position_km",
        stands_for=("state",),
    ),
    vector("--velocity", q.VELOCITY_KM_S, "Of that state.", fills="state.velocity_km_s"),
    o.FRAME.but(fills="state.frame"),
)
_ALTITUDE = {"help": "Or a mean orbit.", "fills": "orbit.altitude_km", "stands_for": ("orbit",)}
_RADIUS = {"help": "Or its semi-major axis.", "fills": "orbit.radius_km", "stands_for": ("orbit",)}
_SHAPE = group(
    "",
    o.INCLINATION.but(help="Of that orbit."),
    o.RAAN,
    o.ARGUMENT_OF_LATITUDE,
    o.ECCENTRICITY,
    measure("--argument-of-perigee", q.ANGLE_DEG, "Default: 0.", fills="argument_of_perigee_deg"),
    under="orbit",
)
_ORBIT = (o.ALTITUDE.but(**_ALTITUDE), o.RADIUS.but(**_RADIUS), _SHAPE)

START = group(
    "Start",
    _FILE,
    o.SATELLITE,
    _EPOCH,
    o.FROM.but(help="Or at rest in GEO.", fills="longitude_deg", send=read_longitude),
    _STATE,
    _ORBIT,
    under="start",
)

_TO_EPOCH = _EPOCH.twin("The target's date. Default: the start's.")
_TARGET_PLACE = group(
    "Target",
    o.TO.but(stands_for=("satellite", "longitude_deg")),
    _FILE.twin("The target's file. Default: the start's."),
    _TO_EPOCH,
    [each.twin(each.help) for each in _STATE],
    o.TO_ALTITUDE.but(**_ALTITUDE),
    o.TO_RADIUS.but(**_RADIUS),
    [each.twin() for each in _SHAPE],
    under="target",
)
_MATCHED = group(
    "What to match",
    o.OFFSET,
    choice(
        "--direction", Literal["ahead", "behind"], "Default: the cheaper way.", fills="direction"
    ),
    o.FREE,
    o.TOLERANCES,
    under="target",
)
_PASSIVE = group(
    "A passive target",
    o.MASS.twin("With an area."),
    [each.twin(each.help) for each in SURFACES],
    under="target",
)
TARGET = (_TARGET_PLACE, _MATCHED, _PASSIVE)

_FORMS = {"elements", "longitude_deg", "state", "orbit"}
_SIZES = {"altitude_km", "radius_km"}


def start(line: CommandLine) -> Body:
    """The request's `start`."""
    place = line.body(START).get("start", {})
    if len(place.keys() & _FORMS) != 1:
        raise InvalidRequestError(
            "Give the start in one way: --elements FILE, --from 101W, --position with "
            "--velocity, or --altitude with --inclination."
        )
    if o.ELEMENTS not in line:
        line.refuse("needs a file: add --elements FILE", o.SATELLITE)
        if o.EPOCH not in line:
            raise InvalidRequestError(
                "The start has no date: add --epoch, like 2027-03-01T12:00:00Z.", field="--epoch"
            )
    return _dated(place)


def target(line: CommandLine) -> Body:
    """The request's `target`. The mean elements that it leaves out are the start's."""
    place, goal = line.body(TARGET).get("target", {}), line[o.TO]
    forms = place.keys() & _FORMS | (set() if goal is None else {"elements"})
    if len(forms) > 1:
        raise InvalidRequestError(
            "Give the target in one way: --to or --to-elements, --to-position with "
            "--to-velocity, or a mean orbit such as --to-altitude 600km."
        )
    if not forms:
        line.refuse("needs a target: for a deadline use --arrive-by", _TO_EPOCH)
    if "orbit" in place:
        kept, resized = line.body(_ORBIT).get("orbit", {}), place["orbit"].keys() & _SIZES
        kept = {name: value for name, value in kept.items() if not (resized and name in _SIZES)}
        place["orbit"] = kept | place["orbit"]
    if goal is not None:
        place |= {"satellite": goal} if "elements" in place else _goal(line, goal)
    return _dated(place)


def satellite_name(start: Body) -> str | None:
    """What the start's file calls the satellite."""
    from rephase.planning.flight.inputs import given_state
    from rephase.planning.flight.places import FlightStart

    state = given_state(FlightStart.model_validate(start), None, None)
    return None if state is None else state.name


def start_date(start: Body) -> str:
    """The date that was given, or else that of the start's file."""
    from rephase.formats import utc
    from rephase.planning.flight.inputs import given_state
    from rephase.planning.flight.places import FlightStart

    place = FlightStart.model_validate(start)
    if place.instant is not None:
        return utc.label(place.instant)
    state = given_state(place, None, None)
    assert state is not None
    return utc.label(state.epoch)


def _dated(place: Body) -> Body:
    """A state and a mean orbit hold their own date."""
    for form in place.keys() & {"state", "orbit"}:
        place[form] |= given(epoch=place.pop("epoch", None))
    return place


def _goal(line: CommandLine, text: str) -> Body:
    """What --to means. With a file, digits alone are a catalogue number."""
    has_file = o.ELEMENTS in line
    if has_file and take_as_number(line, text):
        return {"satellite": text}
    try:
        return {"longitude_deg": read_longitude(text, "--to")}
    except InvalidRequestError:
        if not has_file:
            raise
        return {"satellite": text}
