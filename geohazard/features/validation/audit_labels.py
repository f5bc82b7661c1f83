"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "dismiss_match": msg("Incident counted as a missed hazard"),
        "grade_blind": msg("Site graded blind"),
        "import_outcomes": msg("Outcomes imported"),
        "record_outcome": msg("Outcome recorded"),
        "withdraw_outcome": msg("Outcome withdrawn"),
    },
    subjects={"blind_round": (msg("Blind round"), "/validation/rounds/{}")},
    details={
        "expert_grade": msg("Engineer's own grade"),
        "occurred_on": msg("Date"),
        "outcome": msg("What happened"),
    },
)
