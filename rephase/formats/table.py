"""Write a table as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet evaluates text that starts with one of these."""


def write_csv(columns: Mapping[str, Sequence[float] | Sequence[str]]) -> str:
    """RFC 4180, with a header row. Numbers read back exactly, and text is never a formula."""
    file = io.StringIO()
    rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    csv.writer(file).writerows(map(_cell, row) for row in rows)
    return file.getvalue()


def _cell(value: object) -> object:
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value
