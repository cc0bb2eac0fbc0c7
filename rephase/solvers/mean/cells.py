"""The loops over all the cells. In each, the inner loop runs along the lanes of the nodes."""

import math

from rephase.solvers.elementwise import Array
from rephase.solvers.jit import inline_subkernel, subkernel
from rephase.solvers.mean.gauss import Gains, added, gains, sums_of, true_longitude
from rephase.solvers.mean.workspace import (
    CAP,
    CELLS,
    COS,
    CURVATURE,
    DELAY,
    DUTY,
    ETA,
    FULL,
    GAINS,
    IMPULSE,
    LANE,
    LARGEST,
    OPEN,
    PEAK,
    PRICES,
    PRIMER,
    REACH,
    SHARE,
    SIN,
    SPENT,
    SURPLUS,
    TOTALS,
    TRIAL,
    F,
    G,
    at,
    put_sums,
    sums_at,
)

_LEAST_DUTY = 1e-3
"""Of the mean, so that a cell can win its share back."""


@inline_subkernel
def clear(lanes: Array, first: int, last: int, count: int) -> None:
    """Zero the lanes from one offset up to another."""
    zero = 0.0 * count  # For a constant, LLVM would call `memset`, which takes far longer.
    for offset in range(first, last, LANE):
        for k in range(count):
            lanes[at(0, offset + k)] = zero


@subkernel
def find_gains(cells: Array, lanes: Array, count: int, radial: float, normal: float) -> None:
    """Set each cell's gains, and each node's sums and ΔV. A barred axis has the factor 0."""
    clear(lanes, TOTALS, CURVATURE, count)
    clear(lanes, SPENT, REACH, count)
    for j in range(CELLS):
        cell = cells[j]
        for k in range(count):
            f, g = lanes[F + k], lanes[G + k]
            cos, sin = true_longitude(cell[COS + k], cell[SIN + k], f, g, lanes[ETA + k])
            own, late = gains(cos, sin, f, g, lanes[ETA + k]), 3.0 * cell[DELAY + k]
            gain = Gains(
                radial * own.along_r,
                own.along_t,
                radial * (own.phase_r + late * own.along_r),
                own.phase_t + late * own.along_t,
                radial * own.f_r,
                own.f_t,
                radial * own.g_r,
                own.g_t,
                normal * own.h_n,
                normal * own.k_n,
            )
            _put_gains(cell, GAINS + k, gain)
            r, t, n = _impulse_at(cell, IMPULSE + k)
            _add_sums(lanes, k, gain, r, t, n)
            lanes[SPENT + k] += math.sqrt(r * r + t * t + n * n)


@subkernel
def find_caps(cells: Array, lanes: Array, count: int) -> None:
    for j in range(CELLS):
        cell = cells[j]
        for k in range(count):
            cap = lanes[FULL + k] * cell[SHARE + k] * cell[OPEN + k] * cell[DUTY + k]
            cell[CAP + k] = _smaller(cap, lanes[LARGEST + k])


@subkernel
def respond(
    cells: Array, lanes: Array, count: int, ratio: float, widest: float, lightness: float
) -> None:
    """Set each cell's trial impulse at the nodes' prices, and the nodes' sums and curvature.

    The impulse minimises |v| − primer · v + |v − v̄|² / (2 scale), within `ratio` times the cap.
    It is a soft threshold. The scale is `lightness` times that cap or `widest`, if that is less.
    """
    clear(lanes, TOTALS, F, count)
    for j in range(CELLS):
        cell = cells[j]
        for k in range(count):
            gain, price = _gains_at(cell, GAINS + k), sums_at(lanes, PRICES + k)
            apsidal, normal = price.apsidal, price.normal
            r = price.along * gain.along_r + price.phase * gain.phase_r
            t = price.along * gain.along_t + price.phase * gain.phase_t
            r += apsidal.real * gain.f_r + apsidal.imag * gain.g_r
            t += apsidal.real * gain.f_t + apsidal.imag * gain.g_t
            n = normal.real * gain.h_n + normal.imag * gain.k_n
            primer, cap = math.sqrt(r * r + t * t + n * n), cell[CAP + k]
            cell[PRIMER + k] = primer
            lanes[REACH + k] += cap * primer
            lanes[PEAK + k] = _larger(lanes[PEAK + k], primer if cap > 0.0 else 0.0)
            lanes[SURPLUS + k] += cap * _larger(primer - 1.0, 0.0)

            cap *= ratio
            scale, was = lightness * _smaller(cap, widest), _impulse_at(cell, IMPULSE + k)
            r, t, n = was[0] + scale * r, was[1] + scale * t, was[2] + scale * n
            pull = math.sqrt(r * r + t * t + n * n)
            size, inverse = _smaller(_larger(pull - scale, 0.0), cap), 1.0 / (pull + 1e-300)
            r, t, n = inverse * r, inverse * t, inverse * n
            cell[TRIAL + k], cell[TRIAL + LANE + k] = size * r, size * t
            cell[TRIAL + 2 * LANE + k] = size * n
            _add_sums(lanes, k, gain, size * r, size * t, size * n)
            lanes[SPENT + k] += size
            across = scale * size * inverse
            along = (scale if (size > 0.0) & (size < cap) else 0.0) - across
            _add_curvature(lanes, CURVATURE + k, gain, across, along, (r, t, n))


