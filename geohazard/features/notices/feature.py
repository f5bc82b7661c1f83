"""What the notices feature adds to the product."""

from geohazard.feature import Chore, Feature, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("notices.store.notice_tables",),
    blueprints=("notices.pages.notices", "notices.pages.password_reset"),
    menu=(MenuEntry("account", 20, msg("Notices by e-mail"), "/account/email"),),
    frame_values={"unread_notices": "notices.pages.frame:unread_notices"},
    hooks={"first_use": "notices.services.notice_channels:seal_plain_secrets"},
    chores=(
        Chore(3600, "notices.services.notices:purge_old"),
        Chore(5, "notices.services.notice_outbox:send_due_mail"),
        Chore(5, "notices.services.notice_outbox:send_due_webhooks"),
    ),
    audit_labels="notices.audit_labels:AUDIT_LABELS",
    notice_topics={"test": msg("Test notice")},
)
