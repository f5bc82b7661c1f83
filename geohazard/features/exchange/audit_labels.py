"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "import_points": msg("Points imported"),
    },
    subjects={
        "import": (msg("Import"), "/import/{}"),
    },
)
