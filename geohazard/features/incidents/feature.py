"""What the incidents feature adds to the product."""

from geohazard.feature import Feature, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("incidents.store.incident_tables",),
    blueprints=("incidents.pages.incidents",),
    commands={"import incidents": "incidents.cli.imports:incidents"},
    menu=(MenuEntry("studies", 30, msg("Incidents"), "/incidents"),),
    importers={"incidents": "incidents.pages.upload:IMPORTER"},
    audit_labels="incidents.audit_labels:AUDIT_LABELS",
)
