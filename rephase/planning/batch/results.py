"""A batch's results: kept as columns, and given out as rows, JSON or CSV."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
import orjson

from rephase.errors import RephaseError
from rephase.formats.table import text_cell
from rephase.planning.batch.columns import Rows
from rephase.planning.rephasing import Estimate, InitialCostates, Scaled
from rephase.solvers.elementwise import Real

_FIGURES = [
    name for name in Estimate.model_fields if name not in ("objective", "warnings", "scaled")
]
_SCALED = [name for name in Scaled.model_fields if name != "costates"]
_COSTATES = list(InitialCostates.model_fields)
_CSV_HEADER = ["name", "objective", *_FIGURES, "warnings", "error_code", "error_detail"]
_CHUNK = 1024  # Rows written at a time, so that their Python objects never pile up.


class BatchRow(NamedTuple):
    """The answer to one request: exactly one of `result` and `error`."""

    name: str | None
    result: Estimate | None
    error: RephaseError | None


class Answers:
    """The table that a batch's work fills in. NaN stands for null, and never leaves it."""

    def __init__(self, count: int) -> None:
        self.objectives = np.full(count, "", dtype=object)
        self.numbers = np.full((count, len(_FIGURES + _SCALED + _COSTATES)), np.nan)
        self.warnings: dict[int, list[dict[str, str]]] = {}
        self.errors: dict[int, RephaseError] = {}

    def put(
        self, rows: Rows | int, objective: str, fields: Mapping[str, Real], scaled: Scaled
    ) -> None:
        """Record the figures of one row, or arrays of them."""
        self.objectives[rows] = objective
        values = [fields[name] for name in _FIGURES] + [getattr(scaled, name) for name in _SCALED]
        values += [getattr(scaled.costates, name, None) for name in _COSTATES]
        for column, value in enumerate(values):
            if value is not None:
                self.numbers[rows, column] = value

    def warn(self, row: int, code: str, message: str) -> None:
        self.warnings.setdefault(row, []).append({"code": code, "message": message})

    def fail(self, row: int, error: RephaseError) -> None:
        # A traceback would keep its frames alive, for every bad row.
        error.__context__ = error.__cause__ = None
        self.errors[row] = error.with_traceback(None)


class Batch(Sequence[BatchRow]):
    """A row for each request, in order. Rows are built when asked for."""

    def __init__(self, names: list[str | None], answers: Answers) -> None:
        self._names = names
        self._answers = answers

    @property
    def failed(self) -> int:
        """How many rows have an error."""
        return len(self._answers.errors)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} rows, {self.failed} failed>"

    @overload
    def __getitem__(self, index: int) -> BatchRow: ...
    @overload
    def __getitem__(self, index: slice) -> list[BatchRow]: ...
    def __getitem__(self, index: int | slice) -> BatchRow | list[BatchRow]:
        row = range(len(self))[index]
        if isinstance(row, range):
            return [self[each] for each in row]
        if error := self._answers.errors.get(row):
            return BatchRow(self._names[row], None, error)
        numbers = [None if math.isnan(x) else x for x in self._answers.numbers[row].tolist()]
        return BatchRow(self._names[row], Estimate(**self._result(row, numbers)), None)

    def to_json(self) -> str:
        """`{"count", "failed", "results": [{"name", "result", "error"}, ...]}`."""
        parts = (orjson.dumps(list(self._documents(rows)))[1:-1] for rows in self._chunks())
        results = b",".join(parts).decode()
        return f'{{"count":{len(self)},"failed":{self.failed},"results":[{results}]}}'

    def to_csv(self) -> str:
        """A line for each row, with its warnings' codes and without the scaled variables."""
        parts = ("".join(self._lines(rows)) for rows in self._chunks())
        return "".join([",".join(_CSV_HEADER), "\r\n", *parts])

    def _chunks(self) -> Iterator[range]:
        return (range(len(self))[start : start + _CHUNK] for start in range(0, len(self), _CHUNK))

    def _result(self, row: int, numbers: list[Any]) -> dict[str, Any]:
        *figures, a_max, delta_t_f, chi, delta_l, eta, p, f, g, t = numbers
        result = {"objective": self._answers.objectives[row]}
        result.update(zip(_FIGURES, figures, strict=True))
        result["warnings"] = self._answers.warnings.get(row, [])
        result["scaled"] = {
            "a_max": a_max,
            "delta_t_f": delta_t_f,
            "chi": chi,
            "delta_l": delta_l,
            "eta": eta,
            "costates": {"p": p, "f": f, "g": g, "t": t} if delta_l else None,
        }
        return result

    def _documents(self, rows: range) -> Iterator[dict[str, Any]]:
        """Rows for orjson, which writes NaN as null."""
        table, errors = self._answers.numbers[rows.start : rows.stop].tolist(), self._answers.errors
        for row, numbers in zip(rows, table, strict=True):
            if error := errors.get(row):
                fault = {"code": error.code, "detail": error.detail, "field": error.field}
                yield {"name": self._names[row], "result": None, "error": fault | error.facts}
            else:
                yield {
                    "name": self._names[row],
                    "result": self._result(row, numbers),
                    "error": None,
                }

    def _lines(self, rows: range) -> Iterator[str]:
        answers = self._answers
        figures = np.ascontiguousarray(answers.numbers[rows.start : rows.stop, : len(_FIGURES)])
        # orjson prints numbers exactly, and many times faster than the csv module.
        text = orjson.dumps(figures, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        for row, cells in zip(rows, text[2:-2].replace("null", "").split("],["), strict=True):
            name = text_cell(self._names[row] or "")
            if error := answers.errors.get(row):
                yield f"{name},{',' * len(_FIGURES)},,{error.code},{text_cell(error.detail)}\r\n"
            else:
                codes = " ".join([warning["code"] for warning in answers.warnings.get(row, ())])
                yield f"{name},{answers.objectives[row]},{cells},{codes},,\r\n"
