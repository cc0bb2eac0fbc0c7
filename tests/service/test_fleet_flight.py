"""A fleet's jobs take turns in the pool, and give the library's plan."""

import asyncio
import io
import zipfile
from functools import partial
from types import SimpleNamespace

import pytest
from starlette.requests import ClientDisconnect

from atlas_service import stages
from atlas_service.pool import refusals
from rephase import FleetFlightRequest, plan_fleet
from rephase.planning.fleet_flight.stages import Stage

(EXAMPLE,) = FleetFlightRequest.model_json_schema()["examples"]


def test_the_plan_is_the_librarys_and_comes_back_as_an_archive(service):
    plan = service.post("/v1/fleet/plan", json=EXAMPLE).json()
    ours = plan_fleet(FleetFlightRequest.model_validate(EXAMPLE), workers=1)
    assert plan == ours.model_dump(mode="json")
    body, kind = {"plan": plan, "formats": ["ocm"]}, "application/octet-stream"
    archive = service.post("/v1/fleet/export", json=body, headers={"Accept": kind})
    assert archive.headers["content-type"] == kind
    names = zipfile.ZipFile(io.BytesIO(archive.content)).namelist()
    assert names[3:] == ["90001-DEMO-1.ocm", "90002-DEMO-2.ocm"]


class Pool:
    """Its third job overruns, and the client leaves during the job `leaves_at`."""

    size = 2

    def __init__(self, monkeypatch, leaves_at=None):
        self.admitted, self.held, self.most_held, self.leaves_at = [], 0, 0, leaves_at
        self.left = asyncio.Event()
        monkeypatch.setattr(stages, "pool_of", lambda _: self)
        monkeypatch.setattr(stages, "atlas_of", lambda _: None)

    async def run_flight(self, job, atlas, *, receive, is_admitted):
        self.admitted.append(is_admitted)
        count, self.held = len(self.admitted), self.held + 1
        self.most_held = max(self.most_held, self.held)
        if count == self.leaves_at:
            self.left.set()
        await asyncio.sleep(0.001)
        self.held -= 1
        if count == 3:
            raise refusals.time_limit(5, "THE_SETTING")
        return job(atlas)

    async def receive(self):
        await self.left.wait()
        return {"type": "http.disconnect"}

    def run(self):
        def work():
            yield Stage("First", [int])
            return (yield Stage("Second", [partial(abs, -k) for k in range(50)]))

        return asyncio.run(stages.stages_in_pool(SimpleNamespace(receive=self.receive), work()))


def test_a_job_that_overruns_is_the_only_one_lost(monkeypatch):
    pool = Pool(monkeypatch)
    first, overrun, *rest = pool.run()
    assert (overrun.code, overrun.facts) == ("time_limit", {"time_limit_s": 5})
    assert [first, *rest] == [0, *range(2, 50)]
    assert (pool.most_held, pool.admitted) == (2, [False] + [True] * 50)


def test_the_work_stops_when_the_client_leaves(monkeypatch):
    pool = Pool(monkeypatch, leaves_at=5)
    with pytest.raises(ClientDisconnect):
        pool.run()
    assert len(pool.admitted) < 15
