"""The convex step: the least ΔV that meets the rows, by Newton's method on the dual.

The dual has one multiplier for each row. They set the prices of each node's sums, and those set
each cell's impulse. So one pass over the cells gives the dual's gradient and Hessian.

Any multipliers also bound the thrust that the rows need. If that is more than there is, the caps
are raised to just over the bound. So there is always a step, and it says how much is missing.
"""

import math
from typing import NamedTuple

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel, summing_subkernel
from rephase.solvers.mean.cells import clear, respond
from rephase.solvers.mean.conditions import CONE, CURVED, DISC, JOINED
from rephase.solvers.mean.legs import Table
from rephase.solvers.mean.workspace import (
    CURVATURE,
    LANE,
    PEAK,
    PRICES,
    REACH,
    SPENT,
    SURPLUS,
    TOTALS,
    VECTOR,
    Workspace,
    at,
)

FULLEST = 0.995
"""The share of the thrust's reach that a step may use: at all of it the primer is infinite."""

_MAX_NEWTON_STEPS, _MAX_LINE_STEPS = 40, 20

_FLATTER = 0.75
"""A line search ends where the slope is under this share of its first."""

_FLOOR_GIVE = 5e-7
"""The floor yields this much for a unit multiplier, which is a metre in low orbit. So a path that
begins on it, and cannot yet thrust, still has a solution."""

_MEAN_SQUARE_GAINS = (1.0, 4.0, 2.5, 2.5, 0.5, 0.5)
"""Of each sum, round a circle."""

_HESSIAN, _GRAMIAN, _FACTOR = range(3)


class Size(NamedTuple):
    """How many nodes and rows are in use, and how many of those are at arrival."""

    nodes: int
    rows: int
    at_arrival: int


class Proximity(NamedTuple):
    """See `cells.respond`."""

    widest: float
    lightness: float


class Pass(NamedTuple):
    """What a pass over the cells finds."""

    ratio: float
    """The factor on the caps."""
    needed: float
    """A lower bound on the factor with which the rows can be met."""
    least_cost: float
    """A lower bound on their cost."""


@subkernel
def prepare(work: Workspace, size: Size, duration: float) -> None:
    """Find the Gramian of the rows under even thrust, which is the metric of the multipliers."""
    lanes, rows, gramian = work.lanes, work.rows, work.matrices[_GRAMIAN]
    clear(lanes, CURVATURE, SPENT, size.nodes)
    for i in range(6):
        diagonal = CURVATURE + i * (i + 3) // 2 * LANE
        for k in range(size.nodes):
            lanes[diagonal + k] = _MEAN_SQUARE_GAINS[i] * work.nodes[k]["span"] / duration
    _assemble(work, size, gramian)
    for i in range(size.rows):
        is_on_path = i >= size.at_arrival or rows[i]["kind"] == CURVED
        gramian[i, i] *= 2.0 if is_on_path else 1.0 + 1e-13
    factor = work.matrices[_FACTOR]
    for i in range(size.rows):
        for j in range(i + 1):
            factor[i, j] = gramian[i, j]
    _factorise(factor, size.rows)


@subkernel
def centre_slacks(work: Workspace, size: Size) -> tuple[float, float]:
    """Put each slack's centre at the nearest point to its row's value. Gives about the ΔV that it
    would take to mend the rest, and what that is worth at the multipliers.
    """
    rows, worth = work.rows, 0.0
    for i in range(size.rows):
        rows[i]["centre"], rows[i]["origin"] = rows[i]["value"], rows[i]["multiplier"]
        rows[i]["multiplier"] = 0.0
    _project(rows, size, work.matrices[_HESSIAN], False)
    for i in range(size.rows):
        row = rows[i]
        if row["kind"] == CURVED and i >= size.at_arrival:
            row["slack"] = 0.0  # The forces were found at the iterate, with its defects open.
        row["centre"], row["multiplier"] = row["slack"], row["origin"]
        is_floor = i >= size.at_arrival and row["kind"] != CURVED
        row["gradient"] = row["slack"] - row["value"] - is_floor * _FLOOR_GIVE * row["multiplier"]
        worth += row["multiplier"] * row["gradient"]
    return _shortfall(work, size), worth


