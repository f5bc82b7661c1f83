"""What the exchange feature adds to the product."""

from geohazard.feature import Feature, Job, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("exchange.store.import_tables",),
    blob_columns=("imports.sha256", "imports.rejected_sha256"),
    blueprints=("exchange.api.ogc.routes", "exchange.pages.export", "exchange.pages.imports"),
    commands={"import points": "exchange.cli.imports:points", "export": "exchange.cli.export:export"},
    menu=(MenuEntry("register", 30, msg("Import"), "/import", "planner"),),
    jobs=(
        Job(
            "import_jobs:survey",
            "exchange.services.import_jobs:survey",
            "exchange.services.import_jobs:may_see",
        ),
        Job(
            "import_jobs:preview",
            "exchange.services.import_jobs:preview",
            "exchange.services.import_jobs:may_see",
        ),
        Job(
            "import_jobs:apply",
            "exchange.services.import_jobs:apply",
            "exchange.services.import_jobs:may_see",
        ),
    ),
    audit_labels="exchange.audit_labels:AUDIT_LABELS",
)
