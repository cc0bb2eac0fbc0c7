"""Reading and writing the HDF5 file that docs/file-format.md describes."""

import dataclasses
import glob
import hashlib
import io
import json
import os
import uuid
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np
from numpy.typing import NDArray

from rephase.atlas.results import Accuracy
from rephase.atlas.tables import Contents, MinPropellantTable, MinTimeTable, RadiusChangeTable
from rephase.errors import AtlasFileError

FORMAT_VERSION = 1

_FORMAT = b"rephase-atlas"
# The layout of HDF5 1.10 has checksums on its own structures, and any later library reads it.
_HDF5_LAYOUT = ("v110", "v110")

_Table = TypeVar("_Table", MinTimeTable, MinPropellantTable, RadiusChangeTable)
_Entries = dict[str, NDArray[Any]]
"""Datasets by "group/name" and attributes by "group@name"; the root group's name is empty."""


def shipped_path() -> Path:
    """The atlas inside an installed wheel, or else the one in the checkout."""
    package = Path(__file__).resolve().parent.parent
    installed, checkout = package / "data" / "atlas.h5", package.parent / "data" / "atlas.h5"
    is_checkout = (package.parent / "pyproject.toml").is_file()
    return checkout if is_checkout and not installed.is_file() else installed


def checksum(contents: Contents) -> str:
    """The checksum that a file with these contents has."""
    return _digest(_entries(contents))


def write(path: Path, contents: Contents) -> None:
    """Write the file beside `path` and rename it, so that `path` is always a whole atlas."""
    entries = _entries(contents)
    entries["@checksum"] = _text(_digest(entries))
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as stream:
            stream.write(_image(entries, contents))
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def remove_partials(path: Path) -> None:
    """Remove what killed calls of `write` left beside `path`. No other may be under way."""
    for partial in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * 32}.partial"):
        partial.unlink(missing_ok=True)


def read(path: Path) -> tuple[Contents, str]:
    """The contents of the file, in memory, and its checksum, verified."""
    try:
        if not path.exists():
            raise AtlasFileError(f"There is no atlas at {path}. {_remedy(path)}")
        with h5py.File(path, "r", locking=False) as file:
            _check_format(path, file)
            entries = _read_entries(file)
        stored = entries.pop("@checksum").item().decode()
        if stored != _digest(entries):
            raise AtlasFileError(f"{path} is corrupt: its checksum is wrong. {_remedy(path)}")
        return _contents(entries), stored
    except PermissionError as error:
        raise AtlasFileError(f"{path} may not be read. Give this user access to it.") from error
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise AtlasFileError(
            f"{path} is truncated, corrupt or not an atlas ({error}). {_remedy(path)}"
        ) from error


def _remedy(path: Path) -> str:
    return f"Build one with `build-atlas --output {path}`, or give the path of a sound atlas."


def _check_format(path: Path, file: h5py.File) -> None:
    if not np.array_equal(file.attrs.get("format", b""), _FORMAT):
        raise AtlasFileError(f"{path} is an HDF5 file but not an atlas. {_remedy(path)}")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise AtlasFileError(
            f"{path} has format version {version}, which is newer than the {FORMAT_VERSION} that "
            f"this Rephase reads. Upgrade Rephase, or rebuild with `build-atlas --output {path}`."
        )


def _text(value: str) -> NDArray[np.bytes_]:
    # Fixed-length text is kept under HDF5's checksums; variable-length text is not.
    return np.array(value.encode("ascii"))


def _digest(entries: _Entries) -> str:
    digest = hashlib.sha256()
    for name, value in sorted(entries.items()):
        stored = value.astype(value.dtype.newbyteorder("<"), copy=False)
        digest.update(f"{name} {stored.dtype.str} {list(stored.shape)}\n".encode())
        digest.update(stored.tobytes())
    return f"sha256:{digest.hexdigest()}"


def _entries(contents: Contents) -> _Entries:
    accuracy = {name: dataclasses.asdict(value) for name, value in contents.accuracy.items()}
    entries: _Entries = {
        "@format": np.array(_FORMAT),
        "@format_version": np.array(FORMAT_VERSION, dtype=np.int64),
        "@build_settings": _text(json.dumps(contents.build_settings)),
        "@accuracy": _text(json.dumps(accuracy)),
    }
    for group, table in contents.tables().items():
        for name, value in vars(table).items():
            entries[f"{group}{'/' if np.ndim(value) else '@'}{name}"] = np.asarray(value)
    return entries


def _image(entries: _Entries, contents: Contents) -> bytes:
    """The bytes of the file. They are made in memory, as HDF5 copes badly with a full disk."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=_HDF5_LAYOUT) as file:
        for key, value in entries.items():
            group, is_attribute, name = key.partition("@")
            if is_attribute:
                file.require_group(group or "/").attrs[name] = value
            else:
                file.create_dataset(key, data=value, compression="gzip", shuffle=True)
        for group, table in contents.tables().items():
            _attach_scales(file[group], table.AXES)
    return buffer.getvalue()


def _attach_scales(group: h5py.Group, axes: tuple[str, ...]) -> None:
    for dimension, axis in enumerate(axes):
        group[axis].make_scale(axis)
        for name in sorted(set(group) - set(axes)):
            group[name].dims[dimension].attach_scale(group[axis])


def _read_entries(file: h5py.File) -> _Entries:
    """Every entry, including those of tables that this version does not know."""
    entries: _Entries = {}
    for group_name, group in [("", file), *((name, file[name]) for name in file)]:
        for name in group.attrs:
            entries[f"{group_name}@{name}"] = np.asarray(group.attrs[name])
    for group_name in file:
        for name in file[group_name]:
            entries[f"{group_name}/{name}"] = np.asarray(file[group_name][name][()])
    return entries


def _contents(entries: _Entries) -> Contents:
    smoothed = "min_propellant_smoothed"
    accuracy = json.loads(entries["@accuracy"].item())
    return Contents(
        min_time=_table(MinTimeTable, "min_time", entries),
        min_propellant=_table(MinPropellantTable, "min_propellant", entries),
        min_propellant_smoothed=(
            _table(MinPropellantTable, smoothed, entries) if f"{smoothed}/eta" in entries else None
        ),
        radius_change=_table(RadiusChangeTable, "radius_change", entries),
        build_settings=json.loads(entries["@build_settings"].item()),
        accuracy={
            name: Accuracy(value["worst"], value["median"], value["samples"])
            for name, value in accuracy.items()
        },
    )


def _table(kind: type[_Table], group: str, entries: _Entries) -> _Table:
    values: dict[str, Any] = {}
    for field in dataclasses.fields(kind):
        attribute = entries.get(f"{group}@{field.name}")
        values[field.name] = (
            entries[f"{group}/{field.name}"] if attribute is None else attribute.item()
        )
    return kind(**values)
