"""The `build-atlas` command. The solvers are imported only once there is something to build."""

import dataclasses
import errno
import json
import secrets
import time
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from rich.console import Console
from rich.progress import Progress

from build_atlas.checkpoint import Checkpoint
from build_atlas.lock import locked
from build_atlas.runner import Runner, available_cores, local_runner
from build_atlas.settings import MAX_SAMPLES, PRESETS, BuildSettings, Preset
from rephase.atlas import Atlas, file
from rephase.atlas.results import Accuracy
from rephase.atlas.tables import Contents
from rephase.console import allow_any_encoding
from rephase.errors import RephaseError
from rephase.solvers.elementwise import Array

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_GRID = "Grid (by default, as in the preset)"
_File = Annotated[Path, typer.Argument(metavar="FILE", help="An atlas file.")]


def _grid_option(text: str) -> object:
    return typer.Option(help=text, rich_help_panel=_GRID, show_default=False)


@app.callback(invoke_without_command=True, subcommand_metavar="[verify FILE | info FILE]")
def build_command(
    context: typer.Context,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")] = Path(
        "data/atlas.h5"
    ),
    preset: Annotated[
        Preset, typer.Option(help="The shipped atlas, the paper's grid, or a small one for tests.")
    ] = Preset.DEFAULT,
    smoothing: Annotated[
        float,
        typer.Option(help="Also tabulate this smoothing of the throttle (Wu et al., Eq. 35)."),
    ] = 0.0,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes to use.", show_default="all cores")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
    ] = None,
    restart: Annotated[
        bool, typer.Option("--restart", help="Discard the checkpoint of an interrupted build.")
    ] = False,
    min_time_nodes: Annotated[int | None, _grid_option("Nodes of each minimum-time table.")] = None,
    delta_l_nodes: Annotated[int | None, _grid_option("Minimum-propellant nodes in ΔL.")] = None,
    eta_nodes: Annotated[int | None, _grid_option("Minimum-propellant nodes in η.")] = None,
    max_delta_l: Annotated[float | None, _grid_option("The last of those in ΔL.")] = None,
    samples: Annotated[int | None, _grid_option("Random points for measuring accuracy.")] = None,
) -> None:
    """Solve the linear problems on a grid, and write the atlas as one HDF5 file.

    An interrupted build resumes when the command is repeated.
    """
    if context.invoked_subcommand:
        return
    options = {
        "smoothing": smoothing,
        "min_time_nodes": min_time_nodes,
        "delta_l_nodes": delta_l_nodes,
        "eta_nodes": eta_nodes,
        "max_delta_l": max_delta_l,
        "samples": samples,
    }
    chosen: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    started = time.perf_counter()
    if scheduler is not None and not scheduler.strip():
        _fail("--scheduler is empty. Give an address in the form tcp://HOST:PORT.")
    if scheduler is not None and workers:
        _fail("--workers counts local processes. Leave it out with --scheduler.")
    try:
        settings = dataclasses.replace(PRESETS[preset], **chosen)
        if output.exists() and not output.is_file():
            _fail(f"{output} is not a file. Give --output the name of one.")
        output.parent.mkdir(parents=True, exist_ok=True)
        with locked(output):
            contents = _regenerate(output, settings, restart, _runner(scheduler, workers))
    except RephaseError as error:
        _fail(error.detail)
    except BrokenExecutor:
        _fail("A worker was killed, perhaps for lack of memory. Resume with fewer --workers.")
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = (
            "Make room and repeat the command to resume" if is_full else "Choose another --output"
        )
        _fail(f"Cannot write {output}: {error.strerror or error}. {remedy}.")
    megabytes = output.stat().st_size / 1e6
    typer.echo(f"Wrote {output} ({megabytes:.1f} MB) in {time.perf_counter() - started:.0f} s.")
    _print_accuracy(contents.accuracy)


@app.command("verify")
def verify_command(
    path: _File,
    samples: Annotated[
        int, typer.Option(min=1, max=MAX_SAMPLES, help="Nodes, and other points, for each table.")
    ] = 1000,
    seed: Annotated[
        int | None, typer.Option(min=0, help="Chooses the points.", show_default="random")
    ] = None,
) -> None:
    """Check the checksum, and solve random points of every table again. Exits with 1 if unsound."""
    atlas = _load(path)
    from build_atlas.verify import verify  # Loads Numba.

    seed = secrets.randbits(32) if seed is None else seed
    typer.echo(f"ok      checksum {atlas.info.checksum}")
    all_passed = True
    try:
        for check in verify(atlas, samples, seed):
            all_passed = all_passed and check.passed
            verdict = "ok" if check.passed else "FAILED"
            typer.echo(f"{verdict:8}{check.name}: error {check.error:.1e}, limit {check.limit:.1e}")
    except RephaseError as error:
        _fail(f"{path} cannot be verified (--seed {seed}). {error.detail}")
    if not all_passed:
        _fail(f"{path} disagrees with the solvers (--seed {seed}). Build it again.")
    typer.echo(f"{path} is sound (--seed {seed}).")


@app.command("info")
def info_command(
    path: _File,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Describe an atlas: its checksum, settings, axes and accuracy."""
    info = _load(path).info
    if as_json:
        typer.echo(json.dumps(dataclasses.asdict(info), indent=2))
        return
    typer.echo(f"{path}: format version {info.format_version}, {path.stat().st_size / 1e6:.1f} MB")
    typer.echo(f"checksum: {info.checksum}")
    for name, value in info.build_settings.items():
        typer.echo(f"{name}: {value}")
    for name, axis in info.axes.items():
        typer.echo(f"{name}: {axis.nodes} nodes from {axis.min:g} to {axis.max:g}")
    _print_accuracy(info.accuracy)


def main() -> None:
    """Run the command."""
    allow_any_encoding()
    app(prog_name="build-atlas")


def _runner(scheduler: str | None, workers: int | None) -> AbstractContextManager[Runner]:
    if scheduler is None:
        return local_runner(workers or available_cores())
    from build_atlas.cluster import cluster_runner  # Loads Numba.

    return cluster_runner(scheduler)


def _regenerate(
    output: Path, settings: BuildSettings, restart: bool, running: AbstractContextManager[Runner]
) -> Contents:
    """Build or resume, replace the output, and only then give up the checkpoint."""
    from build_atlas.build import Stages, build  # Loads Numba.
    from build_atlas.tasks import fingerprint

    file.remove_partials(output)
    with running as runner:
        checkpoint = Checkpoint(output, settings, fingerprint(), restart)
        if finished := len(checkpoint):
            typer.echo(f"Resuming from {checkpoint.folder}, after {finished} tasks.", err=True)
        with Progress(console=Console(stderr=True)) as progress:

            def track(results: Iterable[Array], name: str, count: int) -> Iterable[Array]:
                return progress.track(results, total=count, description=name)

            contents = build(settings, Stages(runner, track, checkpoint))
    file.write(output, contents)
    checkpoint.discard()
    return contents


def _load(path: Path) -> Atlas:
    try:
        return Atlas.load(path)
    except RephaseError as error:
        _fail(error.detail)


def _print_accuracy(accuracy: dict[str, Accuracy]) -> None:
    for name, found in accuracy.items():
        typer.echo(f"{name}: relative error {found.worst:.1e} at worst, {found.median:.1e} median")


def _fail(message: str) -> NoReturn:
    typer.echo(f"build-atlas: {message}", err=True)
    raise typer.Exit(1)
