"""The file of --plot. Matplotlib is optional, and is loaded only to draw one."""

import io
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from rephase.cli.line import Body, CommandLine
from rephase.cli.options import PLOT, SAMPLES
from rephase.display import figures
from rephase.errors import InvalidRequestError

_FORMATS = (".png", ".svg", ".pdf")

_SAMPLES = 4000
"""Several to a pixel, and enough to hold both ends of each of many burns."""


class FigureFile:
    """The file of --plot."""

    def __init__(self, line: CommandLine, path: Path) -> None:
        self._suffix = path.suffix.lower()
        if self._suffix not in _FORMATS:
            raise InvalidRequestError(
                f"--plot {str(path)!r} names no format: end it in {', '.join(_FORMATS)}.",
                field="--plot",
            )
        if find_spec("matplotlib") is None:
            raise InvalidRequestError(
                "--plot needs Matplotlib, the `plot` extra: pip install matplotlib", field="--plot"
            )
        self._file = line.output(path, "--plot")

    def save(self, draw: Callable[..., None], *results: object, title: str | None = None) -> None:
        image = io.BytesIO()
        figures.render(draw, *results, title=title).savefig(image, format=self._suffix[1:])
        self._file.write(image.getvalue())


def figure_file(line: CommandLine) -> FigureFile | None:
    return None if (path := line[PLOT]) is None else FigureFile(line, path)


def samples(line: CommandLine) -> Body:
    """The request's `samples`, which a figure needs."""
    return line.body(SAMPLES) or ({"samples": _SAMPLES} if PLOT in line else {})
