"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "clear_feature": msg("In-line feature cleared"),
        "import_pipe": msg("Pipe data imported"),
        "import_strain": msg("In-line run imported"),
        "relieve": msg("Stress relief recorded"),
        "remove_pipe": msg("Pipe data removed"),
        "withdraw_relief": msg("Stress relief withdrawn"),
    },
    subjects={
        "inline_run": (msg("In-line run"), "/pipe/runs/{}"),
        "integrity_limits": (msg("Limits of strain and span"), "/pipe/limits"),
        "pipe_check": (msg("Check of the pipe"), "/pipe-checks/{}"),
    },
    details={
        "candidate_strain_pct": msg("Strain that makes a candidate"),
        "high_pct": msg("High from"),
        "match_m": msg("Distance from a feature to its point"),
        "relatively_high_pct": msg("Relatively high from"),
        "relieved_on": msg("Relieved on"),
    },
)
