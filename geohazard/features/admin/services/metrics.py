"""The figures of the whole site that a monitoring system watches."""

from datetime import timedelta
from typing import NamedTuple

from geohazard.common import clock
from geohazard.core.contacts import last_contact
from geohazard.features.notices.store import outbox
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists import matrix
from geohazard.features.register.store.lists import matrix_counts, review
from geohazard.store import jobs
from geohazard.store.database import Store


class Figures(NamedTuple):
    points_by_grade: dict[str, int]
    pending_inspections: int
    jobs_by_state: dict[str, int]  # unfinished, or of the last day
    outbox_by_state: dict[str, int]
    worker_seen_s: float  # since 1970; 0 if no worker has ever run


def site_figures(store: Store) -> Figures:
    """Of all pipelines, for whoever holds the metrics token."""
    with store.read() as connection:
        cells = matrix_counts.of(connection, Selection())
        beat = last_contact(connection, "worker")
        return Figures(
            matrix.by_grade(cells),
            review.count_pending(connection, {cell.pipeline_id for cell in cells}),
            dict.fromkeys(("queued", "running", "failed"), 0)
            | jobs.count_by_state(connection, clock.now() - timedelta(days=1)),
            dict.fromkeys(("waiting", "failed"), 0) | outbox.count_by_state(connection),
            beat.at.timestamp() if beat else 0,
        )
