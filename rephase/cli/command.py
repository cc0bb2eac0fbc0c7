"""The `rephase` command. Each subcommand imports what it needs only when it runs."""

import errno
import inspect
import json
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import typer

from rephase.cli import (
    batch,
    companions,
    elements,
    fleet,
    fleet_flight,
    flight,
    flight_trade,
    quantities,
    rephasing,
)
from rephase.cli.help import Command, CommandGroup
from rephase.cli.line import CommandLine, Subcommand, given
from rephase.cli.orbit_relative import make_absolute
from rephase.cli.terminal import note
from rephase.console import allow_any_encoding
from rephase.errors import InvalidRequestError, RephaseError
from rephase.messages import Message

if TYPE_CHECKING:
    from pydantic import ValidationError

REFUSED, MISUSED = 1, 2
"""Exit statuses: a request that has no answer, and a command line that makes no request."""

INTERRUPTED = 130

_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EPIPE)
"""Failures of the disk or of a pipe, which are no fault in Rephase."""


def _for_typer(command: Subcommand) -> Callable[..., None]:
    """A function of the command's options, whose refusals are in the words of the line."""

    def call(**values: Any) -> None:
        from pydantic import ValidationError

        line = CommandLine(command.options, values)
        try:
            make_absolute(line)
            command.run(line)
        except RephaseError as error:
            raise line.wording.refusal(error) from None
        except ValidationError as error:
            if not _is_of_a_request(error):
                raise
            raise line.wording.invalid(error) from None

    parameters = [option.parameter() for option in command.options]
    call.__name__, call.__doc__ = command.run.__name__, command.run.__doc__
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    return call


def _is_of_a_request(error: "ValidationError") -> bool:
    """A result that fails its own model is a bug, and not the user's mistake."""
    from rephase.planning.common.base import Input

    models = [Input]
    for model in models:
        models += model.__subclasses__()
    return error.title in {model.__name__ for model in models}


app = typer.Typer(
    cls=CommandGroup, add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
)

for _command in (
    rephasing.estimate,
    rephasing.refine,
    flight.plan,
    rephasing.trade,
    flight_trade.trade_flight,
    rephasing.export,
    elements.elements,
    batch.batch,
    fleet.fleet,
    fleet_flight.plan_fleet,
    companions.radius_change,
    companions.relative,
    companions.out_of_plane,
):
    app.command(cls=Command, epilog=quantities.HELP)(_for_typer(_command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from rephase import __version__

        print(f"rephase {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Print it."),
) -> None:
    """Plan optimal low-thrust moves. For example:

    rephase estimate --orbit geo --mass 2t --thrust 250mN --phase 30 --within 14d
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    error: RephaseError
    try:
        command = typer.main.get_command(app)
        status = command.main(arguments or ["--help"], "rephase", standalone_mode=False)
        return int(status or 0)
    except typer.TyperException as misuse:
        message = misuse.format_message()
        if getattr(misuse, "possibilities", None):  # --mass-t 2 must not become --mass 2.
            message += f" {quantities.HELP} A move is positive east or ahead."
        error = InvalidRequestError(message)
    except RephaseError as refusal:
        error = refusal
    except Exception as failure:
        if isinstance(failure, OSError) and failure.errno in _CANNOT_WRITE:
            error = RephaseError(f"{failure}.")
        else:
            for text in traceback.format_exc().splitlines():
                note(text)
            cause = "A fault in Rephase, not in your input: {failure!r}."
            error = RephaseError(
                Message(cause, "Please report it, with the traceback.", failure=failure)
            )
    _report(error, as_json="--json" in arguments)
    return MISUSED if isinstance(error, InvalidRequestError) else REFUSED


def main() -> None:
    """Run the command."""
    allow_any_encoding()
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except OSError as failure:
        # Python would otherwise try the same flush again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(failure, BrokenPipeError):
            note(f"rephase: Cannot write to standard output: {failure.strerror}.")
        status = REFUSED
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)


def _report(error: RephaseError, *, as_json: bool) -> None:
    note(f"rephase: {error.detail}")
    if as_json:
        parts = [given(**part._asdict()) for part in error.message.parts]
        words = {"detail": error.detail, "parts": parts}
        errors = [{"field": error.field} | words] if error.field else []
        problem = {"title": error.title, "code": error.code} | words
        problem |= {"cause": error.cause, "remedy": error.remedy, "errors": errors}
        print(json.dumps(problem | error.facts))
