"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "screen_terrain": msg("Corridor screened"),
        "learn_susceptibility": msg("Susceptibility fitted"),
        "compare_surveys": msg("Surveys compared"),
        "dismiss_finding": msg("Finding dismissed"),
        "reopen_finding": msg("Finding reopened"),
        "accept_measured": msg("Measured answers accepted"),
    },
)
