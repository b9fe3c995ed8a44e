"""One server's Prometheus metrics. The fleet's are read when scraped, so a frame pays nothing."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, NoReturn

import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from morphquad_agent.version import software_version
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.monitoring.readiness import Readiness

if TYPE_CHECKING:
    from morphquad_backend.cluster.bus import Bus

LAG_INTERVAL_S = 0.1
_LAG_BUCKETS_S = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0)
_REQUEST_BUCKETS_S = (0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0)


class Metrics:
    """The counters and histograms that /metrics serves. `bus` is None for a server on its own."""

    def __init__(self, fleet: Fleet, bus: "Bus | None", readiness: Readiness) -> None:
        self._fleet, self._bus, self._readiness = fleet, bus, readiness
        # Its own thread, so that a scrape is answered while an outage holds all the others.
        self._writer = ThreadPoolExecutor(1, "metrics")
        prometheus.disable_created_metrics()  # type: ignore[no-untyped-call]
        registry = self._registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)
        build = prometheus.Info("morphquad_build", "The software's version", registry=registry)
        build.info({"version": software_version()})
        self.requests = prometheus.Counter(
            "morphquad_http_requests",
            "HTTP requests answered",
            ["method", "route", "status"],
            registry=registry,
        )
        self.durations = prometheus.Histogram(
            "morphquad_http_request_duration_seconds",
            "From a request's arrival to the end of its answer",
            ["method", "route"],
            buckets=_REQUEST_BUCKETS_S,
            registry=registry,
        )
        self.commands = prometheus.Counter(
            "morphquad_commands", "Commands to vehicles", ["action", "result"], registry=registry
        )
        self._lag = prometheus.Histogram(
            "morphquad_event_loop_lag_seconds",
            "How late a timer fires, and so how long a frame or a command may wait",
            buckets=_LAG_BUCKETS_S,
            registry=registry,
        )

    async def watch_lag(self) -> NoReturn:
        while True:
            due = time.monotonic() + LAG_INTERVAL_S
            await asyncio.sleep(LAG_INTERVAL_S)
            self._lag.observe(max(0.0, time.monotonic() - due))

    async def render(self) -> bytes:
        snapshot = _Snapshot(self._fleet, self._bus, await self._readiness.parts())
        return await asyncio.get_running_loop().run_in_executor(
            self._writer,
            lambda: b"".join(map(prometheus.generate_latest, (self._registry, snapshot))),
        )


class _Snapshot(Collector):
    """Taken on the event loop, which alone may look at the fleet."""

    def __init__(self, fleet: Fleet, bus: "Bus | None", parts: dict[str, bool]) -> None:
        viewers, linked = fleet.viewers, len(fleet.linked())
        peers = len(bus.peers) if bus else 0
        up = GaugeMetricFamily("morphquad_dependency_up", "1 if it answers", labels=["part"])
        for part, is_up in parts.items():
            up.add_metric([part], is_up)
        self._families: list[Metric] = [
            up,
            GaugeMetricFamily("morphquad_vehicles_linked", "Vehicles linked here", linked),
            GaugeMetricFamily("morphquad_viewers", "Open live sockets", len(viewers)),
            GaugeMetricFamily("morphquad_peers", "Other servers heard on the bus", peers),
            CounterMetricFamily("morphquad_frames_sent", "Frames sent to viewers", viewers.sent),
            CounterMetricFamily(
                "morphquad_frames_skipped", "Frames that a slow viewer skipped", viewers.merged
            ),
        ]

    def collect(self) -> list[Metric]:
        return self._families
