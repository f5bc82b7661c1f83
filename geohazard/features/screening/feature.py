"""What the screening feature adds to the product."""

from geohazard.feature import Feature, Job, MenuEntry, Panel
from geohazard.refusal import msg

_MAY_FOLLOW = "terrain.services.surveys:may_follow"

FEATURE = Feature(
    tables=("screening.store.finding_tables",),
    point_columns={"terrain_findings.point_id": True, "change_visits.point_id": True},
    blueprints=("screening.pages.desk_review", "screening.pages.screening", "screening.pages.section"),
    commands={
        "terrain screen": "screening.cli.screening:screen",
        "terrain export": "screening.cli.screening:export",
        "terrain learn": "screening.cli.screening:learn",
        "terrain change": "screening.cli.screening:change",
    },
    menu=(MenuEntry("register", 16, msg("Screening"), "/screening"),),
    panels=(
        Panel("terrain.actions", "screening/terrain_actions.html"),
        Panel(
            "map.layers", "screening/map_panel.html", "screening.pages.panels:surveyed_pipelines", order=41
        ),
        Panel("point.map", "screening/point_panel.html", "screening.pages.panels:ground_at_point"),
        Panel("point.alerts", "screening/change_alert.html", "screening.pages.panels:change_at_point"),
    ),
    jobs=(
        Job("screening.screen", "screening.services.screening:screen", _MAY_FOLLOW),
        Job("screening.learn", "screening.services.learning:learn", _MAY_FOLLOW),
        Job("screening.compare", "screening.services.change:compare", _MAY_FOLLOW),
    ),
    score_followers=("screening.services.change_visits:ChangeFollower",),
    audit_labels="screening.audit_labels:AUDIT_LABELS",
    notice_topics={"ground_change": msg("Change in the ground")},
    hooks={
        "offered_answers": "screening.services.measured_answers:measured_answers",
        "survey_removed": "screening.services.change_visits:forget_survey",
    },
)
