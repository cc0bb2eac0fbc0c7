"""`/metrics`, for Prometheus."""

import functools
import logging
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, suppress

import anyio
from fastapi import FastAPI, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import (
    CollectorRegistry,
    Histogram,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

from atlas_service.edge.shared_metrics import PUBLISH_EVERY_S, SharedMetrics, service_folder
from atlas_service.problems import ProblemError, documented
from atlas_service.state import Status

_MEDIA_TYPE = "text/plain; version=0.0.4"
_BUCKETS_S = (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30)
_PROCESS_METRICS = ("process_cpu_seconds", "process_resident_memory_bytes", "process_open_fds")

_log = logging.getLogger(__name__)


class Metrics:
    """What this worker has counted, and the sum over all workers."""

    def __init__(self, status: Callable[[], Status]) -> None:
        self._status = status
        self._shared: SharedMetrics | None = None
        self._process = ProcessCollector(registry=None)
        self._registry = CollectorRegistry()
        self._registry.register(self)
        durations = Histogram(
            "rephase_request_duration_seconds",
            "The time to answer a request. Its count is the number of requests.",
            ["route", "status"],
            registry=self._registry,
            buckets=_BUCKETS_S,
        )
        self._series = functools.cache(durations.labels)

    def count(self, route: str, status: int, duration_s: float) -> None:
        self._series(route, status).observe(duration_s)

    def collect(self) -> Iterator[Metric]:
        """The figures that are read on demand. Each can be summed over workers."""
        yield GaugeMetricFamily("rephase_workers", "Workers that are serving.", 1)
        status = self._status()
        yield GaugeMetricFamily("rephase_pool_running", "Jobs that are running.", status.running)
        yield GaugeMetricFamily("rephase_pool_queued", "Jobs that are waiting.", status.queued)
        atlas = GaugeMetricFamily("rephase_atlas", "Workers by their atlas.", labels=["checksum"])
        atlas.add_metric([status.atlas_checksum], 1)
        yield atlas
        yield CounterMetricFamily(
            "rephase_atlas_refusals", "Replaced atlases that were refused.", status.refused_reloads
        )
        yield from (each for each in self._process.collect() if each.name in _PROCESS_METRICS)

    def text(self) -> bytes:
        return generate_latest(self._shared or self._registry)

    @asynccontextmanager
    async def sharing(self) -> AsyncIterator[None]:
        """Meanwhile, exchange figures with the other workers."""
        try:
            shared = SharedMetrics(self._registry, service_folder())
            shared.publish()
        except OSError as error:
            _log.warning("/metrics will show one worker at a time. Set TMPDIR: %s", error)
        else:
            self._shared = shared
        async with anyio.create_task_group() as background:
            background.start_soon(self._keep_publishing)
            yield
            background.cancel_scope.cancel()
        if self._shared is not None:
            with suppress(OSError):
                self._shared.close()

    async def _keep_publishing(self) -> None:
        while self._shared is not None:
            await anyio.sleep(PUBLISH_EVERY_S)
            with suppress(OSError):
                self._shared.publish()


def add_metrics_route(app: FastAPI, collected: Metrics) -> None:
    """Serve `collected` at `/metrics`."""

    @app.get(
        "/metrics",
        summary="Metrics",
        tags=["Health"],
        response_class=PlainTextResponse,
        responses={503: documented("The workers cannot write to the temporary folder.")},
    )
    async def metrics() -> Response:
        """Requests, the pool and the atlas, summed over the workers, in Prometheus's format."""
        try:
            return Response(collected.text(), media_type=_MEDIA_TYPE)
        except OSError as error:  # One worker's part of the sum would look like a reset.
            detail = f"The workers cannot exchange metrics ({error.strerror}): check TMPDIR."
            raise ProblemError(503, "metrics_failed", "No metrics", detail) from None
