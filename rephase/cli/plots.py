"""The file of --plot. Matplotlib is optional, and is loaded only to draw one."""

import io
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from rephase.cli.files import OutputFile
from rephase.display import figures
from rephase.errors import InvalidRequestError

_FORMATS = (".png", ".svg", ".pdf")

_SAMPLES = 4000
"""Several to a pixel, and enough to hold both ends of each of many burns."""


class FigureFile:
    """The file of --plot."""

    def __init__(self, path: Path, *keep: Path | None) -> None:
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
        self._file = OutputFile(path, "--plot", keep)

    @classmethod
    def of(cls, path: Path | None, *keep: Path | None) -> Self | None:
        return None if path is None else cls(path, *keep)

    def save(self, draw: Callable[..., None], *results: object, title: str | None = None) -> None:
        image = io.BytesIO()
        figures.render(draw, *results, title=title).savefig(image, format=self._suffix[1:])
        self._file.write(image.getvalue())


def samples_for(figure: FigureFile | None, samples: int | None) -> int | None:
    return _SAMPLES if figure and samples is None else samples
