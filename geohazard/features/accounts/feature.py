"""What the accounts feature adds to the product."""

from geohazard.feature import Feature, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("accounts.store.factors", "accounts.store.sign_ins", "accounts.store.token_tables"),
    blueprints=("accounts.pages.account", "accounts.pages.sign_in", "accounts.pages.single_sign_on"),
    menu=(
        MenuEntry("account", 10, msg("Change password"), "/account/password"),
        MenuEntry("account", 15, msg("Two-step sign-in"), "/account/two-step"),
        MenuEntry("account", 30, msg("Tokens"), "/account/tokens"),
        MenuEntry("account", 40, msg("API"), "/api/docs"),
    ),
    audit_labels="accounts.audit_labels:AUDIT_LABELS",
    hooks={
        "app_setup": "accounts.pages.sessions:install",
        "token_holder": "accounts.services.tokens:holder_of",
    },
)
