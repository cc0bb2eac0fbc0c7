"""Rows with a deadline, between mean elements and longitudes, as the estimate's legs.

It is `Mission` on arrays, for the rows in which no orbit has to be flown to be known.
"""

import math
from typing import NamedTuple

import numpy as np

from rephase.formats import utc
from rephase.planning.batch.columns import Columns, Mask, Rows
from rephase.planning.common import orbit_range
from rephase.planning.common.fields import as_list
from rephase.planning.common.places import END_OF_EPHEMERIS
from rephase.planning.common.units import SECONDS_PER_DAY, STANDARD_GRAVITY_M_S2
from rephase.planning.flight import legs as single
from rephase.planning.flight.mission import EARTH, SHORTEST_REVOLUTIONS
from rephase.planning.flight.places import MAX_RESTING_ECCENTRICITY
from rephase.planning.flight.refusals import LONGEST_ESTIMATE_S, MAX_RESTING_TILT_DEG
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.numerical import SIDEREAL_DAY_S
from rephase.solvers.flight.rules import shortest_burn
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.legs import LEG, Table
from rephase.solvers.mean.phase import SYNCHRONOUS_SPEED
from rephase.solvers.mean.sky import sidereal_angle
from rephase.solvers.propagation import frames
from rephase.solvers.propagation.gravity import MU_KM3_S2


class Fields:
    """Some rows, by the dotted paths of their fields."""

    def __init__(self, columns: Columns, rows: Rows) -> None:
        self.columns, self.rows = columns, rows
        self._nothing = np.full(len(rows), np.nan)

    def __getitem__(self, name: str) -> Array:
        """With the field's default where it is left out, or NaN if that is no number."""
        return self.get(name, self._default(name))

    def given(self, name: str) -> Array:
        values = self.columns.numbers.get(self.columns.layout.names[tuple(name.split("."))])
        return self._nothing if values is None else values[self.rows]

    def get(self, name: str, otherwise: float | Array) -> Array:
        return np.where(np.isnan(values := self.given(name)), otherwise, values)

    def has(self, name: str) -> Mask:
        return ~np.isnan(self.given(name))

    def differs(self, name: str) -> Mask:
        """Whether it is given, and is not its default."""
        return np.asarray(self.has(name) & (self.given(name) != self._default(name)))

    def picks(self, name: str, choice: object) -> Mask:
        """Whether it is that choice, or a set with that member."""
        column, values = self.columns.layout.columns[name], self[name]
        if column.kind == "set":
            bits = np.nan_to_num(values).astype(int)
            return np.asarray(bits >> column.choices.index(choice) & 1, dtype=bool)
        return np.asarray(values == column.choices.index(choice))

    def _default(self, name: str) -> float:
        column = self.columns.layout.columns[name]
        if column.kind == "choice" and column.field.default is not None:
            return float(column.choices.index(column.field.default))
        default = column.field.default
        return float(default) if isinstance(default, int | float) else math.nan


class Legs(NamedTuple):
    """An item for each row."""

    table: Table
    epoch: utc.Instants
    shortest_burn: Array
    limits_timing: Mask
    is_plain: Mask
    """If not, the leg is not to be used: the row needs a flown orbit or a search, or is refused."""


def build(fields: Fields) -> Legs:
    """The rows may break the rules between fields, so that the arithmetic has no meaning."""
    table = np.zeros(len(fields.rows), LEG)
    epoch = fields.get("start.orbit.epoch", fields["start.epoch"])
    is_plain = epoch < END_OF_EPHEMERIS
    instants = np.where(is_plain, epoch, END_OF_EPHEMERIS).astype(np.int64)
    table["day"] = frames.days_from_j2000(instants)
    with np.errstate(all="ignore"):
        is_plain &= _fill_orbits(table, fields, epoch)
        is_plain &= _fill_duration(table, fields, epoch)
        _fill_aim(table, fields)
        is_plain &= _fill_crafts(table, fields)
        shortest, limits_timing, limits_agree = _fill_constraints(table, fields)
    is_plain &= limits_agree & ~(
        fields.given("forces.gravity_order") > fields["forces.gravity_degree"]
    )
    return Legs(table, instants, shortest, limits_timing, is_plain)


def orbit_of(body: Table) -> Equinoctial:
    """Those of a table's `start` or `target`, with arrays as its fields."""
    return Equinoctial._make(body[name] for name in Equinoctial._fields)


