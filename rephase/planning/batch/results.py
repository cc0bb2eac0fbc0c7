"""A batch's results: kept as columns, and given out as rows, JSON or CSV."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
import orjson
from numpy.typing import NDArray

from rephase.display import figures, tables
from rephase.errors import RephaseError
from rephase.formats.table import text_cell
from rephase.planning.batch.columns import Rows
from rephase.planning.rephasing.models import Estimate, InitialCostates, Scaled
from rephase.solvers.elementwise import Array, Real

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = [
    name
    for name in Estimate.model_fields
    if name not in ("objective", "warnings", "scaled", "atlas")
]
_SCALED = [name for name in Scaled.model_fields if name != "costates"]
_COSTATES = list(InitialCostates.model_fields)
_CSV_HEADER = ["name", "objective", *_FIGURES, "warnings", "error_code", "error_detail"]


def _members(names: list[str]) -> str:
    return ",".join(f'"{name}":%b' for name in names)


# Filling a template in is three times faster than building a row's dictionaries to dump them.
_JSON_ROW = (
    f'{{"name":%b,"result":{{{_members(["objective", *_FIGURES, "warnings"])},'
    f'"scaled":{{{_members(_SCALED)},"costates":{{{_members(_COSTATES)}}}}},'
    '"atlas":%b},"error":null}'
).encode()
_CHUNK = 512  # Rows written at a time, so that their Python objects never pile up.


class BatchRow(NamedTuple):
    """The answer to one request: exactly one of `result` and `error`."""

    name: str | None
    result: Estimate | None
    error: RephaseError | None


class Answers:
    """The table that a batch's work fills in. NaN stands for null, and never leaves it."""

    def __init__(self, count: int, atlas: str) -> None:
        self.atlas = atlas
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

    def __init__(self, names: list[str | None], answers: Answers, index: Any = None) -> None:
        self._index = index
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
    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...
    def __getitem__(self, index: int | slice | str) -> BatchRow | list[BatchRow] | NDArray[Any]:
        if isinstance(index, str):
            return self._column(index)
        row = range(len(self))[index]
        if isinstance(row, range):
            return [self[each] for each in row]
        if error := self._answers.errors.get(row):
            return BatchRow(self._names[row], None, error)
        return BatchRow(self._names[row], Estimate(**self._result(row)), None)

    def to_arrays(self) -> tables.Arrays:
        """The columns of `to_csv`, as NumPy arrays by name. A row that failed has NaN."""
        return {name: self._column(name) for name in _CSV_HEADER}

    def to_frame(self) -> Any:
        """`to_arrays` as a pandas DataFrame, with the index of the one that was given."""
        return tables.frame(self.to_arrays(), self._index)

    def plot(self, title: str | None = None) -> "Figure":
        """A Matplotlib figure of each row's ΔV and time of flight."""
        return figures.render(figures.batch, self, title=title, pyplot=True)

    def _repr_html_(self) -> str:
        facts = {"rows": len(self), "failed": self.failed}
        return tables.html("Batch", facts, self.to_arrays(), [])

    def _column(self, name: str) -> NDArray[Any]:
        answers = self._answers
        if name not in _CSV_HEADER:
            raise KeyError(f"{name!r} is no column of a batch: use {', '.join(_CSV_HEADER)}.")
        if name == "name":
            return np.array(self._names, dtype=object)
        if name in ("error_code", "error_detail"):
            faults = np.full(len(self), "", dtype=object)
            for row, error in answers.errors.items():
                faults[row] = error.code if name == "error_code" else error.detail
            return faults
        if name == "warnings":
            values = np.full(len(self), "", dtype=object)
            for row, warnings in answers.warnings.items():
                values[row] = " ".join(warning["code"] for warning in warnings)
        elif name == "objective":
            values = answers.objectives.copy()
        else:
            values = answers.numbers[:, _FIGURES.index(name)].copy()
        values[list(answers.errors)] = np.nan if name in _FIGURES else ""
        return values

    def to_json(self) -> str:
        """`{"count", "failed", "results": [{"name", "result", "error"}, ...]}`."""
        return b"".join(self.json_chunks()).decode()

    def json_chunks(self) -> Iterator[bytes]:
        """`to_json` in UTF-8, a piece at a time."""
        yield b'{"count":%d,"failed":%d,"results":[' % (len(self), self.failed)
        for rows in self._chunks():
            yield (b"," if rows.start else b"") + b",".join(self._documents(rows))
        yield b"]}"

    def to_csv(self) -> str:
        """A line for each row, with its warnings' codes and without the scaled variables."""
        parts = ("".join(self._lines(rows)) for rows in self._chunks())
        return "".join([",".join(_CSV_HEADER), "\r\n", *parts])

    def _chunks(self) -> Iterator[range]:
        return (range(len(self))[start : start + _CHUNK] for start in range(0, len(self), _CHUNK))

    def _result(self, row: int) -> dict[str, Any]:
        numbers = (None if math.isnan(x) else x for x in self._answers.numbers[row].tolist())
        figures, scaled, costates = (
            dict(zip(names, numbers, strict=False)) for names in (_FIGURES, _SCALED, _COSTATES)
        )
        return {
            "objective": self._answers.objectives[row],
            **figures,
            "warnings": self._answers.warnings.get(row, []),
            "scaled": scaled | {"costates": None if costates["t"] is None else costates},
            "atlas": self._answers.atlas,
        }

    def _documents(self, rows: range) -> list[bytes]:
        answers, span = self._answers, slice(rows.start, rows.stop)
        numbers = [_printed(column)[1:-1].split(b",") for column in answers.numbers[span].T]
        warned = answers.warnings
        cells = zip(
            map(orjson.dumps, self._names[span]),
            orjson.dumps(answers.objectives[span].tolist())[1:-1].split(b","),
            *numbers[: len(_FIGURES)],
            [orjson.dumps(warned[row]) if row in warned else b"[]" for row in rows],
            *numbers[len(_FIGURES) :],
            [orjson.dumps(answers.atlas)] * len(rows),
            strict=True,
        )
        documents = [_JSON_ROW % each for each in cells]
        without_costates = np.flatnonzero(np.isnan(answers.numbers[span, -1])) + rows.start
        for row in {*without_costates.tolist(), *filter(answers.errors.__contains__, rows)}:
            documents[row - rows.start] = orjson.dumps(self._irregular(row), default=float)
        return documents

    def _irregular(self, row: int) -> dict[str, Any]:
        """The document of an error or of no move, which the template does not fit."""
        if error := self._answers.errors.get(row):
            fault = {"code": error.code, "detail": error.detail, "field": error.field}
            return {"name": self._names[row], "result": None, "error": fault | error.facts}
        return {"name": self._names[row], "result": self._result(row), "error": None}

    def _lines(self, rows: range) -> Iterator[str]:
        answers = self._answers
        text = _printed(answers.numbers[rows.start : rows.stop, : len(_FIGURES)]).decode()
        for row, cells in zip(rows, text[2:-2].replace("null", "").split("],["), strict=True):
            name = text_cell(self._names[row] or "")
            if error := answers.errors.get(row):
                yield f"{name},{',' * len(_FIGURES)},,{error.code},{text_cell(error.detail)}\r\n"
            else:
                codes = " ".join([warning["code"] for warning in answers.warnings.get(row, ())])
                yield f"{name},{answers.objectives[row]},{cells},{codes},,\r\n"


def _printed(numbers: Array) -> bytes:
    """An array as JSON, with null for NaN: exact, and many times faster than `repr`."""
    return orjson.dumps(np.ascontiguousarray(numbers), option=orjson.OPT_SERIALIZE_NUMPY)
