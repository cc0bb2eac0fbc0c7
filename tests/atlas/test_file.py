import dataclasses
import errno
import hashlib
import os

import h5py
import numpy as np
import pytest

from rephase.atlas import Atlas, default_atlas, file
from rephase.errors import AtlasFileError


@pytest.fixture(scope="module")
def contents():
    """The shipped atlas, thinned out."""
    whole = default_atlas().contents

    def thinned(table):
        arrays = {name: value for name, value in vars(table).items() if np.ndim(value)}
        cut = {name: value[(slice(None, None, 40),) * value.ndim] for name, value in arrays.items()}
        return dataclasses.replace(table, **cut)

    return dataclasses.replace(whole, **{name: thinned(t) for name, t in whole.tables().items()})


@pytest.fixture
def path(tmp_path, contents):
    file.write(tmp_path / "atlas.h5", contents)
    return tmp_path / "atlas.h5"


def documented_checksum(h5):
    """The recipe in docs/file-format.md."""
    entries = {f"@{name}": h5.attrs[name] for name in h5.attrs if name != "checksum"}
    for group in h5:
        entries |= {f"{group}@{name}": value for name, value in h5[group].attrs.items()}
        entries |= {f"{group}/{name}": value[()] for name, value in h5[group].items()}
    digest = hashlib.sha256()
    for key in sorted(entries):
        value = np.asarray(entries[key])
        digest.update(f"{key} {value.dtype.str} {list(value.shape)}\n".encode() + value.tobytes())
    return f"sha256:{digest.hexdigest()}"


def test_what_is_written_is_read(path, contents):
    loaded = Atlas.load(str(path))
    assert loaded.info == Atlas(contents).info
    for name, table in contents.tables().items():
        np.testing.assert_equal(vars(loaded.contents.tables()[name]), vars(table))


def test_the_shipped_file_is_as_documented():
    assert file.shipped_path().stat().st_size < 15e6
    with h5py.File(file.shipped_path(), locking=False) as h5:
        assert h5.attrs["format_version"] == 1
        assert documented_checksum(h5) == default_atlas().info.checksum
        for name in ("burn_fraction", "lambda_0", "lambda_1", "burns"):
            dataset = h5["min_propellant"][name]
            assert dataset.compression == "gzip"
            assert [dimension.keys() for dimension in dataset.dims] == [["delta_l"], ["eta"]]


def test_a_table_added_later_is_passed_over(path):
    with h5py.File(path, "r+") as h5:
        h5["plane_change/chi"] = [1.0, 2.0]
        h5.attrs["checksum"] = np.bytes_(documented_checksum(h5))
    assert set(Atlas.load(path).contents.tables()) == {
        "min_time",
        "min_propellant",
        "radius_change",
    }


def test_a_missing_file_says_how_to_build_one(tmp_path):
    with pytest.raises(AtlasFileError, match=r"no atlas at .*build-atlas --output"):
        Atlas.load(tmp_path / "absent.h5")


@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.999])
def test_a_truncated_file_is_refused(path, kept):
    os.truncate(path, int(kept * path.stat().st_size))
    with pytest.raises(AtlasFileError, match=r"truncated.*build-atlas"):
        Atlas.load(path)


def test_a_changed_value_is_refused(path):
    with h5py.File(path, "r+") as h5:
        h5["min_time/chi"][3] *= 1 + 1e-15
    with pytest.raises(AtlasFileError, match="checksum"):
        Atlas.load(path)


def test_a_damaged_byte_is_refused_or_harmless(path):
    sound, checksum = path.read_bytes(), Atlas.load(path).info.checksum
    refused = 0
    for place in np.random.default_rng(0).integers(len(sound), size=150):
        path.write_bytes(sound[:place] + bytes([sound[place] ^ 0xFF]) + sound[place + 1 :])
        try:
            assert file.checksum(Atlas.load(path).contents) == checksum
        except AtlasFileError:
            refused += 1
    assert refused > 50


def test_another_hdf5_file_is_refused(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as h5:
        h5["x"] = [1]
    with pytest.raises(AtlasFileError, match="HDF5 file but not an atlas"):
        Atlas.load(tmp_path / "other.h5")


def test_a_newer_format_says_to_upgrade(path):
    with h5py.File(path, "r+") as h5:
        h5.attrs["format_version"] = file.FORMAT_VERSION + 1
    with pytest.raises(AtlasFileError, match=r"newer.*Upgrade"):
        Atlas.load(path)


def test_a_full_disk_leaves_the_previous_file_whole(path, contents, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        file.write(path, dataclasses.replace(contents, build_settings={}))
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
