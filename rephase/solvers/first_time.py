"""The one search over the time of flight: the first time at which something is within its limit."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

Excess: TypeAlias = Callable[[float], float]
"""A quantity over its limit, against time. It is infinite where there is no flight."""

_LONGEST_STEP = 2.0

_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))

_DIP_RESOLUTION = 0.01


class _Point(NamedTuple):
    time: float
    excess: float


def first_time(
    excess: Excess, first: float, last: float, resolution: float, shortest_step: float = 0.1
) -> float | None:
    """The first time from `first` to `last` at which `excess` is at most 1, if there is one.

    The scan takes the steps in which an excess that falls as the square of the time would come to
    1, and looks into each dip that it steps over. False position then narrows the bracket.

    Args:
        resolution: The share of the time by which an earlier one may also do.
        shortest_step: That share for the scan. A narrower span of good times is found only if the
            excess dips towards it.
    """
    trail: list[_Point] = []
    point = _Point(first, excess(first))
    while point.excess > 1.0:
        trail.append(point)
        if len(trail) > 2 and _may_reach_limit(trail[-3:], 1.0):
            point = _lowest(excess, trail[-3:], enough=1.0)
            if point.excess <= 1.0:
                break
        time, value = trail[-1]
        if time >= last:
            return None
        time = min(time * min(max(math.sqrt(value), 1.0 + shortest_step), _LONGEST_STEP), last)
        point = _Point(time, excess(time))
    earlier = [each for each in trail if each.time < point.time]
    return _narrowed(excess, earlier[-1], point, resolution) if earlier else first


def time_of_least(value: Excess, first: float, last: float, step: float) -> float:
    """Where `value` is least, by a scan in shares `step` of the time and a search of its dips."""
    count = max(math.ceil(math.log(last / first) / math.log1p(step)), 1)
    times = [first * (last / first) ** (index / count) for index in range(count)]
    points = [_Point(time, value(time)) for time in [*times, last]]
    least = min(point.excess for point in points)
    dips = [
        _lowest(value, three, enough=0.0)
        for three in zip(points, points[1:], points[2:], strict=False)
        if _may_reach_limit(three, least)
    ]
    return min([*points, *dips], key=lambda point: point.excess).time


def _may_reach_limit(three: Sequence[_Point], limit: float) -> bool:
    """Whether there is a dip that would reach the limit, if it went on as steeply as its sides."""
    before, at, after = three
    sides = before.excess, after.excess
    return at.excess < min(sides) and 2.0 * at.excess - max(sides) < limit


def _lowest(value: Excess, three: Sequence[_Point], enough: float) -> _Point:
    """A golden-section search, which stops at a value that is low `enough`."""
    low, best, high = three[0].time, three[1], three[2].time
    while high > (1.0 + _DIP_RESOLUTION) * low and best.excess > enough:
        far = low if best.time / low > high / best.time else high
        time = best.time * (far / best.time) ** _GOLDEN
        trial = _Point(time, value(time))
        best, trial = (trial, best) if trial.excess < best.excess else (best, trial)
        low, high = (trial.time, high) if trial.time < best.time else (low, trial.time)
    return best


def _narrowed(excess: Excess, early: _Point, late: _Point, resolution: float) -> float:
    """By false position in the logarithms, with a bisection whenever that is slow."""
    span = math.inf
    while (width := math.log(late.time / early.time)) > resolution:
        share = 0.5
        if early.excess < math.inf and late.excess > 0.0 and width < 0.7 * span:
            share = math.log(early.excess) / math.log(early.excess / late.excess)
        span, clearance = width, 0.45 * resolution / width
        time = early.time * math.exp(width * min(max(share, clearance), 1.0 - clearance))
        point = _Point(time, excess(time))
        early, late = (early, point) if point.excess <= 1.0 else (point, late)
    return late.time
