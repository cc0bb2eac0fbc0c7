"""The `rephase` command. Each subcommand imports what it needs only when it runs."""

import json
import os
import sys
from collections.abc import Sequence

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
from rephase.cli.faults import Wording
from rephase.cli.help import Command, CommandGroup
from rephase.cli.options import with_groups
from rephase.cli.terminal import note
from rephase.console import allow_any_encoding
from rephase.errors import InvalidRequestError, RephaseError

REFUSED, MISUSED = 1, 2
"""Exit statuses: a request that has no answer, and a command line that makes no request."""

INTERRUPTED = 130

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
    app.command(cls=Command, epilog=quantities.HELP)(with_groups(_command))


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
    from pydantic import ValidationError

    typed = {argument.partition("=")[0] for argument in arguments}
    wording = Wording(typed)
    error: RephaseError
    try:
        command = typer.main.get_command(app)
        status = command.main(
            arguments or ["--help"], "rephase", standalone_mode=False, obj=wording
        )
        return int(status or 0)
    except typer.TyperException as misuse:
        message = misuse.format_message()
        if getattr(misuse, "possibilities", None):  # --mass-t 2 must not become --mass 2.
            message += f" {quantities.HELP} A move is positive east or ahead."
        error = InvalidRequestError(message)
    except ValidationError as invalid:
        error = wording.invalid(invalid)
    except RephaseError as refusal:
        error = wording.refusal(refusal)
    except OSError as failure:
        error = RephaseError(f"{failure}.")
    except Exception as failure:
        error = RephaseError(
            f"A fault in Rephase, not in your input: {failure!r}. Please report it."
        )
    _report(error, as_json="--json" in typed)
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
        errors = [{"field": error.field, "detail": error.detail}] if error.field else []
        problem = {"title": error.title, "code": error.code, "detail": error.detail}
        print(json.dumps(problem | {"errors": errors} | error.facts))
