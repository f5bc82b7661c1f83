"""What the rules feature adds to the product."""

from geohazard.feature import Feature

FEATURE = Feature(
    tables=("rules.store.rule_tables",),
    frame_values={"kind_labels": "rules.pages.frame:kind_labels"},
    audit_labels="rules.audit_labels:AUDIT_LABELS",
    hooks={
        "app_setup": "rules.pages.printed_sheet:install",
        "first_use": "rules.services.rules:publish_starting_rules",
    },
)
