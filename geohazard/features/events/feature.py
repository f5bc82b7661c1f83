"""What the events feature adds to the product."""

from geohazard.feature import Badge, Chore, Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("events.store.earthquake_tables", "events.store.event_tables", "events.store.rain_tables"),
    point_columns={
        "event_points.point_id": False,  # the survivor joins open call-outs, and a closed record stays as it was
    },
    blueprints=(
        "events.api.events",
        "events.api.rain",
        "events.pages.call_out",
        "events.pages.correcting",
        "events.pages.earthquakes",
        "events.pages.events",
        "events.pages.rain",
    ),
    commands={
        "events": "events.cli.events:events",
        "import earthquakes": "events.cli.imports:earthquakes",
        "import rain": "events.cli.imports:rain",
    },
    menu=(
        MenuEntry(
            "inspections",
            40,
            msg("Events"),
            "/events",
            badge=Badge(msg("Open events"), "events.services.event_views:count_open", "inspector"),
        ),
    ),
    panels=(
        Panel("point.alerts", "events/point_panel.html", "events.pages.panels:call_outs_of_point"),
        Panel("point.due", "events/due_panel.html", "events.pages.panels:call_outs_of_point"),
        Panel("inspect.fields", "events/inspect_field.html", "events.pages.panels:call_outs_of_point"),
        Panel("map.layers", "events/map_panel.html"),
    ),
    chores=(Chore(10, "events.services.earthquake_feed:poll_feed"),),
    importers={"rain": "events.pages.rain_upload:IMPORTER"},
    score_followers=("events.services.event_follower:EventFollower",),
    audit_labels="events.audit_labels:AUDIT_LABELS",
    notice_topics={"call_out": msg("Call-out")},
    hooks={
        "inspection_form_check": "events.services.call_outs:check_answerable",
        "merge_undone": "events.services.event_matching:follow_undone_merge",
        "stretch_follower": "events.services.relocating:relocate_stretches",
        "timeline_entries": "events.services.timeline:timeline_entries",
        "hand_assignments": "events.store.event_lists:hand_assignments",
    },
)
