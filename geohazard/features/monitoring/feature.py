"""What the monitoring feature adds to the product."""

from geohazard.feature import Badge, Chore, Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("monitoring.store.tables",),
    point_columns={"instruments.point_id": True},
    blueprints=("monitoring.api.readings", "monitoring.pages.instruments", "monitoring.pages.overview"),
    commands={
        "alarms": "monitoring.cli.monitoring:alarms",
        "import insar": "monitoring.cli.monitoring:insar",
        "import readings": "monitoring.cli.monitoring:readings",
    },
    menu=(
        MenuEntry(
            "monitoring",
            45,
            msg("Monitoring"),
            "/monitoring",
            badge=Badge(msg("Alarms to acknowledge"), "monitoring.services.alarms:count_unacknowledged"),
        ),
    ),
    panels=(
        Panel(
            "point.main",
            "monitoring/point_panel.html",
            "monitoring.pages.panels:on_point",
            11,
            ("css/monitoring.css",),
        ),
        Panel("point.trend", "monitoring/trend_panel.html", "monitoring.pages.panels:on_point"),
        Panel("point.side", "monitoring/movement_panel.html", "monitoring.pages.panels:on_point"),
        Panel("card.findings", "monitoring/card_panel.html", "monitoring.pages.panels:on_card", 54),
        Panel(
            "map.layers", "monitoring/map_instruments.html", "monitoring.pages.panels:instruments_on_map", 44
        ),
        Panel("map.layers", "monitoring/map_panel.html", "monitoring.pages.panels:on_map", 45),
    ),
    chores=(Chore(60, "monitoring.services.raising:keep_watch"),),
    importers={"readings": "monitoring.pages.uploads:READINGS", "insar": "monitoring.pages.uploads:INSAR"},
    score_followers=("monitoring.services.alarm_floors:AlarmFollower",),
    audit_labels="monitoring.audit_labels:AUDIT_LABELS",
    notice_topics={
        "alarm": msg("Alarm"),
        "alarm_closed": msg("Alarm closed"),
        "satellite": msg("Satellite movement"),
    },
    hooks={
        "demo_step": "monitoring.services.demo:add_instruments",
        "merge_undone": "monitoring.services.raising:follow_undone_merge",
        "movement_since": "monitoring.services.series:movement_since",
        "stretch_additions": "monitoring.services.views:for_the_phone",
        "timeline_entries": "monitoring.services.timeline:timeline_entries",
    },
)
