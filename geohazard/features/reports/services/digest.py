"""The daily notice of what is late, one for each pipeline that has something late."""

from datetime import date
from urllib.parse import urlencode

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.events.services import event_views
from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.store import pipelines
from geohazard.features.remediation.store import work_lists
from geohazard.features.reports.store import overview
from geohazard.refusal import msg
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock

FROM_HOUR = 6  # where the server stands
_LAST_DAY = "last digest"


def send_digest(store: Store) -> None:
    """Once a day, however many workers ask."""
    today = clock.today()
    with store.read() as connection:
        if clock.on_site(clock.now()).hour < FROM_HOUR or site_values.get(connection, _LAST_DAY) == str(
            today
        ):
            return
    with store.write() as connection:
        lock(connection, _LAST_DAY)
        if site_values.get(connection, _LAST_DAY) == str(today):
            return
        site_values.put(connection, _LAST_DAY, str(today))
        for pipeline in pipelines.every(connection):
            late = _late(connection, pipeline.id, today)
            if any(late.values()):
                text = msg(
                    "Late: visits %(visits)s, work orders %(work)s, high points past their date for mitigation "
                    "%(mitigation)s, called-out points %(called)s.",
                    **late,
                )
                path = "/overview?" + urlencode({"pipeline": pipeline.name})
                notify(connection, "digest", text, path, pipeline_id=pipeline.id)


def _late(connection: Connection, pipeline_id: int, today: date) -> dict[str, int]:
    only = [pipeline_id]
    return {
        "visits": overview.attention(connection, only, today).overdue,
        "work": sum(total.late for total in work_lists.totals(connection, only, today)),
        "mitigation": work_lists.count_past_mitigation(connection, only, today),
        "called": sum(
            each.progress.waiting for each in event_views.open_in(connection, only) if each.is_late
        ),
    }
