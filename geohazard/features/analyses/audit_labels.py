"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "clear_flag": msg("Flag cleared"),
    },
    subjects={
        "analysis": (msg("Analysis"), "/analyses/{}"),
        "stability_limits": (msg("Stability classes"), "/stability-classes"),
    },
    details={
        "basically_stable": msg("Basically stable"),
        "marginal": msg("Marginally stable"),
        "sort": msg("Method"),
        "stable": msg("Stable"),
    },
)