@subkernel
def set_compliance(work: Workspace, size: Size, freely: float) -> None:
    """Let each slack move as its row would under an even ΔV of `freely` for a unit primer."""
    rows, gramian = work.rows, work.matrices[_GRAMIAN]
    for i in range(size.rows):
        if rows[i]["kind"] == JOINED:
            rows[i]["compliance"] = rows[i - 1]["compliance"]
        elif rows[i]["kind"] != CURVED:
            rows[i]["compliance"] = freely * gramian[i, i]


@subkernel
def solve(
    work: Workspace,
    size: Size,
    near: Proximity,
    ratio: float,
    tolerance: float,
    ceiling: float,
    hopeless: float,
) -> tuple[Pass, int]:
    """Damped Newton steps, until a ΔV of `tolerance` would meet the rows, or their cost is known
    to be over `ceiling`, or the thrust that they need over `hopeless`.

    Gives the last pass, whose impulses are the trial ones, and their number.
    """
    rows, hessian, gramian = work.rows, work.matrices[_HESSIAN], work.matrices[_GRAMIAN]
    found, passes = _pass(work, size, near, ratio), 1
    for _ in range(_MAX_NEWTON_STEPS):
        if found.needed > FULLEST * found.ratio:
            if not found.needed < hopeless:
                break
            found, passes = _pass(work, size, near, found.needed / FULLEST**1.5), passes + 1
        shortfall = _shortfall(work, size)
        if not shortfall > tolerance or found.least_cost > ceiling:
            break
        # Where no cell responds the curvature is zero, and the damping sets the step's length.
        damping = shortfall / max(_primer_size(rows, size, gramian), 1.0)
        _assemble(work, size, hessian)
        _project(rows, size, hessian, True)
        _add_feeds(work, size, hessian)
        for i in range(size.rows):
            rows[i]["origin"], work.scratch[i] = rows[i]["multiplier"], rows[i]["gradient"]
            for j in range(i + 1):
                hessian[i, j] += damping * gramian[i, j]
        _factorise(hessian, size.rows)
        first_slope = _forward_substitute(hessian, size.rows, work.scratch)
        _back_substitute(hessian, size.rows, work.scratch)
        for i in range(size.rows):
            rows[i]["step"] = work.scratch[i]
        found, tried = _line_search(work, size, near, found.ratio, first_slope)
        passes += tried
    return found, passes


@inline_subkernel
def _line_search(
    work: Workspace, size: Size, near: Proximity, ratio: float, first_slope: float
) -> tuple[Pass, int]:
    """Go along the step until the slope is flatter, by extrapolation and secants."""
    rows, length, tried = work.rows, 1.0, 0
    low, at_low, high, at_high = 0.0, first_slope, math.inf, 0.0
    while True:
        for i in range(size.rows):
            rows[i]["multiplier"] = rows[i]["origin"] + length * rows[i]["step"]
        found, slope, tried = _pass(work, size, near, ratio), 0.0, tried + 1
        for i in range(size.rows):
            slope += rows[i]["gradient"] * rows[i]["step"]
        is_done = not abs(slope) > _FLATTER * first_slope or tried == _MAX_LINE_STEPS
        if is_done or (slope > 0.0 and found.needed > ratio):
            return found, tried
        if slope > 0.0:
            low, at_low = length, slope
        else:
            high, at_high = length, slope
        if high == math.inf:
            length *= first_slope / max(first_slope - slope, 0.25 * first_slope)
        else:
            # The slope falls slowly until cells begin to respond, so the secant stops short.
            length = low + (high - low) * min(max(at_low / (at_low - at_high), 0.3), 0.7)


