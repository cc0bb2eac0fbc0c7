"""An archive loses no file, unpacks into one folder anywhere, and does not depend on the clock."""

import io
import random
import re
import zipfile

from rephase.planning.exports.archive import zip_archive


def members(files):
    with zipfile.ZipFile(io.BytesIO(zip_archive(files))) as archive:
        assert all(each.date_time == (1980, 1, 1, 0, 0, 0) for each in archive.infolist())
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_names_are_made_safe_and_unique():
    names = ["SAT 1.opm", "sat-1.OPM", "SAT-1-2.opm", "../up/a.csv", "NUL.oem", "衛星.ocm", ""]
    safe = ["SAT-1.opm", "sat-1-2.OPM", "SAT-1-2-2.opm", "up-a.csv", "NUL_.oem", "file.ocm", "file"]
    assert members((name, name) for name in names) == dict(zip(safe, names, strict=True))


def test_any_names_keep_every_file_in_order():
    rng = random.Random(13)
    names = ["".join(rng.choices("aA2-./\\:\0\né ", k=rng.randrange(7))) for _ in range(300)]
    files = [(name, f"Δ{number}\r\n") for number, name in enumerate(names)]
    found = members(files)
    assert list(found.values()) == [text for _, text in files]
    assert len({name.lower() for name in found}) == len(files)
    assert all(re.fullmatch(r"\w[\w-]*(\.\w+)?", name, re.ASCII) for name in found)
    assert zip_archive(files) == zip_archive(files)
