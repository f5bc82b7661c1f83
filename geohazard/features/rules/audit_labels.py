"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    subjects={
        "catalogue": (msg("Catalogue"), "/catalogue"),
        "standard": (msg("Standard"), "/standard"),
    },
)
