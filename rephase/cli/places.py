"""The options that give the start and the target of a flight plan."""

from typing import TYPE_CHECKING, Literal

import rephase
from rephase.cli import files
from rephase.cli import options as o
from rephase.cli import quantities as q
from rephase.cli.flight_options import SURFACES
from rephase.cli.line import Body, CommandLine, given
from rephase.cli.moves import read_longitude, take_as_number
from rephase.cli.option import choice, group, measure, switch, vector
from rephase.cli.orbit_relative import make_final_size
from rephase.errors import InvalidRequestError
from rephase.planning.common.bodies import BODIES

if TYPE_CHECKING:
    from rephase.planning.common.given_orbits import Reading

_FILE = o.ELEMENTS.but(
    help="Element sets or states, such as a TLE, OPM or OEM.",
    fills="elements",
    send=files.read_orbits,
    stands_for=(),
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
_SHAPE = group(
    "",
    o.INCLINATION.but(help="Of that orbit."),
    o.RAAN,
    o.ARGUMENT_OF_LATITUDE,
    o.ECCENTRICITY,
    measure("--argument-of-perigee", q.ANGLE_DEG, "Default: 0.", fills="argument_of_perigee_deg"),
    under="orbit",
)
_ORBIT = (
    o.ALTITUDE.but(help="Or a mean orbit.", fills="orbit.altitude_km", stands_for=("orbit",)),
    o.RADIUS.but(help="Or its semi-major axis.", fills="orbit.radius_km", stands_for=("orbit",)),
    _SHAPE,
)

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
_TO_SHAPE = [each.twin(f"Default: {each.flag}, with --altitude or --radius.") for each in _SHAPE]
_HEIGHTS = ("orbit", "altitude_km", "altitude_change_km")
_TARGET_PLACE = group(
    "Target",
    o.TO.but(stands_for=("satellite", "longitude_deg")),
    _FILE.twin("The target's file. Default: the start's."),
    _TO_EPOCH,
    [each.twin(each.help) for each in _STATE],
    o.TO_ALTITUDE.but(
        help="The start's own orbit at this height. With a sign, a change: +300km.",
        fills="orbit.altitude_km",
        stands_for=_HEIGHTS,
    ),
    o.TO_RADIUS.but(help="Or its semi-major axis.", fills="orbit.radius_km", stands_for=_HEIGHTS),
    _TO_SHAPE,
    under="target",
)
_MATCHED = group(
    "What to match",
    o.OFFSET,
    measure("--delay", q.CLOCK_TIME_S, "Follow on the target's ground track.", fills="delay_s"),
    measure(
        "--node-offset",
        q.ANGLE_DEG,
        "East of the target's node. Default: the Earth's turn in --delay.",
        fills="node_offset_deg",
    ),
    choice(
        "--direction", Literal["ahead", "behind"], "Default: the cheaper way.", fills="direction"
    ),
    o.FREE,
    o.TOLERANCES,
    under="target",
)
_PASSIVE = group(
    "A passive target",
    switch("--passive", "It decays as its element set does.", fills="passive"),
    o.MASS.twin("With an area."),
    [each.twin(each.help) for each in SURFACES],
    under="target",
)
TARGET = (_TARGET_PLACE, _MATCHED, _PASSIVE)

_FORMS = {"elements", "longitude_deg", "state", "orbit"}
_SIZES = {"altitude_km", "radius_km"}


def start(line: CommandLine) -> Body:
    """The request's `start`."""
    if not line.typed(_STATE[:2]):
        line.refuse("is that of --position and --velocity: give them, or leave it out", o.FRAME)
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
    is_own_orbit = len(line.typed(o.TO_ALTITUDE, o.TO_RADIUS)) == 1
    is_own_orbit &= not line.typed(_TO_SHAPE, _TO_EPOCH)
    if not is_own_orbit:
        make_final_size(line)
    place, goal = line.body(TARGET).get("target", {}), line[o.TO]
    forms = place.keys() & _FORMS | (set() if goal is None else {"elements"})
    if len(forms) > 1:
        raise InvalidRequestError(
            "Give the target in one way: --to or --to-elements, --to-position with "
            "--to-velocity, or a mean orbit such as --to-altitude 600km."
        )
    if not forms:
        line.refuse("needs a target: for a deadline use --arrive-by", _TO_EPOCH)
    if is_own_orbit:
        place |= _height(**place.pop("orbit"))
    elif "orbit" in place:
        kept, resized = line.body(_ORBIT).get("orbit", {}), place["orbit"].keys() & _SIZES
        kept = {name: value for name, value in kept.items() if not (resized and name in _SIZES)}
        place["orbit"] = kept | place["orbit"]
    if goal is not None:
        place |= {"satellite": goal} if "elements" in place else _goal(line, goal)
    return _dated(place)


def satellite_name(start: Body) -> str | None:
    """What the start's file calls the satellite."""
    subject = _reading(start).subject
    return None if subject is None else subject.name


def start_date(start: Body) -> str:
    """The date that was given, or else that of the start's file."""
    from rephase.formats import utc

    instant = rephase.FlightStart.model_validate(start).instant
    return utc.label(_reading(start).given.epoch if instant is None else instant)


def _reading(start: Body) -> "Reading":
    from rephase.planning.common.given_orbits import OrbitSource

    return OrbitSource.of(rephase.FlightStart.model_validate(start), "start").at()


def _height(altitude_km: float | None = None, radius_km: float | None = None) -> Body:
    """The fields of a target that is the start's own orbit with this size."""
    if isinstance(change := radius_km if altitude_km is None else altitude_km, q.Change):
        return {"altitude_change_km": float(change)}
    if radius_km is not None and (altitude_km := radius_km - BODIES["earth"].radius_km) <= 0.0:
        raise InvalidRequestError(
            f"--to-radius {radius_km:g}km is inside the Earth: for a height above the surface use "
            "--to-altitude.",
            field="--to-radius",
        )
    return {"altitude_km": altitude_km}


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
