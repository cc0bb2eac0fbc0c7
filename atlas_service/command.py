"""The `atlas-service` command. The server is imported late, so that --help answers at once."""

from pathlib import Path
from typing import Annotated

import typer

from rephase.console import allow_any_encoding
from rephase.errors import RephaseError

_command = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@_command.command()
def _serve(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(help="The port to listen on; 0 picks a free one.", show_default="8000"),
    ] = None,
    atlas: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A file from build-atlas.", show_default="shipped atlas"),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(help="Processes that take requests, each with its pool.", show_default="1"),
    ] = None,
) -> None:
    """Serve Rephase's REST API, with the explorer at / and the API's reference at /docs.

    Options override REPHASE_HOST and the other settings in the environment.
    """
    from atlas_service import server

    given = {"host": host, "port": port, "atlas": atlas, "workers": workers}
    try:
        server.serve({name: value for name, value in given.items() if value is not None})
    except RephaseError as error:
        typer.echo(f"atlas-service: {error.detail}", err=True)
        raise typer.Exit(1) from None


def main() -> None:
    """Run the command on `sys.argv`."""
    allow_any_encoding()
    _command()
