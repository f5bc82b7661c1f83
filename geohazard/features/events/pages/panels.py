"""What events show on the pages of other features."""

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.events.services import call_outs, event_notices
from geohazard.features.register.services.points.points import PointCard
from geohazard.web.language import translate
from geohazard.web.panels import PanelValues


def call_outs_of_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    """The events that wait for a visit to this point, each with its title."""
    if not (waiting := call_outs.awaiting(connection, card.point.id)):
        return None
    return {
        "call_outs": [(event, translate(event_notices.title(event))) for event in waiting],
        "deadline": waiting[0].deadline,
        "is_late": waiting[0].deadline < clock.now(),
    }
