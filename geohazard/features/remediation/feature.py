"""What the remediation feature adds to the product."""

from geohazard.feature import Badge, Chore, Feature, Job, MenuEntry, Panel
from geohazard.features.remediation.model.work_topics import TOPICS
from geohazard.refusal import msg

FEATURE = Feature(
    tables=(
        "remediation.store.measure_tables",
        "remediation.store.plan_tables",
        "remediation.store.work_tables",
    ),
    point_columns={
        "measures.point_id": True,
        "quotes.point_id": True,
        "work_orders.point_id": True,
        "acceptances.point_id": False,  # nobody accepted the risk of the two together
    },
    blueprints=(
        "remediation.api.plans",
        "remediation.api.work_orders",
        "remediation.pages.acceptances",
        "remediation.pages.measures",
        "remediation.pages.plans",
        "remediation.pages.work",
        "remediation.pages.work_order",
    ),
    commands={"plan": "remediation.cli.plan:plan"},
    menu=(
        MenuEntry("planning", 20, msg("Plans"), "/plans"),
        MenuEntry(
            "planning",
            30,
            msg("Work"),
            "/work",
            badge=Badge(msg("Waiting for approval"), "remediation.services.work_views:orders_to_approve"),
        ),
        MenuEntry("planning", 40, msg("Measures"), "/measures"),
    ),
    panels=(
        Panel("point.next", "remediation/work/next_panel.html", "remediation.pages.panels:open_orders"),
        Panel("retire.alerts", "remediation/work/open_orders.html", "remediation.pages.panels:open_orders"),
        Panel(
            "point.alerts", "remediation/work/open_orders.html", "remediation.pages.panels:orders_left_open"
        ),
        Panel(
            "point.work", "remediation/work/point_panel.html", "remediation.pages.panels:work_on_point", 20
        ),
        Panel(
            "point.work",
            "remediation/measures/point_panel.html",
            "remediation.pages.panels:options_on_point",
            30,
        ),
        Panel(
            "card.treatment", "remediation/work/card_panel.html", "remediation.pages.panels:work_on_card", 20
        ),
        Panel(
            "card.treatment",
            "remediation/measures/card_panel.html",
            "remediation.pages.panels:options_on_card",
            30,
        ),
    ),
    frame_values={"currency": "remediation.pages.panels:currency"},
    jobs=(
        Job(
            "plans:solve_in_job",
            "remediation.services.plans:solve_in_job",
            "remediation.services.plans:may_see_job",
        ),
    ),
    chores=(Chore(600, "remediation.services.acceptance_endings:settle_all"),),
    score_followers=(
        "remediation.services.work_verification:WorkFollower",
        "remediation.services.acceptance_endings:AcceptanceFollower",
    ),
    notice_topics={"acceptance": msg("Accepted risks"), **dict(TOPICS.values())},
    audit_labels="remediation.audit_labels:AUDIT_LABELS",
    hooks={
        "first_use": "remediation.services.starting_measures:publish_starting_measures",
        "timeline_entries": "remediation.pages.timeline:timeline_entries",
        "sheet_band": "remediation.pages.sheet_band:work_band",
        "work_columns": "remediation.store.work_columns:work_columns",
    },
)
