"""This feature's words in the audit trail."""

from geohazard.feature import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    subjects={
        "catalogue": (msg("Catalogue"), "/catalogue"),
        "standard": (msg("Standard"), "/standard"),
    },
)
