"""The `build-atlas` command. The solvers are imported only once there is something to build."""

import dataclasses
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from rich.console import Console
from rich.progress import Progress

from build_atlas.runner import available_cores, local_runner
from build_atlas.settings import PRESETS, Preset, Settings
from rephase.atlas import file
from rephase.atlas.tables import Contents
from rephase.errors import RephaseError
from rephase.solvers.elementwise import Array

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_GRID = "Grid (by default, as in the preset)"


def _grid_option(text: str) -> object:
    return typer.Option(help=text, rich_help_panel=_GRID, show_default=False)


@app.callback(invoke_without_command=True, subcommand_metavar="")
def build_command(
    context: typer.Context,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")] = Path(
        "data/atlas.h5"
    ),
    preset: Annotated[
        Preset, typer.Option(help="The shipped atlas, the paper's grid, or a small one for tests.")
    ] = Preset.DEFAULT,
    smoothing: Annotated[
        float, typer.Option(help="Also tabulate this smoothing of the throttle (Eq. 35).")
    ] = 0.0,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes to use.", show_default="all cores")
    ] = None,
    min_time_nodes: Annotated[int | None, _grid_option("Nodes of each minimum-time table.")] = None,
    delta_l_nodes: Annotated[int | None, _grid_option("Minimum-propellant nodes in ΔL.")] = None,
    eta_nodes: Annotated[int | None, _grid_option("Minimum-propellant nodes in η.")] = None,
    max_delta_l: Annotated[float | None, _grid_option("The last of those in ΔL.")] = None,
    samples: Annotated[int | None, _grid_option("Random points for measuring accuracy.")] = None,
) -> None:
    """Solve the linear problems on a grid, and write the atlas as one HDF5 file."""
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
    try:
        settings = dataclasses.replace(PRESETS[preset], **chosen)
        _check_writable(output)
        contents = _build_with_progress(settings, workers or available_cores())
        file.write(output, contents)
    except RephaseError as error:
        _fail(error.detail)
    except BrokenExecutor:
        _fail("A worker was killed, perhaps for lack of memory. Try again with fewer --workers.")
    except OSError as error:
        _fail(f"Cannot write {output}: {error.strerror or error}. Choose another --output.")
    megabytes = output.stat().st_size / 1e6
    typer.echo(f"Wrote {output} ({megabytes:.1f} MB) in {time.perf_counter() - started:.0f} s.")
    for name, found in contents.accuracy.items():
        typer.echo(f"{name}: relative error {found.worst:.1e} at worst, {found.median:.1e} median")


def main() -> None:
    """Run the command."""
    app(prog_name="build-atlas")


def _check_writable(output: Path) -> None:
    """Fail now, rather than after the build."""
    if output.exists() and not output.is_file():
        _fail(f"{output} is not a file. Give --output the name of one.")
    output.parent.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=output.parent).close()


def _build_with_progress(settings: Settings, workers: int) -> Contents:
    from build_atlas.build import build  # Loads Numba.

    with Progress(console=Console(stderr=True)) as progress, local_runner(workers) as runner:

        def track(results: Iterable[Array], name: str, count: int) -> Iterable[Array]:
            return progress.track(results, total=count, description=name)

        return build(settings, runner, track)


def _fail(message: str) -> NoReturn:
    typer.echo(f"build-atlas: {message}", err=True)
    raise typer.Exit(1)
