"""What results offer in Python: arrays, frames, a figure, a short repr and a notebook view."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from rephase.display import figures, tables
from rephase.display.tables import Arrays
from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.common.base import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Tabular(Model):
    """A result, or a part of one, that can be read as a table."""

    _TABLES: ClassVar[tuple[str, ...]] = ()
    """The fields that hold tables, the main one first. With none, it is a table itself."""

    def to_arrays(self, table: str | None = None) -> Arrays:
        """The columns of the main table, or of the field `table`, as NumPy arrays by name.

        A missing number is NaN, and warnings are given by their codes.
        """
        if table is None and not self._TABLES:
            return self._own_columns()
        table = self._TABLES[0] if table is None else table
        if table not in self._TABLES:
            remedy = f"use one of {', '.join(self._TABLES)}" if self._TABLES else "leave it out"
            message = Message("`table` {table!r} is unknown", "{what}.", table=table, what=remedy)
            raise InvalidRequestError(message, field="table")
        if (held := getattr(self, table)) is None:
            message = Message(
                "This plan has no {table}", "give its request `samples`.", table=table
            )
            raise InvalidRequestError(message, field="samples")
        if isinstance(held, Model):
            return _samples(held)
        (row_model,) = type(self).model_fields[table].annotation.__args__  # type: ignore[union-attr]
        return _stacked([self._row(each) for each in held]) or {
            name: tables.column([]) for name in row_model.model_fields
        }

    def to_frame(self, table: str | None = None) -> Any:
        """`to_arrays` as a pandas DataFrame."""
        return tables.frame(self.to_arrays(table))

    def _own_columns(self) -> Arrays:
        is_sampled = isinstance(getattr(self, "time_s", None), list)
        return _samples(self) if is_sampled else _stacked([self._row(self)])

    def _row(self, record: Any) -> dict[str, Any]:
        """A record's text, numbers and vectors, and the codes of its warnings."""
        row = {}
        for name, value in record:
            if name == "warnings":
                row[name] = " ".join(each.code for each in value)
            elif _is_scalar(value) or _is_vector(name):
                row[name] = value
        return row

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        for name, value in self:
            if name == "warnings":
                yield name, sorted({each.code for each in value})
            elif isinstance(value, list):
                yield name, _Summary(f"<{len(value)} items>")
            elif isinstance(value, Model):
                yield name, _Summary(f"<{type(value).__name__}>")
            elif value is not None and name != "atlas":
                yield name, _Summary(tables.brief(value)) if isinstance(value, float) else value

    def _repr_html_(self) -> str:
        facts = {name: each for name, each in self if _is_scalar(each) and each is not None}
        facts.pop("atlas", None)
        warnings = [each.message for each in getattr(self, "warnings", ())]
        rows = {} if "delta_v_m_s" in facts and not self._TABLES else self.to_arrays()
        return tables.html(type(self).__name__, facts, rows, warnings)


class Result(Tabular):
    """The answer to a request."""

    _FIGURE: ClassVar[str]
    """The function of `figures` that draws it."""

    def plot(self, title: str | None = None) -> "Figure":
        """Its Matplotlib figure, under a `title` such as the satellite's name."""
        return figures.render(getattr(figures, self._FIGURE), self, title=title, pyplot=True)


class _Summary(str):
    def __repr__(self) -> str:
        return str(self)


def _is_scalar(value: object) -> bool:
    return not isinstance(value, list | tuple | dict | Model)


def _is_vector(name: str) -> bool:
    return name.endswith("_rtn")


def _stacked(rows: list[dict[str, Any]]) -> Arrays:
    shared = [name for name in rows[0] if all(name in row for row in rows)] if rows else []
    return {name: tables.column([row[name] for row in rows]) for name in shared}


def _samples(samples: Any) -> Arrays:
    """The fields that have a value at each time. A history's shadows are spans, and do not."""
    return {
        name: tables.column(values)
        for name, values in samples
        if isinstance(values, list) and name != "shadows_s"
    }
