"""A batch's results: kept as columns, and given out as rows, JSON or CSV."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar, overload

import numpy as np
import orjson
from numpy.typing import NDArray

from rephase.display import figures, tables
from rephase.errors import RephaseError
from rephase.formats.table import text_cell
from rephase.solvers.elementwise import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = TypeVar("Result")

_CHUNK = 512  # Rows written at a time, so that their Python objects never pile up.


class BatchRow(NamedTuple, Generic[Result]):
    """The answer to one request: exactly one of `result` and `error`."""

    name: str | None
    result: Result | None
    error: RephaseError | None


class Answers(ABC, Generic[Result]):
    """The table that a batch's work fills in. NaN stands for null, and never leaves it."""

    FIGURES: ClassVar[tuple[str, ...]]
    """The first columns of `numbers`, which are those of a table of results."""
    TEXTS: ClassVar[tuple[str, ...]] = ()
    """The columns that follow them there."""

    def __init__(self, count: int, width: int) -> None:
        self.objectives = np.full(count, "", dtype=object)
        self.numbers = np.full((count, width), np.nan)
        self.errors: dict[int, RephaseError] = {}

    @abstractmethod
    def put(self, row: int, result: Result) -> None: ...

    @abstractmethod
    def result(self, row: int) -> Result: ...

    @abstractmethod
    def codes(self, rows: range) -> list[str]:
        """Those of each row's warnings, with spaces between them."""

    @abstractmethod
    def documents(self, rows: range, names: list[str | None]) -> list[bytes]:
        """Each row as JSON."""

    def texts(self, name: str, rows: range) -> list[str]:
        """A column of `TEXTS`."""
        raise KeyError(name)

    def values(self, row: int) -> list[float | None]:
        return [None if math.isnan(each) else each for each in self.numbers[row].tolist()]

    def error_document(self, row: int, name: str | None) -> bytes:
        error = self.errors[row]
        fault = {"code": error.code, "detail": error.detail, "field": error.field} | error.facts
        return orjson.dumps({"name": name, "result": None, "error": fault}, default=float)

    def fail(self, row: int, error: RephaseError) -> None:
        # A traceback would keep its frames alive, for every bad row.
        error.__context__ = error.__cause__ = None
        self.errors[row] = error.with_traceback(None)


class Batch(Sequence[BatchRow[Result]]):
    """A row for each request, in order. Rows are built when asked for."""

    def __init__(
        self, names: list[str | None], answers: Answers[Result], index: Any = None
    ) -> None:
        self._index = index
        self._names = names
        self._answers = answers
        self._header = ["name", "objective", *answers.FIGURES, *answers.TEXTS, "warnings"]
        self._header += ["error_code", "error_detail"]

    @property
    def failed(self) -> int:
        """How many rows have an error."""
        return len(self._answers.errors)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} rows, {self.failed} failed>"

    @overload
    def __getitem__(self, index: int) -> BatchRow[Result]: ...
    @overload
    def __getitem__(self, index: slice) -> list[BatchRow[Result]]: ...
    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...
    def __getitem__(
        self, index: int | slice | str
    ) -> BatchRow[Result] | list[BatchRow[Result]] | NDArray[Any]:
        if isinstance(index, str):
            return self._column(index)
        row = range(len(self))[index]
        if isinstance(row, range):
            return [self[each] for each in row]
        if error := self._answers.errors.get(row):
            return BatchRow(self._names[row], None, error)
        return BatchRow(self._names[row], self._answers.result(row), None)

    def to_arrays(self) -> tables.Arrays:
        """The columns of `to_csv`, as NumPy arrays by name. A row that failed has NaN."""
        return {name: self._column(name) for name in self._header}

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
        if name not in self._header:
            raise KeyError(f"{name!r} is no column of a batch: use {', '.join(self._header)}.")
        if name == "name":
            return np.array(self._names, dtype=object)
        if name in ("error_code", "error_detail"):
            faults = np.full(len(self), "", dtype=object)
            for row, error in answers.errors.items():
                faults[row] = error.code if name == "error_code" else error.detail
            return faults
        if name in answers.FIGURES:
            values = answers.numbers[:, answers.FIGURES.index(name)].copy()
        elif name == "objective":
            values = answers.objectives.copy()
        else:
            values = np.array(self._texts(name, range(len(self))), dtype=object)
        values[list(answers.errors)] = np.nan if name in answers.FIGURES else ""
        return values

    def _texts(self, name: str, rows: range) -> list[str]:
        return self._answers.codes(rows) if name == "warnings" else self._answers.texts(name, rows)

    def to_json(self) -> str:
        """`{"count", "failed", "results": [{"name", "result", "error"}, ...]}`."""
        return b"".join(self.json_chunks()).decode()

    def json_chunks(self) -> Iterator[bytes]:
        """`to_json` in UTF-8, a piece at a time."""
        yield b'{"count":%d,"failed":%d,"results":[' % (len(self), self.failed)
        for rows in self._chunks():
            documents = self._answers.documents(rows, self._names[rows.start : rows.stop])
            yield (b"," if rows.start else b"") + b",".join(documents)
        yield b"]}"

    def to_csv(self) -> str:
        """A line for each row, with its warnings' codes and without the scaled variables."""
        parts = ("".join(self._lines(rows)) for rows in self._chunks())
        return "".join([",".join(self._header), "\r\n", *parts])

    def _chunks(self) -> Iterator[range]:
        return (range(len(self))[start : start + _CHUNK] for start in range(0, len(self), _CHUNK))

    def _lines(self, rows: range) -> Iterator[str]:
        answers, gaps = self._answers, "," * (len(self._header) - 3)
        text = printed(answers.numbers[rows.start : rows.stop, : len(answers.FIGURES)]).decode()
        columns = [text[2:-2].replace("null", "").split("],[")]
        columns += [self._texts(name, rows) for name in (*answers.TEXTS, "warnings")]
        for row, cells in zip(rows, map(",".join, zip(*columns, strict=True)), strict=True):
            name = text_cell(self._names[row] or "")
            if error := answers.errors.get(row):
                yield f"{name},{gaps}{error.code},{text_cell(error.detail)}\r\n"
            else:
                yield f"{name},{answers.objectives[row]},{cells},,\r\n"


def printed(numbers: Array) -> bytes:
    """An array as JSON, with null for NaN: exact, and many times faster than `repr`."""
    return orjson.dumps(np.ascontiguousarray(numbers), option=orjson.OPT_SERIALIZE_NUMPY)
