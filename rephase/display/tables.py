"""Results as columns, and as HTML for a notebook. pandas is loaded only to make a frame."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.display.text import plain

Arrays: TypeAlias = dict[str, NDArray[Any]]

SHOWN_ROWS = 10
"""A notebook shows this many rows of a table, and as many warnings."""


def column(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers with NaN for null, or else objects."""
    if any(isinstance(each, str) for each in values):
        return np.array(values, dtype=object)
    return np.array(values, dtype=float if None in values else None)


def frame(arrays: Arrays, index: Any = None) -> Any:
    """A DataFrame, in which a column of vectors is a column for each component."""
    try:
        import pandas
    except ImportError as error:
        message = "to_frame needs pandas: pip install pandas, or use to_arrays."
        raise ImportError(message) from error

    flat: Arrays = {}
    for name, values in arrays.items():
        if values.ndim == 1:
            flat[name] = values
        else:
            flat |= {f"{name}_{at}": each for at, each in enumerate(values.T)}
    return pandas.DataFrame(flat, index=index)


def brief(value: object) -> str:
    """A value for reading, with its numbers rounded."""
    if isinstance(value, np.ndarray):
        return ", ".join(map(brief, value))
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    return f"{value:.6g}" if isinstance(value, float) else plain(str(value))


def html(title: str, facts: Mapping[str, object], rows: Arrays, warnings: Sequence[str]) -> str:
    """The facts, the first rows and the first warnings. All text is escaped."""
    parts = [f"<strong>{escape(title)}</strong>", _table(facts.items())]
    if count := len(next(iter(rows.values()), ())):
        first = zip(*(values[:SHOWN_ROWS] for values in rows.values()), strict=True)
        parts.append(_table(first, header=rows))
        if count > SHOWN_ROWS:
            parts.append(f"<p>The first {SHOWN_ROWS} of {count:,} rows.</p>")
    parts += [f"<p>Warning: {escape(plain(each))}</p>" for each in warnings[:SHOWN_ROWS]]
    if len(warnings) > SHOWN_ROWS:
        parts.append(f"<p>The first {SHOWN_ROWS} of {len(warnings):,} warnings.</p>")
    # The classes keep Jupyter from typesetting what stands between dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(rows: Iterable[Iterable[object]], header: Iterable[str] = ()) -> str:
    lines = ["".join(f"<th>{escape(name)}</th>" for name in header)]
    lines += ["".join(f"<td>{escape(brief(cell))}</td>" for cell in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines if line) + "</table>"
