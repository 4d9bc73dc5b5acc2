"""`/metrics`, for Prometheus. Requests are those of one machine's web processes, and jobs those of the whole queue."""

import hmac
import os
import time
from collections.abc import Iterator

import flask
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from werkzeug.wrappers import Response

from dashboard.hosting.guard import PROBES
from dashboard.jobs.store import StoreDown
from dashboard.visit.services import Services

_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)


class _ServiceMetrics(Collector):
    def __init__(self, services: Services) -> None:
        self._services = services

    def collect(self) -> Iterator[Metric]:
        jobs = self._services.jobs
        yield GaugeMetricFamily("ugfbn_database_up", "Whether the database answers.", self._services.database.answers())
        yield GaugeMetricFamily("ugfbn_queue_up", "Whether the job queue answers.", jobs.answers())
        if (workers := jobs.workers()) is not None:
            yield GaugeMetricFamily("ugfbn_workers", "Workers alive.", workers)
        try:
            (counts, under_way), size = jobs.totals(), self._services.plan_cache.size()
        except StoreDown:
            return
        yield GaugeMetricFamily("ugfbn_jobs_queued", "Jobs that wait for a worker.", under_way["queued"])
        yield GaugeMetricFamily("ugfbn_jobs_running", "Jobs that are running.", under_way["running"])
        yield GaugeMetricFamily("ugfbn_cache_bytes", "The size of the shared plans.", size)
        for name, meaning, event, outcomes in (
            ("ugfbn_jobs", "Jobs that have ended.", "jobs", ("done", "failed", "cancelled")),
            ("ugfbn_cache_lookups", "Looks for a shared plan.", "cache", ("hit", "miss")),
        ):
            family = CounterMetricFamily(name, meaning, labels=["outcome"])
            for outcome in outcomes:
                family.add_metric([outcome], counts.get(f"{event} {outcome}", 0))
            yield family


def register_metrics(server: flask.Flask, services: Services) -> None:
    own, expected = CollectorRegistry(), f"Bearer {services.settings.metrics_token}".encode()
    requests = Counter("ugfbn_requests", "Requests answered.", ["route", "status"], registry=own)
    latency = Histogram("ugfbn_request_seconds", "Time to answer.", ["route"], buckets=_SECONDS, registry=own)

    @server.after_request
    def measure(response: Response) -> Response:
        # By the route's pattern, so that visitors cannot make new series.
        route = flask.request.url_rule.rule if flask.request.url_rule else "none"
        if flask.request.endpoint not in PROBES:
            requests.labels(route, response.status_code).inc()
            latency.labels(route).observe(time.perf_counter() - flask.g.get("started", time.perf_counter()))
        return response

    @server.get("/metrics")
    def metrics() -> flask.Response:
        if not hmac.compare_digest(flask.request.headers.get("Authorization", "").encode(), expected):
            return flask.Response("The metrics need their token.\n", 401, {"WWW-Authenticate": "Bearer"})
        registry = CollectorRegistry()
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            multiprocess.MultiProcessCollector(registry)
        else:
            registry.register(own)
        registry.register(_ServiceMetrics(services))
        return flask.Response(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)