def _fill_orbits(table: Table, fields: Fields, epoch: Array) -> Mask:
    start, target = table["start"], table["target"]
    is_plain = _fill_place(start, fields, "start", table["day"])
    is_own = ~_fill_place(target, fields, "target", table["day"])
    target[is_own] = start[is_own]
    change_km = fields["target.altitude_change_km"]
    radius_km = EARTH.radius_km + fields["target.altitude_km"]
    radius_km = np.where(
        np.isnan(change_km), radius_km, orbit_of(start).semi_major_axis + change_km
    )
    is_resized = ~np.isnan(radius_km)
    target["speed"][is_resized] = np.sqrt(MU_KM3_S2 / radius_km[is_resized])
    turn = np.radians(fields.get("target.node_offset_deg", 0.0))
    target["longitude"] += turn
    for name in ("eccentricity", "plane"):
        target[name] *= np.exp(1j * turn)
    is_plain &= orbit_range.is_in_range(orbit_of(start)) & orbit_range.is_in_range(orbit_of(target))

    has_orbit = fields.has("target.orbit.inclination_deg")
    has_angles = fields.has("target.orbit.raan_deg")
    has_angles &= fields.has("target.orbit.argument_of_latitude_deg")
    is_plain &= ~(start["rests"] & (is_resized | (has_orbit & ~has_angles)))
    is_plain &= (fields.get("target.orbit.epoch", epoch) == epoch) & ~fields.differs(
        "target.delay_s"
    )

    table["stands_still"] = stands_still = fields.has("target.longitude_deg")
    is_steep = abs(start["plane"]) > math.tan(0.499 * math.radians(MAX_RESTING_TILT_DEG))
    vectors = _eccentricity_vectors(fields)
    has_vector = fields.has("target.eccentricity_vector")
    target["eccentricity"][has_vector] = vectors[has_vector]
    is_set = has_vector | fields.has("target.tolerances.eccentricity")
    table["keeps_eccentricity"] = stands_still & ~is_set
    return np.asarray(is_plain & ~(stands_still & is_steep) & ~(has_vector & np.isnan(vectors)))


def _fill_place(body: Table, fields: Fields, role: str, day: Array) -> Mask:
    """Returns the rows that have an `orbit` or a `longitude_deg` there."""
    tilt, node, perigee, latitude = (
        np.radians(fields[f"{role}.orbit.{name}_deg"])
        for name in ("inclination", "raan", "argument_of_perigee", "argument_of_latitude")
    )
    by_altitude_km = EARTH.radius_km + fields[f"{role}.orbit.altitude_km"]
    body["speed"] = np.sqrt(MU_KM3_S2 / fields.get(f"{role}.orbit.radius_km", by_altitude_km))
    body["eccentricity"] = fields[f"{role}.orbit.eccentricity"] * np.exp(1j * (node + perigee))
    body["plane"], body["longitude"] = np.tan(0.5 * tilt) * np.exp(1j * node), node + latitude

    body["rests"] = rests = fields.has(f"{role}.longitude_deg")
    east = np.radians(fields[f"{role}.longitude_deg"][rests])
    days, which = np.unique(day[rests], return_inverse=True)
    angle = np.fmod(east + np.array([*map(sidereal_angle, days.tolist())])[which], math.tau)
    body["longitude"][rests] = angle - math.tau * np.round(angle / math.tau)
    body["speed"][rests] = SYNCHRONOUS_SPEED
    body["eccentricity"][rests] = body["plane"][rests] = 0j
    return np.asarray(rests | ~np.isnan(tilt))


def _eccentricity_vectors(fields: Fields) -> Array:
    """NaN for each that is left out or invalid."""

    def vector(given: object) -> complex:
        parts = as_list(given)
        if not isinstance(parts, list) or len(parts) != 2:
            return math.nan
        is_valid = all(
            type(each) in (int, float) and abs(each) <= MAX_RESTING_ECCENTRICITY for each in parts
        )
        return complex(*parts) if is_valid else math.nan

    vectors = np.full(len(fields.rows), np.nan, complex)
    if (has_one := fields.has(name := "target.eccentricity_vector")).any():
        vectors[has_one] = [
            vector(each) for each in fields.columns.lists[name][fields.rows[has_one]]
        ]
    return vectors


