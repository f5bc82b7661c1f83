"""What the rule changes feature adds to the product."""

from geohazard.feature import Feature, Job, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("rule_changes.store.rule_draft_tables", "rule_changes.store.weight_tables"),
    point_columns={
        "firmness_points.point_id": False,  # a record of the ranking as it was
    },
    blueprints=(
        "rule_changes.pages.rule_drafts",
        "rule_changes.pages.rules",
        "rule_changes.pages.weight_sensitivity",
        "rule_changes.pages.weights",
    ),
    commands={"catalogue": "rule_changes.cli.rules:catalogue", "standard": "rule_changes.cli.rules:standard"},
    menu=(
        MenuEntry("rules", 10, msg("Standard"), "/standard"),
        MenuEntry("rules", 20, msg("Catalogue"), "/catalogue"),
        MenuEntry("rules", 30, msg("Weights"), "/weights"),
        MenuEntry("rules", 40, msg("Firmness"), "/firmness"),
    ),
    jobs=(
        Job("rule_publishing:preview", "rule_changes.services.rule_publishing:preview"),
        Job("rule_publishing:publish", "rule_changes.services.rule_publishing:publish"),
        Job("firmness:vary", "rule_changes.services.weight_sensitivity:vary"),
    ),
    frame_values={"red_flags_wait": "rule_changes.services.flag_offer:flags_wait"},
    hooks={"first_use": "rule_changes.services.flag_offer:offer_red_flags"},
    audit_labels="rule_changes.audit_labels:AUDIT_LABELS",
)
