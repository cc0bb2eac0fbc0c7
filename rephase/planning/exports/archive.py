"""Several files as one ZIP archive."""

import io
import re
import zipfile
from collections.abc import Iterable

_MAX_STEM = 80
_MAX_SUFFIX = 10
_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
"""Windows takes these names for devices, whatever their suffix."""

_UNIX, _REGULAR_FILE = 3, 0o100644


def zip_archive(files: Iterable[tuple[str, str]]) -> bytes:
    """Pairs of a name and a text, in order, as in `(file.name, file.text)` of `export_flight`.

    The same files give the same bytes. Members have no folders, and their names hold only ASCII
    letters, digits, `-`, `_` and one dot. A name that is taken, in any letter case, gets a number.
    """
    taken: set[str] = set()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files:
            member = zipfile.ZipInfo(_unique_name(name, taken))  # Its date is 1980-01-01.
            member.create_system, member.external_attr = _UNIX, _REGULAR_FILE << 16
            archive.writestr(member, text.encode(), zipfile.ZIP_DEFLATED)
            taken.add(member.filename.lower())
    return buffer.getvalue()


def _unique_name(name: str, taken: set[str]) -> str:
    ending = re.search(rf"\.[A-Za-z0-9]{{1,{_MAX_SUFFIX}}}\Z", name)
    suffix = ending[0] if ending else ""
    stem = "-".join(re.findall(r"\w+", name.removesuffix(suffix), re.ASCII))[:_MAX_STEM] or "file"
    if _DEVICE.fullmatch(stem):
        stem += "_"
    unique, number = stem + suffix, 1
    while unique.lower() in taken:
        number += 1
        unique = f"{stem}-{number}{suffix}"
    return unique