@subkernel
def _pass(work: Workspace, size: Size, near: Proximity, ratio: float) -> Pass:
    """Set the trial impulses and each row's gradient, at the rows' multipliers."""
    lanes, rows, count = work.lanes, work.rows, size.nodes
    clear(lanes, PRICES, TOTALS, count)
    for i in range(size.rows):
        influence, multiplier = work.influence[i], rows[i]["multiplier"]
        for k in range(count):
            for a in range(6):
                lanes[at(a, PRICES + k)] += multiplier * influence[at(a, k)]
    respond(work.cells, lanes, count, ratio, near.widest, near.lightness)
    _project(rows, size, work.matrices[_HESSIAN], False)
    unsure = 0.0
    for i in range(size.rows):
        row = rows[i]
        if row["feed"] != 0.0:
            row["slack"] -= row["compliance"] * row["feed"] * lanes[PRICES + row["source"]]
            lanes[TOTALS + row["source"]] -= row["feed"] * row["slack"]
            lanes[CURVATURE + row["source"]] += row["compliance"] * row["feed"] ** 2
        if row["kind"] == CURVED:
            unsure += row["slack"] ** 2 / row["compliance"]
    demand, yielded = -unsure, 0.0
    for i in range(size.rows):
        row = rows[i]
        met = inner(work.influence[i], lanes, TOTALS, count)
        row["gradient"] = row["slack"] - row["base"] - met
        demand -= row["multiplier"] * row["base"]
        yielded += 0.0 if row["kind"] == CURVED else row["multiplier"] * row["slack"]
    demand += min(yielded, 0.0)  # Every set holds the origin.
    reach, surplus, peak = 0.0, 0.0, 1.0
    for k in range(count):
        reach, surplus = reach + lanes[REACH + k], surplus + lanes[SURPLUS + k]
        peak = max(peak, lanes[PEAK + k])
    return Pass(
        ratio,
        demand / reach if demand > 0.0 else 0.0,
        max(demand - surplus, demand / peak) - 2.0 * unsure,
    )


@inline_subkernel
def _add_feeds(work: Workspace, size: Size, hessian: Array) -> None:
    """Add the Hessian's terms that join each slack that feeds a force to the other rows."""
    for m in range(size.at_arrival, size.rows):
        row = work.rows[m]
        gain = row["compliance"] * row["feed"]
        for i in range(size.rows if gain != 0.0 else 0):
            term = gain * work.influence[i, row["source"]]
            hessian[max(i, m), min(i, m)] += 2.0 * term if i == m else term


@subkernel
def _project(rows: Table, size: Size, hessian: Array, with_hessian: bool) -> None:
    """Set each slack at the multipliers, and perhaps add its derivative to the Hessian."""
    for i in range(size.rows):
        row = rows[i]
        row["slack"] = row["centre"] - row["compliance"] * row["multiplier"]
    for i in range(size.rows):
        row = rows[i]
        if row["kind"] in (DISC, CONE):
            _project_round(rows, i, hessian, with_hessian)
        elif row["kind"] != JOINED:
            if with_hessian and row["low"] < row["slack"] < row["high"]:
                hessian[i, i] += row["compliance"]
            row["slack"] = min(max(row["slack"], row["low"]), row["high"])


@inline_subkernel
def _project_round(rows: Table, i: int, hessian: Array, with_hessian: bool) -> None:
    """On to a disc, or a cone whose first row is its radius (Bauschke and Combettes, 29.12)."""
    is_cone, compliance = rows[i]["kind"] == CONE, rows[i]["compliance"]
    m = i + 1 if is_cone else i
    x, y = rows[m]["slack"], rows[m + 1]["slack"]
    length, radius = (
        math.sqrt(x * x + y * y) + 1e-300,
        rows[i]["slack"] if is_cone else rows[i]["high"],
    )
    across, along, mixed = 1.0, 1.0, 0.0
    if length > radius:
        along = mixed = 0.5 if is_cone and length > -radius else 0.0
        radius = along * (length + radius) if is_cone else radius
        across = radius / length
    rows[m]["slack"], rows[m + 1]["slack"] = across * x, across * y
    x, y = x / length, y / length
    if with_hessian:
        hessian[m, m] += compliance * (across + (along - across) * x * x)
        hessian[m + 1, m] += compliance * (along - across) * x * y
        hessian[m + 1, m + 1] += compliance * (across + (along - across) * y * y)
    if is_cone:
        rows[i]["slack"] = radius
        for j in range(i, i + 3):
            rows[j]["slack"] -= _FLOOR_GIVE * rows[j]["multiplier"]
            hessian[j, j] += _FLOOR_GIVE if with_hessian else 0.0
        if with_hessian:
            hessian[i, i] += compliance * along
            hessian[m, i] += compliance * mixed * x
            hessian[m + 1, i] += compliance * mixed * y


