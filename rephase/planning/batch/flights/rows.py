"""`estimate_flight` on arrays: the same steps and rules, for many rows at once."""

from collections.abc import Generator
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import ValidationError

from rephase.errors import InfeasibleError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.batch.columns import Columns, Mask, Rows
from rephase.planning.batch.flights.answers import FlightAnswers
from rephase.planning.batch.flights.legs import Fields, Legs, build, orbit_of
from rephase.planning.batch.flights.threads import SharedForces, Threads
from rephase.planning.batch.flights.windows import Windows
from rephase.planning.batch.layout import FLIGHTS
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight import accuracy, cautions, completion, timing
from rephase.planning.flight.forces import ForceModel
from rephase.planning.flight.mission import EARTH
from rephase.planning.flight.models import FlightForces, FlightRequest, FlightSpacecraft
from rephase.planning.flight.places import FlightTarget
from rephase.planning.flight.refusals import FLOOR_ROUNDING_KM, LONGEST_ESTIMATE_S
from rephase.solvers.elementwise import Array
from rephase.solvers.mean.curve import SPARE_THRUST
from rephase.solvers.mean.decay import gains_per_drag
from rephase.solvers.mean.estimate import solve_legs
from rephase.solvers.mean.legs import Forces, Status, Table
from rephase.solvers.rocket import mass_fraction

_Steps: TypeAlias = Generator[int, None, Rows]

_daily_gains = partial(gains_per_drag, duration=SECONDS_PER_DAY)

_DEADLINES = ("time_of_flight_s", "time_of_flight_days", "arrive_by")

_OFFSETS = ("target.offset_deg", "target.node_offset_deg")
"""The rules ask whether these are zero, and whether a coefficient is its default."""


class _Flights(NamedTuple):
    """Valid rows, with their legs."""

    fields: Fields
    legs: Legs
    windows: Windows

    def of_rows(self, chosen: Mask) -> "_Flights":
        fields = Fields(self.fields.columns, self.fields.rows[chosen])
        legs = Legs._make(each[chosen] for each in self.legs)
        return _Flights(fields, legs, self.windows.of_rows(chosen))


class Estimator(NamedTuple):
    answers: FlightAnswers
    threads: Threads
    least_times: bool

    def answer(self, columns: Columns, first: int) -> _Steps:
        """Answer the rows that arrays can, counted from `first`, and return the others."""
        fields = Fields(columns, np.flatnonzero(~columns.doubtful()))
        flights = _Flights(fields, build(fields), Windows.of(fields))
        flights = flights.of_rows(flights.legs.is_plain & flights.windows.are_valid())
        flights = flights.of_rows(_are_valid(flights.fields))
        is_left = np.ones(columns.size, dtype=bool)
        if len(flights.fields.rows):
            is_left[(yield from self._solve(flights, first))] = False
        yield columns.size - int(is_left.sum())
        return np.flatnonzero(is_left)

    def _solve(self, flights: _Flights, first: int) -> _Steps:
        """Returns the rows that it has answered."""
        fields, table, forces = flights.fields, flights.legs.table, _shared_forces(flights)
        found = yield from self.threads.solve(solve_legs, table, forces)
        lowest = np.minimum(orbit_of(table["start"]).perigee_radius, found["target_perigee"])
        clears_floor = ~(table["floor"] > lowest + FLOOR_ROUNDING_KM)
        is_solved = clears_floor & (found["status"] == Status.SOLVED)
        spare_kg = fields["spacecraft.mass_kg"] - fields["spacecraft.dry_mass_kg"]
        is_solved &= ~(_propellant_kg(fields, table, found) > spare_kg)
        if is_solved.any():
            yield from self._report(flights.of_rows(is_solved), found[is_solved], first)

        is_late = clears_floor & (found["status"] == Status.TOO_WEAK) & (not self.least_times)
        may_decay = np.flatnonzero(is_late & (table["target"]["drag_m2_kg"] > 0.0))
        is_late[may_decay] = yield from self._arrive_later(
            table[may_decay], forces.of_rows(may_decay)
        )
        for field in _DEADLINES:
            late = first + fields.rows[is_late & fields.has(field)]
            self.answers.errors |= dict.fromkeys(late.tolist(), _too_soon(field))
        return np.compress(is_solved | is_late, fields.rows)

    def _arrive_later(self, table: Table, forces: SharedForces) -> Generator[int, None, Mask]:
        """Which legs are known to have a flight before their target re-enters."""
        arrives, trying = np.zeros(len(table), dtype=bool), np.arange(len(table))
        table["acceleration"] *= 1.0 - SPARE_THRUST
        while len(trying := trying[2.0 * table["duration"][trying] <= LONGEST_ESTIMATE_S]):
            table["duration"][trying] *= 2.0
            found = yield from self.threads.solve(solve_legs, table[trying], forces.of_rows(trying))
            arrives[trying] = found["status"] == Status.SOLVED
            trying = trying[found["status"] == Status.TOO_WEAK]
        return arrives

    def _report(self, flights: _Flights, found: Table, first: int) -> Generator[int, None, None]:
        fields, (table, epoch, shortest_burn, limits_timing, _), windows = flights
        start, duration = orbit_of(table["start"]), table["duration"]
        gain = np.zeros(len(table))
        if (bare := ~fields.has("spacecraft.drag_area_m2") & cautions.meets_air(start)).any():
            forces = _shared_forces(flights, with_windows=False).of_rows(bare)
            gain[bare] = yield from self.threads.solve(_daily_gains, table[bare], forces)
        lacks_area = ~fields.has("spacecraft.solar_area_m2")
        rules = [
            *cautions.request_rules(
                start, epoch, duration, gain, lacks_area, *windows.outside(epoch, duration)
            ),
            *accuracy.warning_rules(table, shortest_burn, limits_timing, found),
        ]
        figures = {
            "time_of_flight_s": duration,
            "delta_v_m_s": 1e3 * found["delta_v"],
            "propellant_kg": _propellant_kg(fields, table, found),
            "lowest_altitude_km": found["lowest_radius"] - EARTH.radius_km,
            "highest_altitude_km": found["highest_radius"] - EARTH.radius_km,
            "peak_drift_deg_day": timing.DEG_DAY * found["peak_drift"],
        }
        arrivals = epoch + np.round(duration * utc.SECOND).astype(np.int64)
        self.answers.put_deadlines(first + fields.rows, figures, arrivals, rules)


