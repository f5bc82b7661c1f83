"""`/metrics` for Prometheus. The route exists only where GEOHAZARD_METRICS_TOKEN is set."""

import hmac
from collections.abc import Iterator

from flask import Flask, Response, current_app, request
from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString
from werkzeug.exceptions import Unauthorized

from geohazard.features.admin.services.metrics import site_figures
from geohazard.refusal import Unavailable
from geohazard.web.access import public
from geohazard.web.handling.request_counts import BUCKET_LIMITS_S, STATUS_CLASSES
from geohazard.web.handling.request_log import counts_of
from geohazard.web.site import current_site, site_of


def install(app: Flask) -> None:
    if site_of(app).store.settings.metrics_token:
        app.add_url_rule("/metrics", view_func=metrics)


@public
def metrics() -> Response:
    expected = f"Bearer {current_site().store.settings.metrics_token}"
    if not hmac.compare_digest(request.headers.get("Authorization", "").encode(), expected.encode()):
        raise Unauthorized
    registry = CollectorRegistry()
    registry.register(_Site())
    return Response(generate_latest(registry), content_type="text/plain; version=0.0.4; charset=utf-8")


class _Site(Collector):
    def collect(self) -> Iterator[Metric]:
        yield from _requests()
        try:
            stored = list(_stored())
        except Unavailable:
            stored = []  # the counts of requests matter most just then
        yield GaugeMetricFamily("geohazard_store_up", "Whether the store answers.", int(bool(stored)))
        yield from stored


def _requests() -> Iterator[Metric]:
    answers = CounterMetricFamily("geohazard_requests", "Requests answered.", labels=["route", "status"])
    times = HistogramMetricFamily("geohazard_request_seconds", "Time to answer.", labels=["route"])
    limits = [floatToGoString(limit) for limit in BUCKET_LIMITS_S]  # type: ignore[no-untyped-call]
    for count in counts_of(current_app).of_all_processes():
        for status, number in zip(STATUS_CLASSES, count.by_status, strict=True):
            answers.add_metric([count.route, status], number)
        times.add_metric([count.route], list(zip(limits, count.up_to_limit, strict=True)), count.total_s)
    yield from (answers, times)


def _stored() -> Iterator[Metric]:
    figures = site_figures(current_site().store)
    for name, meaning, label, counts in (
        ("points", "Active points.", "grade", figures.points_by_grade),
        ("jobs", "Jobs that are unfinished or ended in the last day.", "state", figures.jobs_by_state),
        ("outbox", "Mails and webhook calls.", "state", figures.outbox_by_state),
    ):
        family = GaugeMetricFamily(f"geohazard_{name}", meaning, labels=[label])
        for key, number in counts.items():
            family.add_metric([key], number)
        yield family
    yield GaugeMetricFamily("geohazard_pending_inspections", "Awaiting review.", figures.pending_inspections)
    yield GaugeMetricFamily(
        "geohazard_worker_seen_timestamp_seconds", "A worker's last sign of life.", figures.worker_seen_s
    )
