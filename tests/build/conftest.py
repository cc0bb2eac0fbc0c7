import pytest

from tests.build.running import SMALL, run


@pytest.fixture(scope="session")
def uninterrupted(tmp_path_factory):
    """The path of the small atlas, built in one go by one process."""
    path = tmp_path_factory.mktemp("uninterrupted") / "atlas.h5"
    assert run(*SMALL, "--workers=1", "-o", path).exit_code == 0
    return path


@pytest.fixture
def output(tmp_path):
    """An output that holds a previous file."""
    (tmp_path / "atlas.h5").write_text("previous")
    return tmp_path / "atlas.h5"
