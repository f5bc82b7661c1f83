"""Monitoring on a point's page, on its card, and on the map."""

from flask import request
from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.monitoring.model.alarms import CAUSE_LABELS, LEVEL_LABELS, moment_of, reason_of
from geohazard.features.monitoring.model.instruments import TYPES
from geohazard.features.monitoring.pages import charts
from geohazard.features.monitoring.services import satellite, views
from geohazard.features.monitoring.services.charting import chart_data
from geohazard.features.monitoring.store import alarms, scatterers
from geohazard.features.monitoring.store.instruments import any_in
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points.points import PointCard
from geohazard.web.panels import PanelValues

# What templates/monitoring/macros.html needs. Its users import it with context.
WORDS = {
    "instrument_types": TYPES,
    "alarm_levels": LEVEL_LABELS,
    "alarm_causes": CAUSE_LABELS,
    "reason_of": reason_of,
    "moment_of": moment_of,
}


def on_card(_caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    standings = views.standings_at(connection, card.point)
    return {**WORDS, "standings": standings} if standings else None


def on_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    """It charts the most urgent instrument, or the one that the address names."""
    standings, tracks = views.standings_at(connection, card.point), satellite.at_point(connection, card.point)
    may_add = caller.can("planner") and not card.point.retired_at
    if not (standings or tracks or may_add):
        return None
    own, asked = [each.instrument for each in standings], request.args.get("instrument", type=int)
    chosen = min(own, key=lambda each: each.id != asked, default=None)
    data = chosen and chart_data(connection, card.point, chosen, own, charts.span_asked())
    return {
        **WORDS,
        "standings": standings,
        "tracks": tracks,
        "may_add": may_add,
        "charted": chosen,
        "last_alarm": chosen and next(iter(alarms.of_instrument(connection, chosen.id, 1)), None),
        "chart": data and charts.time_chart(data),
        "profile": data and charts.profile_chart(data.profiles, data.instrument.settings.get("pipe_depth_m")),
        "arrows": charts.plan_of_vectors(own),
    }


def instruments_on_map(caller: Caller, connection: Connection, _subject: None) -> PanelValues | None:
    return {} if any_in(connection, pipelines.visible_ids(caller, connection)) else None


def on_map(caller: Caller, connection: Connection, _subject: None) -> PanelValues | None:
    return {} if scatterers.any_in(connection, pipelines.visible_ids(caller, connection)) else None
