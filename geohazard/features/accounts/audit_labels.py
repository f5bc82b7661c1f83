"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "change": msg("Access changed"),
        "issue": msg("Issued"),
        "revoke": msg("Revoked"),
        "set_password": msg("Password set"),
    },
    subjects={
        "setup_link": (msg("Set-up link"), None),
        "token": (msg("Token"), None),
        "user": (msg("User"), "/users/{}"),
    },
    details={
        "disabled": msg("Disabled"),
    },
)
