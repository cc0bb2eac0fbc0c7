"""The record of the released interface, `surface.txt`.

To remake it at a release, run `python -m tests.released.record` in that release's checkout. Import
paths and codes of earlier releases are carried over. A new code is recorded if it has a case in
`codes/`.
"""

import inspect
import re
from pathlib import Path

import rephase
from tests.released import surface
from tests.released.codes import CASES

FILE = Path(__file__).with_name("surface.txt")

_HEADER = "# The released interface. Written by `python -m tests.released.record`."
_NAMED_IN_PROSE = (  # The docs give these without their full path.
    "rephase.solvers.linear:approximations",
    "rephase.solvers.linear.min_propellant:solve",
    "rephase.solvers.linear.min_time:solve_from_chi",
    "rephase.solvers.linear.min_time:solve_from_delta_l",
)
_PATH = rf"(?:{'|'.join(surface.PACKAGES)})(?:\.\w+)*"


def read():
    """The recorded facts, by subject."""
    subjects = {}
    for line in FILE.read_text("utf-8").splitlines():
        if line.startswith(" "):
            key, _, value = line.strip().partition(" = ")
            subjects[next(reversed(subjects))][key] = value
        elif line and not line.startswith("#"):
            subjects[line] = {}
    return subjects


def write():
    earlier = read() if FILE.exists() else {}
    pages = [surface.ROOT / "README.md", *surface.ROOT.glob("docs/*.md")]
    pages += surface.ROOT.glob("examples/*.py")
    text = "\n".join(page.read_text("utf-8") for page in sorted(pages))

    homes = _homes([*_exported(), *_imported_in(text), *_NAMED_IN_PROSE, *_paths_in(earlier)])
    classes = [thing for thing in map(surface.resolve, homes) if inspect.isclass(thing)]
    subjects = {
        f"name {path}": {f"also {other}": "" for other in others}
        | surface.describe(surface.resolve(path), classes)
        for path, others in homes.items()
    }
    subjects["modules"] = dict.fromkeys(sorted({*_modules_in(text), *earlier.get("modules", ())}))
    subjects["codes"] = dict.fromkeys(sorted({*CASES, *earlier.get("codes", ())}))
    subjects.update([*surface.commands(), *surface.settings(), *surface.routes(classes)])

    lines = [_HEADER]
    for subject, facts in subjects.items():
        lines.append(subject)
        lines += [f"  {key} = {value}" if value else f"  {key}" for key, value in facts.items()]
    FILE.write_text("\n".join(lines) + "\n", "utf-8")


def _exported():
    sources = [file.read_text("utf-8") for file in (surface.ROOT / "rephase").glob("__init__.py*")]
    imports = _imported_in(re.sub(r"(?m)^ +| as \w+", "", "\n".join(sources)))
    declared = {name: home for home, name in (path.split(":") for path in imports)}
    for name in rephase.__all__:
        yield f"rephase:{name}"
        for home in (declared.get(name), getattr(getattr(rephase, name), "__module__", None)):
            if home:
                yield f"{home}:{name}"
    for package in surface.subpackages():
        yield from (f"{package.__name__}:{name}" for name in getattr(package, "__all__", ()))


def _imported_in(text):
    for module, names in re.findall(rf"^from ({_PATH}) import (\([^)]*\)|.*)", text, re.MULTILINE):
        yield from (f"{module}:{name}" for name in re.findall(r"\w+", names))
    yield from re.findall(rf"`({_PATH}:\w+)`", text)


def _paths_in(subjects):
    for subject, facts in subjects.items():
        lines = (subject, *facts)
        yield from (line[5:] for line in lines if line.startswith(("name ", "also ")))


def _homes(paths):
    """The first path to each thing, with the other paths to it."""
    things = {}
    for path in dict.fromkeys(paths):
        things.setdefault((path.partition(":")[2], id(surface.resolve(path))), []).append(path)
    return {first: others for first, *others in things.values()}


def _modules_in(text):
    named = filter(_is_module, re.findall(rf"`({_PATH})`", text))
    yield from (f"import {path}" for path in named if "__" not in path)
    yield from (f"run {path}" for path in re.findall(rf"python -m ({_PATH})", text))


def _is_module(path):
    """The docs also give functions and loggers by dotted names."""
    stem = surface.ROOT.joinpath(*path.split("."))
    return stem.is_dir() or stem.with_suffix(".py").is_file()


if __name__ == "__main__":
    write()
