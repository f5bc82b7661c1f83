"""What the integrity feature adds to the product."""

from geohazard.feature import Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("integrity.store.tables",),
    point_columns={"pipe_checks.point_id": True, "stress_reliefs.point_id": True},
    blueprints=("integrity.pages.checks", "integrity.pages.pipe"),
    commands={"import pipe": "integrity.cli.imports:pipe", "import strain": "integrity.cli.imports:strain"},
    menu=(MenuEntry("register", 15, msg("Pipe and in-line runs"), "/pipe"),),
    panels=(
        Panel("point.main", "integrity/point_panel.html", "integrity.pages.panels:on_point", 12),
        Panel("card.findings", "integrity/card_panel.html", "integrity.pages.panels:on_card", 55),
        Panel("inspect.fields", "integrity/span_field.html", "integrity.pages.panels:span_field", 20),
    ),
    importers={"pipe": "integrity.pages.uploads:SECTIONS", "strain": "integrity.pages.uploads:RUN"},
    score_followers=("integrity.services.floors:PipeFollower",),
    audit_labels="integrity.audit_labels:AUDIT_LABELS",
    hooks={
        "timeline_entries": "integrity.services.timeline:timeline_entries",
        "sheet_band": "integrity.pages.sheet_band:strain_band",
        "route_follower": "integrity.services.section_import:follow_route",
        "pipeline_follower": "integrity.services.settling:follow_pipeline",
        "readings_follower": "integrity.services.floors:follow_readings",
        "repair_follower": "integrity.services.repairs:follow_repair",
        "merge_undone": "integrity.services.repairs:follow_undone_merge",
        "strain_limits": "integrity.services.repairs:strain_limits",
        "stretch_additions": "integrity.services.spans:for_the_phone",
        "offered_answers": "integrity.services.offers:offered_answers",
        "pipe_figures": "integrity.services.offers:pipe_figures",
        "demo_step": "integrity.services.demo:add_steel",
    },
)
