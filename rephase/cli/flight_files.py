"""The files that `rephase plan` writes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, get_args

import rephase
from rephase.cli.files import OutputFile
from rephase.cli.options import given, option, refuse_flags
from rephase.cli.terminal import note
from rephase.errors import InvalidRequestError, RephaseError

_Format: TypeAlias = Literal["opm", "oem", "ocm", "csv"]
_Frame: TypeAlias = Literal["EME2000", "GCRF", "ICRF", "MOD", "TEME", "TOD"]

_PANEL = "Files"

FLAGS = {"--output", "--format", "--output-frame", "--oem-version", "--object-name", "--object-id"}


@dataclass(frozen=True)
class FileFlags:
    output: Annotated[
        list[Path] | None,
        option("A file to write. Repeat it for more.", _PANEL, "--output", "-o", metavar="FILE"),
    ] = None
    format: Annotated[
        _Format | None, option("Default: the ending of --output.", _PANEL, case_sensitive=False)
    ] = None
    output_frame: Annotated[
        _Frame | None, option("Default: EME2000.", _PANEL, case_sensitive=False)
    ] = None
    oem_version: Annotated[
        Literal["1.0", "2.0", "3.0"] | None, option("Default: 3.0. GMAT reads only 1.0.", _PANEL)
    ] = None
    object_name: Annotated[str | None, option("The spacecraft's name.", _PANEL)] = None
    object_id: Annotated[str | None, option("Its designator, as in 2026-001A.", _PANEL)] = None


class PlanFiles:
    """Files to be written once there is a plan. Their paths and formats are checked at once."""

    def __init__(self, options: FileFlags, inputs: list[Path | None]) -> None:
        if not options.output:
            refuse_flags("describes a file: add --output FILE", **vars(options))
        paths = options.output or []
        self._files = [
            (OutputFile(path, "--output", [*inputs, *paths[:at]]), _format_of(path, options.format))
            for at, path in enumerate(paths)
        ]
        self._labels = given(
            frame=options.output_frame,
            oem_version=options.oem_version,
            object_name=options.object_name,
            object_id=options.object_id,
        )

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


def _format_of(path: Path, format: _Format | None) -> _Format:
    formats: tuple[_Format, ...] = get_args(_Format)
    by_suffix = next((each for each in formats if path.suffix.lower() == f".{each}"), None)
    if (chosen := by_suffix or format) is None:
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
