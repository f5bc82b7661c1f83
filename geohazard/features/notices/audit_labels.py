"""This feature's words in the audit trail."""

from geohazard.core.audit_labels import AuditLabels
from geohazard.refusal import msg

AUDIT_LABELS = AuditLabels(
    actions={
        "retry_outbox": msg("Notices sent again"),
        "set_address": msg("Site address set"),
        "set_mail": msg("Mail server set"),
        "set_mail_address": msg("E-mail address set"),
        "set_webhook": msg("Webhook set"),
    },
    subjects={
        "site": (msg("Mail and webhook"), "/channels"),
    },
    details={
        "topics": msg("Topics"),
        "pipelines": msg("Pipelines"),
        "port": msg("Port"),
        "security": msg("Security"),
        "sender": msg("Sender"),
    },
)