@subkernel
def take_step(cells: Array, count: int, share: float) -> None:
    """Move the impulses this share of the way to the trial ones."""
    for j in range(CELLS):
        cell = cells[j]
        for k in range(count):
            for axis in range(3):
                own, trial = at(axis, IMPULSE + k), at(axis, TRIAL + k)
                cell[own] += share * (cell[trial] - cell[own])


@subkernel
def share_duty(cells: Array, k: int, duty: float, step: float) -> None:
    """Move a node's allowance of thrust towards the cells whose primer is the furthest over 1.

    It is a step of mirror ascent, which multiplies each duty by a power of its primer.
    """
    for j in range(CELLS):
        gain = max(cells[j, PRIMER + k], 1.0) ** step
        cells[j, DUTY + k] = gain * max(cells[j, DUTY + k], _LEAST_DUTY * duty) + 1e-15
    for _ in range(CELLS):  # What a full cell cannot take goes to the others.
        full = other = 0.0
        for j in range(CELLS):
            own, time = cells[j, DUTY + k], cells[j, SHARE + k] * cells[j, OPEN + k]
            full, other = (full + time, other) if own == 1.0 else (full, other + own * time)
        factor, most = max(duty - full, 1e-300) / (other + 1e-300), 0.0
        for j in range(CELLS):
            own = cells[j, DUTY + k] * (1.0 if cells[j, DUTY + k] == 1.0 else factor)
            cells[j, DUTY + k], most = min(own, 1.0), max(most, own)
        if most <= 1.0:
            break


@inline_subkernel
def size_of(cell: Array, k: int) -> float:
    """That of the cell's impulse at a node."""
    r, t, n = _impulse_at(cell, IMPULSE + k)
    return math.sqrt(r * r + t * t + n * n)


@inline_subkernel
def _larger(a: float, b: float) -> float:
    """One instruction, which `max` is not, as it has to care for NaN."""
    return a if a > b else b


@inline_subkernel
def _smaller(a: float, b: float) -> float:
    return a if a < b else b


@inline_subkernel
def _impulse_at(cell: Array, first: int) -> tuple[float, float, float]:
    return cell[first], cell[first + LANE], cell[first + 2 * LANE]


@inline_subkernel
def _gains_at(cell: Array, first: int) -> Gains:
    a, b = _impulse_at(cell, first), _impulse_at(cell, first + 3 * LANE)
    c = _impulse_at(cell, first + 6 * LANE)
    return Gains(a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2], cell[first + 9 * LANE])


@inline_subkernel
def _put_gains(cell: Array, i: int, gain: Gains) -> None:
    cell[i], cell[i + LANE], cell[i + 2 * LANE], cell[i + 3 * LANE] = gain[:4]
    cell[i + 4 * LANE], cell[i + 5 * LANE], cell[i + 6 * LANE], cell[i + 7 * LANE] = gain[4:8]
    cell[i + 8 * LANE], cell[i + 9 * LANE] = gain[8:]


@inline_subkernel
def _add_sums(lanes: Array, k: int, gain: Gains, r: float, t: float, n: float) -> None:
    put_sums(lanes, TOTALS + k, added(sums_at(lanes, TOTALS + k), 1.0, sums_of(gain, r, t, n)))


@inline_subkernel
def _add_curvature(
    lanes: Array,
    i: int,
    gain: Gains,
    across: float,
    along: float,
    unit: tuple[float, float, float],
) -> None:
    """Add G (across · I + along · u uᵀ) Gᵀ to the lower triangle that begins at lane `i`."""
    r, t, n = unit
    rr, rt, tt = across + along * r * r, along * r * t, across + along * t * t
    rn, tn, nn = along * r * n, along * t * n, across + along * n * n
    _add_row(lanes, i, 1, gain, gain.along_r, gain.along_t, rr, rt, tt)
    _add_row(lanes, i + LANE, 2, gain, gain.phase_r, gain.phase_t, rr, rt, tt)
    _add_row(lanes, i + 3 * LANE, 3, gain, gain.f_r, gain.f_t, rr, rt, tt)
    _add_row(lanes, i + 6 * LANE, 4, gain, gain.g_r, gain.g_t, rr, rt, tt)
    _add_in_plane(lanes, i + 10 * LANE, 4, gain, gain.h_n * rn, gain.h_n * tn)
    _add_in_plane(lanes, i + 15 * LANE, 4, gain, gain.k_n * rn, gain.k_n * tn)
    lanes[i + 14 * LANE] += nn * gain.h_n * gain.h_n
    lanes[i + 19 * LANE] += nn * gain.k_n * gain.h_n
    lanes[i + 20 * LANE] += nn * gain.k_n * gain.k_n


@inline_subkernel
def _add_row(
    lanes: Array, i: int, n: int, gain: Gains, r: float, t: float, rr: float, rt: float, tt: float
) -> None:
    _add_in_plane(lanes, i, n, gain, rr * r + rt * t, rt * r + tt * t)


@inline_subkernel
def _add_in_plane(lanes: Array, i: int, n: int, gain: Gains, r: float, t: float) -> None:
    """Add the first `n` sums of an impulse in the plane to the lanes from `i`."""
    lanes[i] += gain.along_r * r + gain.along_t * t
    if n > 1:
        lanes[i + LANE] += gain.phase_r * r + gain.phase_t * t
    if n > 2:
        lanes[i + 2 * LANE] += gain.f_r * r + gain.f_t * t
    if n > 3:
        lanes[i + 3 * LANE] += gain.g_r * r + gain.g_t * t
