"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "count_incidents": msg("Counting of incidents changed"),
        "import_incidents": msg("Incidents imported"),
        "mark_incident": msg("Incident left out or counted in"),
        "remove_incidents": msg("Incidents removed"),
    },
)
