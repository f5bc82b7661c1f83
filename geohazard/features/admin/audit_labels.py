"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "set_pipelines": msg("Visible pipelines set"),
    },
    subjects={
        "backup": (msg("Backup"), None),
        "time_zone": (msg("Time zone"), "/time-zone"),
    },
    details={
        "taken_at": msg("Backed up at"),
    },
)
