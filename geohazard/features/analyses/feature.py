"""What the analyses feature adds to the product."""

from geohazard.feature import Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("analyses.store.analysis_tables",),
    point_columns={"analyses.point_id": True},
    blueprints=(
        "analyses.pages.analysis",
        "analyses.pages.analysis_flags",
        "analyses.pages.analysis_form",
        "analyses.pages.analysis_parts",
    ),
    menu=(MenuEntry("rules", 50, msg("Stability classes"), "/stability-classes"),),
    panels=(
        Panel(
            "point.main",
            "analyses/point_panel.html",
            "analyses.pages.panels:on_point",
            10,
            ("css/analyses.css",),
        ),
        Panel("card.findings", "analyses/card_panel.html", "analyses.pages.panels:on_card"),
        Panel(
            "work_order.main",
            "analyses/order_panel.html",
            "analyses.pages.panels:on_work_order",
            10,
            ("css/analyses.css",),
        ),
        Panel("review.actions", "analyses/review_link.html", "analyses.pages.panels:on_review_queue"),
    ),
    analysis_types=(
        "analyses.model.types.infinite_slope:TYPE",
        "analyses.model.types.planar_slide:TYPE",
        "analyses.model.types.transfer:TYPE",
        "analyses.model.types.transfer_blocks:TYPE",
        "analyses.model.types.bishop:TYPE",
        "analyses.model.types.rock_sliding:TYPE",
        "analyses.model.types.rock_toppling:TYPE",
        "analyses.model.types.rock_falling:TYPE",
        "analyses.model.types.rock_impact:TYPE",
    ),
    audit_labels="analyses.audit_labels:AUDIT_LABELS",
)
