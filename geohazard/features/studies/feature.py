"""What the studies feature adds to the product."""

from geohazard.feature import Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("studies.store.segment_tables", "studies.store.study_tables"),
    blueprints=(
        "studies.pages.repairs",
        "studies.pages.segments",
        "studies.pages.studies",
        "studies.pages.study_results",
        "studies.pages.study_steps",
    ),
    commands={"import segments": "studies.cli.imports:segments"},
    menu=(
        MenuEntry("studies", 10, msg("Studies"), "/studies"),
        MenuEntry("studies", 20, msg("Segments"), "/segments"),
    ),
    panels=(
        Panel(
            "work_order.main", "studies/repairs/order_panel.html", "studies.pages.panels:repairs_of_order", 20
        ),
        Panel(
            "map.layers",
            "studies/results/chooser.html",
            "studies.pages.panels:studies_with_results",
            order=90,
            styles=("css/study_results.css",),
        ),
    ),
    importers={"segments": "studies.pages.segment_upload:IMPORTER"},
    hooks={"route_follower": "studies.services.relocating:relocate_segments"},
    audit_labels="studies.audit_labels:AUDIT_LABELS",
)