def _propellant_kg(fields: Fields, table: Table, found: Table) -> Array:
    """NaN where it cannot be known."""
    delta_v = np.where(np.isfinite(found["delta_v"]), found["delta_v"], 0.0)
    burnt_kg = fields["spacecraft.mass_kg"] * mass_fraction(delta_v, table["inverse_exhaust_speed"])
    return np.where(fields.has("spacecraft.isp_s"), burnt_kg, np.nan)


def _are_valid(fields: Fields) -> Mask:
    """By one row for each way of filling in each part of a request.

    The rules that compare numbers, or that join two parts, are among those of `Legs.is_plain`.
    """
    columns, whole = fields.columns, Fields(fields.columns, np.arange(fields.columns.size))
    parts: dict[str, list[str]] = {}
    for name in columns.numbers:
        parts.setdefault(name.partition(".")[0] if "." in name else "", []).append(name)
    is_valid = np.ones(columns.size, dtype=bool)
    for part in ("", "start", "target", "spacecraft", "constraints"):
        names = parts.get(part, [])
        switches = [whole.differs(n) & (whole[n] != 0.0) for n in names if n in _OFFSETS]
        switches += [whole.differs(name) for name in names if name.endswith("_coefficient")]
        for rows in columns.groups(fields.rows, names, switches):
            is_valid[rows] &= _is_valid(columns.body_of(int(rows[0])), part)
    return is_valid[fields.rows]


def _is_valid(body: Any, part: str) -> bool:
    """Whether this part of a body is valid or, with no part, the fields that are in none."""
    given = dict(body)
    if not part:
        return sum(given.get(name) is not None for name in FlightRequest._LIMIT_FIELDS) == 1
    try:
        model = FLIGHTS.parts[part,].model_validate(given.get(part) or {})
    except ValidationError:
        return False
    if isinstance(model, FlightSpacecraft | FlightTarget):
        return not any(completion.idle_fields(part, model))
    return True


def _shared_forces(flights: _Flights, *, with_windows: bool = True) -> SharedForces:
    """Windows are counted from a leg's start, so only legs of one date can share them."""
    fields, epoch, windows = flights.fields, flights.legs.epoch, flights.windows.merged()
    list_of = windows.list_of * with_windows
    given = {name: fields.get(f"forces.{name}", -1.0) for name in FlightForces.model_fields}
    keys = np.array([list_of, epoch * (list_of > 0), *given.values()], dtype=float)
    order = np.lexsort(keys)
    is_first = np.append(True, np.diff(keys[:, order]).any(axis=0))
    numbers = np.empty(len(order), dtype=np.intp)
    numbers[order] = np.cumsum(is_first) - 1
    firsts = order[is_first].tolist()

    def make(number: int) -> Forces:
        row = firsts[number]
        model = _force_model(*keys[2:, row].tolist())
        return (
            model.averaged(windows.seconds(row, epoch[row])) if list_of[row] else model.averaged()
        )

    return SharedForces(numbers, make)


@lru_cache(maxsize=16)
def _force_model(*numbers: float) -> ForceModel:
    """From a number for each field of the forces, which is negative if it is left out."""
    fields = zip(FlightForces.model_fields.items(), numbers, strict=True)
    given = {name: type(field.default)(each) for (name, field), each in fields if each >= 0.0}
    return ForceModel(0, FlightForces.model_validate(given), None, lambda: None)


def _too_soon(field: str) -> InfeasibleError:
    message = Message(
        "`{field}` is too short for the thrust and the constraints.",
        "For the shortest time that works and for what binds, estimate this flight alone, or "
        "give `least_times`.",
        field=field,
    )
    return InfeasibleError(message, field=field)
