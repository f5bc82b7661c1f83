"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "import_survey": msg("Survey imported"),
        "upload_survey": msg("Survey uploaded"),
        "remove_survey": msg("Survey removed"),
    },
    details={"surveyed_on": msg("Surveyed on")},
)
