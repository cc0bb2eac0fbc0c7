"""Results on standard output; warnings and progress on standard error. All of it is plain text."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rephase.display.text import plain

if TYPE_CHECKING:
    from pydantic import BaseModel


def note(text: str) -> None:
    sys.stdout.flush()
    print(plain(text), file=sys.stderr, flush=True)


def print_json(result: "BaseModel", **further: "BaseModel") -> None:
    """In ASCII, which survives any console's encoding and holds no control character."""
    members = {name: each.model_dump(mode="json") for name, each in further.items()}
    print(json.dumps(result.model_dump(mode="json") | members))


def print_facts(title: str, facts: Mapping[str, str | None]) -> None:
    """A title over labelled values, leaving out those that are unknown."""
    known = {label: value for label, value in facts.items() if value is not None}
    width = max(map(len, known), default=0)
    print(plain(title))
    for label, value in known.items():
        print(f"  {label:<{width}}  {plain(value)}")


def print_table(columns: Mapping[str, Sequence[str | None]], *, left: Sequence[str] = ()) -> None:
    """Columns aligned right, but for those named in `left`. Empty ones are left out.

    No cell is wrapped or cut to fit the terminal, so that no digit or name is lost.
    """
    filled = {h: values for h, values in columns.items() if any(v is not None for v in values)}
    if not filled:
        return
    from rich.cells import cell_len

    aligned = []
    for heading, values in filled.items():
        cells = [plain(heading), *("-" if value is None else plain(value) for value in values)]
        width = max(map(cell_len, cells))
        pairs = [(cell, " " * (width - cell_len(cell))) for cell in cells]
        aligned.append([cell + pad if heading in left else pad + cell for cell, pad in pairs])
    print()
    for row in zip(*aligned, strict=True):
        print(("  " + "  ".join(row)).rstrip())


@contextmanager
def progress(activity: str) -> Iterator[Callable[[int, int], None]]:
    """A bar and a clock, on a terminal only. The work may report what is done, and of how much."""
    with _progress_bar(activity) as update:
        yield lambda done, total: update(completed=done, total=total)


@contextmanager
def _progress_bar(activity: str) -> Iterator[Callable[..., None]]:
    if not sys.stderr.isatty():
        yield lambda **_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        task = display.add_task(activity, total=None)
        yield lambda **changes: display.update(task, **changes)


@contextmanager
def solving() -> Iterator[Callable[[str], None]]:
    """`progress` for work that runs kernels, and that may name each stage as it begins.

    It says so, once, if the kernels have to be compiled.
    """
    with _progress_bar("Solving") as update:
        from numba.core import event

        class Announcer(event.Listener):  # type: ignore[misc]
            announced = False

            def on_start(self, _: Any) -> None:
                if not self.announced:
                    self.announced = True
                    note("Compiling the solver for this long problem: a minute, and then cached.")

            def on_end(self, _: Any) -> None:
                """Numba requires this method, and there is nothing to add."""

        # "numba:compile" would also announce a kernel that is only sought in the cache.
        with event.install_listener("numba:run_pass", Announcer()):
            yield lambda stage: update(description=stage)
