"""The demo's open storm, a third of it visited."""

from datetime import timedelta
from uuid import NAMESPACE_OID, uuid5

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services import event_steps, event_views
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.points import neighbours
from geohazard.features.register.services.points import points as point_service
from geohazard.features.register.store.lists import ranking

_POINTS = 18
_SEARCHES_M = (500, 5000, 100_000)
_NOTE = "Synthetic: no fresh movement. 合成数据：未见新的变形。"


def add_storm(author: Caller, pipeline: PipelineRow) -> None:
    """Round the worst point, and about as many points however dense the register is."""
    with author.store.read() as connection:
        (worst,) = ranking.page(connection, Selection(pipeline_ids=(pipeline.id,)), 1)
        centre = point_service.with_id(author, connection, worst.id)
        for within_m in _SEARCHES_M:
            near = neighbours.near(connection, [centre], within_m, _POINTS - 1)[centre.id]
            if len(near) == _POINTS - 1:
                break
    radius_km = round(max((each.distance_m for each in near), default=0) / 1000 + 0.1, 1)
    event_id = event_steps.declare_event(
        author,
        "storm",
        Circle(centre.lon, centre.lat, radius_km),
        occurred_at=clock.on_site(clock.now() - timedelta(hours=14)),
        name="Synthetic storm 合成暴雨",
        pipeline_id=pipeline.id,
    )
    called, _ = event_views.list_points(author, event_id, page_rows=_POINTS)
    for point in called[1::3]:
        inspection = Submission(
            pipeline=pipeline.name,
            code=point.code,
            inspected_on=clock.today(),
            answers={},
            note=_NOTE,
            event=event_id,
        )
        inspections.submit_inspection(
            author, uuid5(NAMESPACE_OID, f"geohazard demo storm {point.code}"), inspection
        )
