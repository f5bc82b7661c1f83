"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "cut_segments": msg("Segments cut"),
        "import_segments": msg("Segments imported"),
        "remove_segments": msg("Segments removed"),
        "split_segments": msg("Segments split"),
    },
    subjects={
        "geology_table": (msg("Geology table"), "/segments/geology"),
        "study": (msg("Study"), "/studies/{}"),
    },
    details={
        "is_complete": msg("Complete"),
        "method": msg("Method"),
    },
)