def _fill_duration(table: Table, fields: Fields, epoch: Array) -> Mask:
    seconds = fields.get("time_of_flight_s", SECONDS_PER_DAY * fields["time_of_flight_days"])
    seconds = np.where(np.isnan(seconds), (fields["arrive_by"] - epoch) / utc.SECOND, seconds)
    fraction, whole = np.modf(seconds)  # Apart, they round to the microsecond as `round` does.
    table["duration"] = (whole * utc.SECOND + np.round(fraction * utc.SECOND)) / utc.SECOND
    theirs = np.where(table["stands_still"], SIDEREAL_DAY_S, orbit_of(table["target"]).period)
    shortest = SHORTEST_REVOLUTIONS * np.minimum(orbit_of(table["start"]).period, theirs)
    return np.asarray((table["duration"] >= shortest) & (seconds <= LONGEST_ESTIMATE_S))


def _fill_aim(table: Table, fields: Fields) -> None:
    table["offset"] = np.radians(fields["target.offset_deg"])
    table["direction"] = fields.picks("target.direction", "ahead")
    table["direction"] -= fields.picks("target.direction", "behind")
    table["eccentricity_freedom"] = fields.get("target.tolerances.eccentricity", 0.0)
    for name in ("inclination", "node"):
        table[f"{name}_freedom"] = np.radians(fields.get(f"target.tolerances.{name}_deg", 0.0))
    for name in fields.columns.layout.columns["target.free"].choices:
        table[f"{name}_freedom"][fields.picks("target.free", name)] = math.inf
    table["node_freedom"][table["stands_still"]] = math.inf
    is_unbounded = table["stands_still"] & ~fields.has("target.tolerances.inclination_deg")
    table["inclination_freedom"][is_unbounded] = math.inf


def _fill_crafts(table: Table, fields: Fields) -> Mask:
    for role, body in (("spacecraft", table["start"]), ("target", table["target"])):
        mass_kg = fields.get(f"{role}.mass_kg", math.inf)
        for force, coefficient in (("drag", "drag"), ("solar", "reflectivity")):
            area_m2 = fields.get(f"{role}.{force}_area_m2", 0.0)
            body[f"{force}_m2_kg"] = fields[f"{role}.{coefficient}_coefficient"] * area_m2 / mass_kg
    by_thrust = fields["spacecraft.thrust_n"] / fields["spacecraft.mass_kg"]
    table["acceleration"] = 1e-3 * fields.get("spacecraft.acceleration_m_s2", by_thrust)
    isp_s = fields.get("spacecraft.isp_s", math.inf)
    table["inverse_exhaust_speed"] = 1e3 / (isp_s * STANDARD_GRAVITY_M_S2)

    has_area = fields.has("target.drag_area_m2") | fields.has("target.solar_area_m2")
    is_refused = fields.picks("target.passive", True) & ~has_area
    is_refused |= fields["spacecraft.dry_mass_kg"] > fields["spacecraft.mass_kg"]
    return np.asarray(~is_refused & ~fields.differs("spacecraft.duty_cycle"))


def _fill_constraints(table: Table, fields: Fields) -> tuple[Array, Mask, Mask]:
    """Returns the shortest burn, whether the timing is limited, and whether the limits agree."""
    min_burn = fields.get("constraints.min_burn_s", 0.0)
    max_burn = fields.get("constraints.max_burn_s", math.inf)
    coast = fields.get(
        "constraints.min_coast_s", np.where(max_burn < math.inf, single.PAUSE_S, 0.0)
    )
    burn, span = (fields[f"constraints.max_duty.{name}"] for name in ("burn_s", "in_any_s"))
    has_duty = burn < span
    longest = np.where(has_duty, np.minimum(max_burn, burn), max_burn)
    cycle = longest + coast
    share, rolling = np.where(cycle < math.inf, longest / cycle, 1.0), burn / span
    rolls = has_duty & ((rolling < share) | ((rolling == share) & (span < cycle)))
    table["duty"], table["duty_span"] = (
        np.where(rolls, rolling, share),
        np.where(rolls, span, cycle),
    )

    shortest = shortest_burn(min_burn, longest, table["acceleration"])
    table["acceleration"] *= 1.0 - fields["constraints.thrust_margin"]
    table["sunlit_only"] = fields.picks("constraints.thrust_in_eclipse", False)
    table["radial_thrust"] = ~fields.picks("constraints.thrust_axes", "along_track")
    table["normal_thrust"] = fields.picks("constraints.thrust_axes", "any")
    table["floor"] = EARTH.radius_km + fields["constraints.altitude_floor_km"]
    limits_timing = (min_burn > 0.0) | (longest < math.inf) | (coast > 0.0)
    return shortest, limits_timing, (min_burn <= longest) & ~(burn > span)
