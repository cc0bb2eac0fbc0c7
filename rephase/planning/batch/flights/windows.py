"""The no-burn windows of many rows."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rephase.formats import utc
from rephase.planning.batch import cells
from rephase.planning.batch.columns import Mask, Rows
from rephase.planning.batch.flights.legs import Fields
from rephase.planning.common.fields import as_list
from rephase.planning.flight.constraints import MAX_WINDOWS, NoBurnWindow
from rephase.solvers.elementwise import Array

_NAME = "constraints.no_burn"


class Windows(NamedTuple):
    """Rows that were given the same list share it. List 0 is the empty one."""

    list_of: Rows
    """For each row."""
    bounds: Rows
    """Where each list begins among the windows, and where the last ends."""
    instants: Array
    """A start and an end for each window."""
    starts: NDArray[np.object_]
    """As they were given."""

    @classmethod
    def of(cls, fields: Fields) -> Self:
        list_of = np.zeros(len(fields.rows), dtype=np.intp)
        lists: list[list[tuple[object, object]]] = [[]]
        if (has_some := fields.has(_NAME)).any():
            given = fields.columns.lists[_NAME][fields.rows[has_some]].tolist()
            numbers = {}
            for key, each in dict(zip(map(id, given), given, strict=True)).items():
                numbers[key] = len(lists) if (pairs := _pairs(each)) else 0
                lists += [pairs] if pairs else []
            list_of[has_some] = [numbers[id(each)] for each in given]
        dates = [date for pairs in lists for pair in pairs for date in pair]
        bounds = np.cumsum([0, *map(len, lists)])
        return cls(
            list_of, bounds, cells.instants_of(dates).reshape(-1, 2), cells.objects(dates[::2])
        )

    def are_valid(self) -> Mask:
        """For each row."""
        opens, closes = self.instants.T
        faults = np.cumsum(np.append(0, ~((opens < closes) & np.isfinite(closes))))
        return np.asarray(np.diff(faults[self.bounds]) == 0)[self.list_of]

    def of_rows(self, chosen: Rows | Mask) -> Self:
        return self._replace(list_of=self.list_of[chosen])

    def merged(self) -> Self:
        """With each list as `legs.merged` leaves it: in order, and without overlaps."""
        owners = np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))
        dates, ranks = np.unique(self.instants.ravel(), return_inverse=True)
        ranks = ranks.reshape(-1, 2) + len(dates) * owners[:, None]  # No two lists then overlap.
        order = np.argsort(ranks[:, 0])
        opens, closes = ranks[order, 0], np.maximum.accumulate(ranks[order, 1])
        is_first = opens > np.append(-1, closes)[:-1]
        spans = np.column_stack([opens[is_first], closes[np.roll(is_first, -1)]])
        return self._replace(
            bounds=np.searchsorted(owners[is_first], np.arange(len(self.bounds))),
            instants=dates[spans % max(len(dates), 1)],
            starts=self.starts[order[is_first]],
        )

    def seconds(self, row: int, epoch: int) -> Array:
        """A row's windows, counted from an instant."""
        own = self.list_of[row]
        return (self.instants[self.bounds[own] : self.bounds[own + 1]] - epoch) / utc.SECOND

    def outside(self, epoch: utc.Instants, duration: Array) -> tuple[Rows, NDArray[np.object_]]:
        """How many of each row's windows lie outside its flight, and the start of the first."""
        counts, firsts = np.zeros(len(epoch), dtype=np.intp), np.full(len(epoch), None)
        begins, sizes = self.bounds[self.list_of], np.diff(self.bounds)[self.list_of]
        for rank in reversed(range(sizes.max(initial=0))):
            rows = np.flatnonzero(sizes > rank)
            opens, closes = (self.instants[begins[rows] + rank].T - epoch[rows]) / utc.SECOND
            rows = rows[(closes <= 0.0) | (opens >= duration[rows])]
            counts[rows] += 1
            firsts[rows] = self.starts[begins[rows] + rank]
        return counts, firsts


def _pairs(given: object) -> list[tuple[object, object]]:
    windows = given if type(given) is list else as_list(given)
    if not isinstance(windows, list) or len(windows) > MAX_WINDOWS:
        return [("", "")]
    return [_pair(each) for each in windows]


def _pair(window: object) -> tuple[object, object]:
    if isinstance(window, dict) and len(window) == 2:
        return cells.date_text(window.get("start")), window.get("end")
    return (window.start, window.end) if isinstance(window, NoBurnWindow) else ("", "")
