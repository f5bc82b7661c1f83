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
        "reactivate": msg("Made active by serious evidence"),
        "return": msg("Inspection returned"),
        "triage": msg("Triaged"),
        "override": msg("Grade overridden"),
        "confirm_override": msg("Lower grade confirmed"),
        "withdraw_override": msg("Override withdrawn"),
        "override_expired": msg("Override expired"),
        "override_lapsed": msg("Override lapsed"),
        "void": msg("Inspection voided"),
        "reinstate": msg("Inspection reinstated"),
        "move_in": msg("Inspection moved here"),
        "unmerge": msg("Merge undone"),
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
        "expires_on": msg("Holds until"),
        "interval_months": msg("Own interval in months"),
        "moved_to": msg("Moved to"),
        "status": msg("Status"),
    },
)
