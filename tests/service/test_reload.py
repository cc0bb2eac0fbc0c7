"""A replaced atlas is served, a bad one is not, and every result names its atlas."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import pytest

import rephase
from rephase.atlas import Atlas, default_atlas, file
from rephase.planning.rephasing.estimate import estimate
from tests.service.running import (
    GEO_MOVE,
    has_ended,
    service_and_process,
    wait_for,
    wait_until_ready,
    workers,
)

SHIPPED = default_atlas().info.checksum


@pytest.fixture(scope="module")
def partial_atlas():
    """A corner of the shipped tables, without `GEO_MOVE` in it."""
    contents = default_atlas().contents
    table = contents.min_propellant
    rows = {
        name: values[:100]
        for name, values in vars(table).items()
        if name == "delta_l" or getattr(values, "ndim", 0) == 2
    }
    corner = dataclasses.replace(table, **rows)
    return Atlas(dataclasses.replace(contents, min_propellant=corner, min_propellant_smoothed=None))


def atlases_in_use(client):
    """According to the event loop, and to a worker."""
    quick = client.get("/v1/atlas/min-time?chi=10").raise_for_status()
    pooled = client.get("/v1/atlas/min-time/slice").raise_for_status()
    assert pooled.headers["rephase-atlas"] == pooled.json()["atlas"]
    return {quick.json()["atlas"], pooled.json()["atlas"]}


def test_a_sound_atlas_is_taken_up_and_a_bad_one_refused(scripts, tmp_path, partial_atlas):
    path, new = tmp_path / "atlas.h5", partial_atlas.info.checksum
    path.symlink_to(file.shipped_path())
    settings = {"REPHASE_ATLAS_POLL_S": "0.05", "REPHASE_POOL_SIZE": "1"}
    with service_and_process(scripts, tmp_path, "--atlas", path, **settings) as (client, process):
        wait_until_ready(client)
        assert atlases_in_use(client) == {SHIPPED}
        with ThreadPoolExecutor() as threads:
            watching = threads.submit(wait_for, lambda: atlases_in_use(client) == {new})
            file.write(path, partial_atlas.contents)
            watching.result()

        (tmp_path / "bad.h5").write_bytes(path.read_bytes()[:5000])
        (tmp_path / "bad.h5").replace(path)
        wait_for(lambda: client.get("/readyz").json()["atlas_refused"])
        assert "kept the old one" in (tmp_path / "service.log").read_text()
        wait_for(lambda: len(workers(process)) == 1)  # The flight warm-up has ended.
        (worker,) = workers(process)
        worker.kill()
        wait_for(lambda: has_ended(worker))
        assert atlases_in_use(client) == {new}

        # What a partial atlas lacks is solved in the pool.
        solved = client.post("/v1/rephasing/estimate", json=GEO_MOVE)
        assert solved.headers["rephase-atlas"] == solved.json()["atlas"] == new
        tabulated = estimate(rephase.RephasingRequest(**GEO_MOVE))
        assert solved.json()["delta_v_m_s"] == pytest.approx(tabulated.delta_v_m_s, rel=1e-3)
        assert not any("llvmlite" in each.path for each in process.memory_maps())

        path.unlink()
        path.symlink_to(file.shipped_path())
        ready = {"status": "ok", "atlas": SHIPPED, "atlas_refused": False}
        wait_for(lambda: client.get("/readyz").json() == ready)


@pytest.mark.parametrize("phase_deg", [0, 30])
def test_the_library_names_the_atlas_that_it_was_given(phase_deg):
    atlas = Atlas(default_atlas().contents, "sha256:other")
    request = rephase.RephasingRequest(**GEO_MOVE | {"phase_deg": phase_deg})
    results = [
        rephase.estimate(request, atlas),
        rephase.refine(request, atlas),
        *(row.result for row in rephase.estimate_batch([request] * 100, atlas)),
    ]
    assert {result.atlas for result in results} == {"sha256:other"}


def test_files_name_their_atlas(service):
    table = service.post("/v1/rephasing/batch?format=csv", json=[GEO_MOVE])
    assert table.headers["rephase-atlas"] == SHIPPED
