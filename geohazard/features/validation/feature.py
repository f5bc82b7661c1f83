"""What the validation feature adds to the product."""

from geohazard.feature import Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("validation.store.tables",),
    point_columns={"outcomes.point_id": True},
    blueprints=("validation.pages.outcomes", "validation.pages.rounds", "validation.pages.validation"),
    commands={
        "validate": "validation.cli.commands:validate",
        "calibrate": "validation.cli.commands:calibrate",
        "import outcomes": "validation.cli.commands:outcomes",
    },
    menu=(MenuEntry("rules", 45, msg("Validation"), "/validation"),),
    panels=(
        Panel("point.actions", "validation/outcome_link.html"),
        Panel("call_out.point", "validation/call_out_link.html"),
        Panel("point.main", "validation/outcome_panel.html", "validation.pages.outcomes:on_point", 15),
        Panel("card.findings", "validation/outcome_panel.html", "validation.pages.outcomes:on_point", 60),
    ),
    importers={"outcomes": "validation.pages.outcomes:IMPORTER"},
    audit_labels="validation.audit_labels:AUDIT_LABELS",
    hooks={"demo_step": "validation.services.demo:add_record"},
)
