"""What work orders and measures show on the pages of other features."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.remediation.model.work import OPEN
from geohazard.features.remediation.services import options, work_views
from geohazard.features.remediation.services.acceptances import is_own
from geohazard.features.remediation.services.currency import currency_in
from geohazard.features.remediation.store import work
from geohazard.web.panels import PanelValues


def work_on_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues:
    here = work_views.work_of_point(caller, connection, card.point.id)
    return {"here": here, "own_acceptances": [each for each in here.acceptances if is_own(caller, each)]}


def options_on_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    if card.point.retired_at or card.score is None or card.score.grade == "unassessed":
        return None
    return {"trials": options.trials_of(connection, card.rules, [card.point.id])}


def work_on_card(caller: Caller, connection: Connection, card: PointCard) -> PanelValues:
    here = work_views.work_of_point(caller, connection, card.point.id)
    return {"orders": here.orders, "acceptances": here.acceptances}


def open_orders(_caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    orders = work.of_points(connection, [card.point.id], OPEN)
    return {"open_orders": orders} if orders else None


def orders_left_open(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    return open_orders(caller, connection, card) if card.point.retired_at else None


def options_on_card(caller: Caller, connection: Connection, card: PointCard) -> PanelValues:
    trials = options.trials_of(connection, card.rules, [card.point.id])
    return {"options": [trial.option for trial in trials if trial.is_offered]}


def currency(caller: Caller | None, connection: Connection) -> str | None:
    """For the frame, since any page may print money."""
    return currency_in(connection) if caller else None
