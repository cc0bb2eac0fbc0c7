"""The files that `rephase plan` writes."""

from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

import rephase
from rephase.cli.line import CommandLine
from rephase.cli.option import Option, choice, group
from rephase.cli.options import FILE_LABELS, OUTPUT, frame_of
from rephase.cli.terminal import note
from rephase.errors import InvalidRequestError, RephaseError

_Format: TypeAlias = Literal["opm", "oem", "ocm", "csv"]
_Frame: TypeAlias = Literal["EME2000", "GCRF", "ICRF", "ITRF", "MOD", "TEME", "TOD"]

_PATHS = OUTPUT.but(help="A file to write. Repeat it for more.").repeated()
_FORMAT = choice("--format", _Format, "Default: the ending of --output.", stands_for=("format",))
FILES = group(
    "Files",
    _PATHS,
    _FORMAT,
    Option("--output-frame", "Default: EME2000.", _Frame, {"parser": frame_of}, fills="frame"),
    FILE_LABELS,
)


class PlanFiles:
    """Files to be written once there is a plan. Their paths and formats are checked at once."""

    def __init__(self, line: CommandLine) -> None:
        if _PATHS not in line:
            line.refuse("describes a file: add --output FILE", FILES)
        self._files = [
            (line.output(path, "--output"), _format_of(path, line[_FORMAT]))
            for path in line[_PATHS] or ()
        ]
        self._labels = line.body(FILES)

    def write(self, plan: "rephase.FlightPlan", **seconds: Any) -> list["rephase.PlanWarning"]:
        """The files' own warnings. A failure is raised only when the other files are written."""
        warnings: list[rephase.PlanWarning] = []
        failures = []
        for file, format in self._files:
            try:
                exported = rephase.export_flight(plan, format, **self._labels, **seconds)
                file.write(exported.text.encode())
            except RephaseError as error:
                failures.append(error)
                note(f"Did not write {file.path}")
                continue
            note(f"Wrote {file.path}")
            warnings += [w for w in exported.warnings if w not in plan.warnings + warnings]
        if failures:
            raise failures[0]
        return warnings


def _format_of(path: Path, format: str | None) -> _Format:
    formats: tuple[_Format, ...] = get_args(_Format)
    wanted = (path.suffix.lower()[1:], format)
    if (
        chosen := next((each for name in wanted for each in formats if each == name), None)
    ) is None:
        raise InvalidRequestError(
            f"--output {str(path)!r} names no format: end it in .opm, .oem, .ocm or .csv, or add "
            "--format.",
            field="--output",
        )
    if format not in (None, chosen):
        raise InvalidRequestError(
            f"--format {format} contradicts --output {str(path)!r}: change one.", field="--format"
        )
    return chosen
