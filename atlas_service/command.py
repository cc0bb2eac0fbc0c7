"""The `atlas-service` command."""

import copy
from pathlib import Path
from typing import Annotated

import typer

from rephase.errors import AtlasFileError

# Longer than a refinement, and within the 10 s that Docker allows before it kills a container.
_SHUTDOWN_GRACE_S = 5

_command = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@_command.command()
def _serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on; 0 picks a free one.")
    ] = 8000,
    atlas: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A file from build-atlas.", show_default="shipped atlas"),
    ] = None,
) -> None:
    """Serve Rephase's REST API, with the explorer at / and the API's reference at /docs."""
    # Imported here so that --help answers at once.
    import uvicorn

    from atlas_service.app import create_app

    try:
        app = create_app(atlas)
    except AtlasFileError as error:
        typer.echo(f"atlas-service: {error.detail}", err=True)
        raise typer.Exit(1) from None

    logs = copy.deepcopy(uvicorn.config.LOGGING_CONFIG)
    logs["loggers"]["atlas_service"] = logs["loggers"]["uvicorn"]
    uvicorn.run(
        app, host=host, port=port, log_config=logs, timeout_graceful_shutdown=_SHUTDOWN_GRACE_S
    )


def main() -> None:
    """Run the command on `sys.argv`."""
    _command()
