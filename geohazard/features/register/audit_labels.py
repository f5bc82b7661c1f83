"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "accept": msg("Inspection accepted"),
        "attach": msg("File attached"),
        "correct": msg("Corrected"),
        "detach": msg("File removed"),
        "inspect": msg("Inspection recorded"),
        "merge": msg("Duplicate merged in"),
        "merge_away": msg("Merged into another point"),
        "return": msg("Inspection returned"),
        "unassign": msg("Assignment removed"),
    },
    subjects={
        "attachment": (msg("Attachment"), None),
        "point": (msg("Point"), "/points/{}"),
    },
    details={
        "duplicate": msg("Duplicate"),
        "high_since": msg("High since"),
        "inspection_ids": msg("Inspection number"),
        "into": msg("Merged into"),
        "kind_wording": msg("Kind in the register"),
        "status": msg("Status"),
    },
)
