"""Bounded slices of the atlas's tables, for drawing its maps. Nothing here solves."""

import functools
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field

from rephase.atlas import Atlas
from rephase.atlas.grid import Axis
from rephase.atlas.min_propellant import MinPropellantMap
from rephase.atlas.ranges import check_range
from rephase.atlas.tables import MinPropellantTable
from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.common.base import AtlasChecksum, Model
from rephase.solvers.elementwise import Array

# Finer than a screen, and the largest map is still only about 6 MB of JSON.
MAX_CURVE_POINTS = 5000
MAX_DELTA_L_POINTS = 500
MAX_ETA_POINTS = 200

_Spacing: TypeAlias = Literal["linear", "log"]
_Source: TypeAlias = Literal["table", "asymptotic"]
_Map: TypeAlias = list[list[float | None]]


class MinTimeSliceQuery(Model):
    """The fastest moves over a range of χ."""

    model_config = ConfigDict(strict=False)  # The values of a URL's query are text.

    chi_min: float = Field(default=0.01, description="The first χ.")
    chi_max: float = Field(default=1e4, description="The last χ.")
    points: int = Field(default=200, ge=2, le=MAX_CURVE_POINTS, description="Values of χ.")
    spacing: _Spacing = Field(default="log", description="How the values of χ are spread.")


class MinPropellantSliceQuery(Model):
    """The cheapest moves over a rectangle of (ΔL, η), by default the paper's."""

    model_config = ConfigDict(strict=False)

    delta_l_min: float = Field(default=0.125, description="The first ΔL, in radians.")
    delta_l_max: float = Field(default=125.0, description="The last ΔL, in radians.")
    delta_l_points: int = Field(default=50, ge=2, le=MAX_DELTA_L_POINTS, description="Rows.")
    spacing: _Spacing = Field(default="linear", description="How the values of ΔL are spread.")
    eta_min: float = Field(default=0.3, description="The first η.")
    eta_max: float = Field(default=0.9, description="The last η.")
    eta_points: int = Field(default=25, ge=2, le=MAX_ETA_POINTS, description="Columns, even in η.")


class MinTimeSlice(Model):
    """The minimum-time curve, as arrays of equal length."""

    chi: list[float] = Field(description="χ, increasing.")
    delta_l: list[float] = Field(description="The least ΔL, in radians.")
    lambda_1: list[float] = Field(description="λ1: the constant that sets the steering.")
    source: list[_Source] = Field(description="How each point was found.")
    atlas: AtlasChecksum


class MinPropellantSlice(Model):
    """Bang-bang maps, with a row for each ΔL and a column for each η.

    A point that a partial atlas could answer only by solving is null.
    """

    delta_l: list[float] = Field(description="The ΔL of each row, in radians.")
    eta: list[float] = Field(description="The η of each column.")
    source: list[_Source | None] = Field(description="How each row was found; null if it is empty.")
    lambda_0: _Map = Field(description="λ0: the costate of time, which sets the switches.")
    lambda_1: _Map = Field(description="λ1. Beside a jump it is that of the nearest node.")
    burn_fraction: _Map = Field(description="J / (a_max ΔL): the mean throttle.")
    burns: list[list[int | None]] = Field(
        description="The number of burns at the nearest node. Null past the table."
    )
    atlas: AtlasChecksum


def min_time_slice(query: MinTimeSliceQuery, atlas: Atlas) -> MinTimeSlice:
    """Sample `Atlas.min_time`."""
    chi = _axis(atlas, "chi", query.chi_min, query.chi_max, query.points, query.spacing)
    found = atlas.min_time(chi=chi)
    columns = {name: values.tolist() for name, values in found._asdict().items()}
    return MinTimeSlice(**columns, atlas=atlas.info.checksum)


def min_propellant_slice(query: MinPropellantSliceQuery, atlas: Atlas) -> MinPropellantSlice:
    """Sample `Atlas.min_propellant` wherever it needs no solver, and count the burns."""
    delta_l = _axis(
        atlas, "delta_l", query.delta_l_min, query.delta_l_max, query.delta_l_points, query.spacing
    )
    eta = _axis(atlas, "eta", query.eta_min, query.eta_max, query.eta_points, "linear")
    table = atlas.contents.min_propellant
    interpolant = _interpolant(table)
    points = np.meshgrid(delta_l, eta, indexing="ij")
    tabulated = _within(table.delta_l, points[0]) & _within(table.eta, points[1])
    covered = tabulated | interpolant.is_complete
    estimate = interpolant.estimate(*(values[covered] for values in points))
    sources = np.where(tabulated.any(axis=1), "table", "asymptotic")
    has_values = np.count_nonzero(covered, axis=1) > 0
    return MinPropellantSlice(
        delta_l=delta_l.tolist(),
        eta=eta.tolist(),
        source=_spread(sources[has_values], has_values),
        burns=_spread(_burns(table, *(values[tabulated] for values in points)), tabulated),
        **{name: _spread(values, covered) for name, values in estimate._asdict().items()},
        atlas=atlas.info.checksum,
    )


def _axis(
    atlas: Atlas, name: str, first: float, last: float, points: int, spacing: _Spacing
) -> Array:
    valid = atlas.info.ranges[name]
    check_range(f"{name}_min", first, valid.min, valid.max)
    check_range(f"{name}_max", last, valid.min, valid.max)
    if first >= last:
        message = Message(
            "`{name}_min` = {first:.10g} is not below `{name}_max` = {last:.10g}, so the slice is "
            "empty.",
            "Lower `{name}_min` or raise `{name}_max`.",
            name=name,
            first=first,
            last=last,
        )
        raise InvalidRequestError(message, field=f"{name}_min")
    spread = np.geomspace if spacing == "log" else np.linspace
    return np.clip(spread(first, last, points), first, last)


@functools.lru_cache(maxsize=1)
def _interpolant(table: MinPropellantTable) -> MinPropellantMap:
    return MinPropellantMap(table)


def _within(nodes: Array, values: Array) -> NDArray[np.bool_]:
    inside: NDArray[np.bool_] = (values >= nodes[0]) & (values <= nodes[-1])
    return inside


def _burns(table: MinPropellantTable, delta_l: Array, eta: Array) -> NDArray[np.uint8]:
    """The count at the nearest node.

    At η = 0 the thrust never stops, and rounding decides whether the table counts a coast there.
    Those nodes are therefore passed over.
    """
    first_with_coast = int(table.eta[0] == 0.0)
    columns = np.maximum(_nearest(table.eta, eta), first_with_coast)
    return np.where(eta == 0.0, 1, table.burns[_nearest(table.delta_l, delta_l), columns])


def _nearest(nodes: Array, values: Array) -> Any:
    cell, across = Axis(nodes).locate(values)
    return cell + (across > 0.5)


def _spread(values: NDArray[Any], where: NDArray[np.bool_]) -> Any:
    """Nested lists in the shape of `where`, with `values` where it holds and None elsewhere."""
    spread = np.full(where.shape, None)
    spread[where] = values
    return spread.tolist()
