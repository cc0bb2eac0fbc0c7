"""The windows of --no-burn: typed, or the rows of a CSV file."""

import os
from pathlib import Path

from rephase.cli import files
from rephase.cli.line import Body
from rephase.errors import InvalidRequestError

_ENDS = ("start", "end")
_HEADINGS = [end + suffix for suffix in ("", "_utc", "_time") for end in _ENDS]


def span_or_file(text: str) -> str | Path:
    # `Path.exists` raises for a name that is too long, where `os.path` answers.
    is_there = os.path.exists(text) and not os.path.isdir(text)  # noqa: PTH110, PTH112
    return Path(text) if is_there or text == "-" or text.lower().endswith(".csv") else text


def read(values: list[str | Path], flag: str) -> list[Body]:
    windows = []
    for value in values:
        windows += _from_file(value, flag) if isinstance(value, Path) else [_typed(value, flag)]
    return windows


def _typed(text: str, flag: str) -> Body:
    if len(ends := text.split("/")) != 2:
        raise InvalidRequestError(
            f"{flag} {text!r} is not two dates with a slash between them, nor a file. Write it "
            "like 2027-03-01T12:00Z/2027-03-02T00:00Z.",
            field=flag,
        )
    return {"start": ends[0].strip(), "end": ends[1].strip()}


def _from_file(path: Path, flag: str) -> list[Body]:
    from pydantic import ValidationError

    from rephase.formats.table import read_table
    from rephase.planning.common.validation import describe
    from rephase.planning.flight.constraints import NoBurnWindow

    data, windows = files.read(path, flag), []
    where = name = f"{flag} {str(path)!r}"
    try:
        table = read_table(data, _HEADINGS)
        columns = {end: _column(end, list(table.columns)) for end in _ENDS}
        for line, cells in zip(table.lines, list(table.rows()), strict=True):
            where = f"{name}, line {line}"
            windows.append({end: cells[each] for end, each in columns.items() if each in cells})
            NoBurnWindow.model_validate(windows[-1])
    except ValidationError as invalid:
        raise InvalidRequestError(
            f"{where}: {describe(invalid.errors())[0].detail}", field=flag
        ) from None
    except InvalidRequestError as error:
        raise InvalidRequestError(f"{where}: {error.detail}", field=flag) from None
    return windows


def _column(end: str, columns: list[str]) -> str:
    """The column of one end. A second like it may hold the time of day, and is no mere note."""
    alike = [each for each in columns if each.partition("_")[0] == end]
    if len(alike) != 1 or alike[0] not in _HEADINGS:
        raise InvalidRequestError(
            f"The file needs one column headed {end!r}, with both the date and the time."
        )
    return alike[0]
