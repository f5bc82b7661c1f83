"""What the register feature adds to the product."""

from geohazard.feature import Badge, Chore, Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=(
        "register.store.assignment_tables",
        "register.store.attachment_tables",
        "register.store.changes",
        "register.store.floor_tables",
        "register.store.merge_tables",
        "register.store.tables",
    ),
    point_columns={
        "floor_history.point_id": False,
        "inspections.point_id": True,
        "overrides.point_id": False,  # a judgement of one point's evidence, which ends with it
        "merges.survivor_id": True,
        "merges.duplicate_id": False,
        "scores.point_id": False,  # derived again
    },
    blob_columns=("attachments.sha256", "attachments.thumbnail_sha256"),
    blueprints=(
        "register.api.attachments",
        "register.api.inspections",
        "register.api.offers",
        "register.api.point_edits",
        "register.api.points",
        "register.pages.attachments",
        "register.pages.corrections",
        "register.pages.due",
        "register.pages.impact_circle",
        "register.pages.inspection",
        "register.pages.map",
        "register.pages.matrix",
        "register.pages.point",
        "register.pages.point_form",
        "register.pages.ranking",
        "register.pages.retiring",
        "register.pages.review",
        "register.pages.triage",
    ),
    commands={"rank": "register.cli.rank:rank", "due": "register.cli.due:due"},
    menu=(
        MenuEntry("top", 10, msg("Map"), "/"),
        MenuEntry("top", 20, msg("Ranking"), "/ranking"),
        MenuEntry("register", 5, msg("Matrix"), "/matrix"),
        MenuEntry(
            "inspections",
            20,
            msg("Review"),
            "/review",
            "planner",
            Badge(msg("Waiting for review"), "register.services.lists.badge_counts:inspections_to_review"),
        ),
        MenuEntry("inspections", 30, msg("Due"), "/due"),
        MenuEntry("register", 20, msg("Add a point"), "/points/new", "inspector"),
        MenuEntry("register", 40, msg("Retired points"), "/points/retired"),
    ),
    panels=(
        Panel(
            "point.alerts",
            "register/points/waiting_lowering.html",
            "register.pages.corrections:waiting_lowering",
        ),
        Panel(
            "point.alerts",
            "register/points/future_visits.html",
            "register.services.scores.future_visits:point_alert",
        ),
        Panel("pipeline.actions", "register/points/pipeline_actions.html"),
        Panel(
            "pipeline.side",
            "register/points/pipeline_panel.html",
            "register.pages.panels:grade_counts_of_one",
        ),
        Panel("pipelines.row", "register/points/grade_counts.html", "register.pages.panels:grade_counts"),
    ),
    score_followers=(
        "register.services.scores.grade_notices:GradeNoticeFollower",
        "register.services.scores.high_notices:HighNoticeFollower",
        "register.services.scores.override_follower:OverrideFollower",
    ),
    chores=(
        Chore(600, "register.services.scores.future_visits:set_aside"),
        Chore(600, "register.services.scores.override_follower:end_expired"),
    ),
    audit_labels="register.audit_labels:AUDIT_LABELS",
    notice_topics={
        "correction": msg("Overrides and voided inspections"),
        "grade_change": msg("Change of grade"),
        "high_point": msg("New high risk"),
        "returned_inspection": msg("Returned inspection"),
    },
    hooks={
        "first_use": "register.services.scores.future_visits:set_aside_if_clock_stepped_back",
        "route_follower": "register.services.points.relocating:relocate_points",
    },
)