@subkernel
def _assemble(work: Workspace, size: Size, matrix: Array) -> None:
    """The lower triangle of Σ G W Gᵀ over the nodes, for their curvatures W and influences G."""
    lanes, product = work.lanes, work.scratch
    for i in range(size.rows):
        # No node has any influence on a row of an earlier one.
        influence = work.influence[i]
        count = (
            size.nodes
            if i < size.at_arrival
            else work.rows[i]["source"] // VECTOR * VECTOR + VECTOR
        )
        for k in range(count):
            for a in range(6):
                total = 0.0
                for b in range(6):
                    entry = a * (a + 1) // 2 + b if b < a else b * (b + 1) // 2 + a
                    total += lanes[at(entry, CURVATURE + k)] * influence[at(b, k)]
                product[at(a, k)] = total
        for j in range(i + 1):
            matrix[i, j] = inner(work.influence[j], product, 0, count)


@summing_subkernel
def inner(a: Array, b: Array, first: int, count: int) -> float:
    """Of the six lanes of `a`, and those of `b` from the offset `first`."""
    total = 0.0
    for k in range(count):
        for i in range(6):
            total += a[at(i, k)] * b[at(i, first + k)]
    return total


@inline_subkernel
def _shortfall(work: Workspace, size: Size) -> float:
    for i in range(size.rows):
        work.scratch[i] = work.rows[i]["gradient"]
    return math.sqrt(_forward_substitute(work.matrices[_FACTOR], size.rows, work.scratch))


@inline_subkernel
def _primer_size(rows: Table, size: Size, gramian: Array) -> float:
    """Its root mean square over the flight."""
    total = 0.0
    for i in range(size.rows):
        row = 0.5 * gramian[i, i] * rows[i]["multiplier"]
        for j in range(i):
            row += gramian[i, j] * rows[j]["multiplier"]
        total += 2.0 * row * rows[i]["multiplier"]
    return math.sqrt(max(total, 0.0))


@summing_subkernel
def _factorise(matrix: Array, count: int) -> None:
    """Cholesky's factor in place, with the inverse of its diagonal. A pivot that rounding has
    emptied is kept just positive."""
    for i in range(count):
        for j in range(i + 1):
            total = matrix[i, j]
            for m in range(j):
                total -= matrix[i, at(0, m)] * matrix[j, at(0, m)]
            if j < i:
                matrix[i, j] = total * matrix[j, j]
            else:
                matrix[i, i] = 1.0 / math.sqrt(max(total, 1e-14 * matrix[i, i]) + 1e-300)


@inline_subkernel
def _forward_substitute(factor: Array, count: int, vector: Array) -> float:
    """In place. The result is the square of its length."""
    square = 0.0
    for i in range(count):
        total = vector[i]
        for j in range(i):
            total -= factor[i, j] * vector[j]
        vector[i] = total * factor[i, i]
        square += vector[i] * vector[i]
    return square


@inline_subkernel
def _back_substitute(factor: Array, count: int, vector: Array) -> None:
    for i in range(count - 1, -1, -1):
        vector[i] *= factor[i, i]
        for j in range(i):
            vector[j] -= factor[i, j] * vector[i]
