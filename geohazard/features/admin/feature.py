"""What the admin feature adds to the product."""

from geohazard.feature import Chore, Feature, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    blueprints=(
        "admin.pages.audit",
        "admin.pages.health",
        "admin.pages.status",
        "admin.pages.time_zone",
        "admin.pages.users",
    ),
    commands={
        "backup": "admin.cli.backup:backup",
        "restore": "admin.cli.backup:restore",
        "user": "admin.cli.user:user",
    },
    menu=(
        MenuEntry("account", 50, msg("Users"), "/users", "admin"),
        MenuEntry("account", 60, msg("Audit trail"), "/audit", "admin"),
        MenuEntry("account", 70, msg("Mail and webhook"), "/channels", "admin"),
        MenuEntry("account", 75, msg("Time zone"), "/time-zone", "admin"),
        MenuEntry("account", 80, msg("System status"), "/status", "admin"),
    ),
    audit_labels="admin.audit_labels:AUDIT_LABELS",
    chores=(
        Chore(60, "admin.services.backup_schedule:back_up_if_due"),
        Chore(6 * 3600, "admin.services.old_uploads:purge_old_uploads"),
    ),
    notice_topics={"backup": msg("Backup too old")},
    hooks={
        "first_use": "admin.services.backup_schedule:check_settings",
        "app_setup": "admin.pages.metrics:install",
    },
)
