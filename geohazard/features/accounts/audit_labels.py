"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "change": msg("Access changed"),
        "issue": msg("Issued"),
        "link_identity": msg("Linked to single sign-on"),
        "unlink_identity": msg("Unlinked from single sign-on"),
        "start_totp": msg("Two-step sign-in turned on"),
        "end_totp": msg("Two-step sign-in turned off"),
        "revoke": msg("Revoked"),
        "set_password": msg("Password set"),
    },
    subjects={
        "setup_link": (msg("Set-up link"), None),
        "token": (msg("Token"), None),
        "user": (msg("User"), "/users/{}"),
    },
    details={
        "days": msg("Days"),
        "read_only": msg("Read-only"),
        "disabled": msg("Disabled"),
    },
)
