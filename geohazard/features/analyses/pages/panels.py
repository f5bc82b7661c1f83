"""What analyses show on the pages of other features."""

from typing import Protocol

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.analyses.services import analyses, analysis_flags
from geohazard.features.register.services.points.points import PointCard
from geohazard.web.panels import PanelValues


class OfPoint(Protocol):
    """All that analyses know of a work order."""

    @property
    def point_id(self) -> int: ...


def on_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues:
    point_id = card.point.id
    return {
        "analyses": analyses.of_point(caller, connection, point_id),
        "flagged": analysis_flags.of_point(connection, point_id),
    }


def on_card(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    found = analyses.of_point(caller, connection, card.point.id)
    return _with_flag(connection, card.point.id, [each for each in found if not each.row.withdrawn_at])


def on_work_order(caller: Caller, connection: Connection, order: OfPoint) -> PanelValues | None:
    return _with_flag(connection, order.point_id, analyses.of_point(caller, connection, order.point_id))


def on_review_queue(caller: Caller, connection: Connection, subject: None) -> PanelValues:
    return {"flag_count": analysis_flags.count_flags(caller, connection)}


def _with_flag(connection: Connection, point_id: int, shown: list[analyses.Analysis]) -> PanelValues | None:
    return {"analyses": shown, "flagged": analysis_flags.of_point(connection, point_id)} if shown else None
