"""What the pipelines feature adds to the product."""

from geohazard.feature import Feature, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("pipelines.store.marker_tables", "pipelines.store.route_tables"),
    blueprints=("pipelines.pages.pipelines", "pipelines.pages.row_uploads"),
    commands={
        "import route": "pipelines.cli.imports:route",
        "import markers": "pipelines.cli.imports:markers",
        "stationing": "pipelines.cli.stationing:stationing",
    },
    menu=(MenuEntry("register", 10, msg("Pipelines"), "/pipelines"),),
    frame_values={
        "has_synthetic_data": "pipelines.pages.frame:has_synthetic_data",
        "stationings": "pipelines.pages.frame:stationings",
        "is_limited": "pipelines.pages.frame:is_limited",
    },
    hooks={"app_setup": "pipelines.pages.frame:install"},
    audit_labels="pipelines.audit_labels:AUDIT_LABELS",
)
