"""The panels and the frame's values that the features declare."""

from geohazard.core.feature import Panel

_PANELS = (
    # register
    Panel("pipeline.actions", "points/pipeline_actions.html"),
    Panel("pipeline.side", "points/pipeline_panel.html"),
    # analyses
    Panel(
        "point.main",
        "analyses/point_panel.html",
        "geohazard.web.analysis_panels:on_point",
        10,
        ("css/analyses.css",),
    ),
    Panel("card.findings", "analyses/card_panel.html", "geohazard.web.analysis_panels:on_card"),
    Panel(
        "work_order.main",
        "analyses/order_panel.html",
        "geohazard.web.analysis_panels:on_work_order",
        10,
        ("css/analyses.css",),
    ),
    Panel("review.actions", "analyses/review_link.html", "geohazard.web.analysis_panels:on_review_queue"),
    # events
    Panel("point.alerts", "events/point_panel.html", "geohazard.web.event_panels:call_outs_of_point"),
    Panel("inspect.fields", "events/inspect_field.html", "geohazard.web.event_panels:call_outs_of_point"),
    Panel("map.layers", "events/map_panel.html"),
    # remediation
    Panel("point.main", "work/point_panel.html", "geohazard.web.work_panels:work_on_point", 20),
    Panel("point.main", "measures/point_panel.html", "geohazard.web.work_panels:options_on_point", 30),
    Panel("card.treatment", "work/card_panel.html", "geohazard.web.work_panels:work_on_card", 20),
    Panel("card.treatment", "measures/card_panel.html", "geohazard.web.work_panels:options_on_card", 30),
    # studies
    Panel("work_order.main", "repairs/order_panel.html", "geohazard.web.study_panels:repairs_of_order", 20),
    Panel(
        "map.choosers",
        "studies/results/chooser.html",
        "geohazard.web.study_panels:studies_with_results",
        styles=("css/study_results.css",),
    ),
    # reports
    Panel("point.actions", "reports/card_link.html"),
)

_FRAME_LOADERS = (
    # rules
    "geohazard.web.rule_frame:kind_labels",
    # pipelines
    "geohazard.web.pipeline_frame:has_synthetic_data",
    "geohazard.web.pipeline_frame:is_limited",
    # notices
    "geohazard.web.notice_frame:unread_notices",
    # remediation
    "geohazard.web.work_panels:currency",
)


def declared_panels() -> tuple[Panel, ...]:
    return _PANELS


def frame_loaders() -> tuple[str, ...]:
    return _FRAME_LOADERS
