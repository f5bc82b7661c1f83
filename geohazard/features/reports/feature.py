"""What the reports feature adds to the product."""

from geohazard.feature import Chore, Feature, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("reports.store.tables",),
    blueprints=(
        "reports.pages.overview",
        "reports.pages.reports",
        "reports.pages.timeline",
        "reports.pages.today",
    ),
    commands={"report": "reports.cli.report:report"},
    menu=(
        MenuEntry("top", 5, msg("Today"), "/today"),
        MenuEntry("reports", 10, msg("Overview"), "/overview"),
    ),
    panels=(Panel("point.actions", "reports/card_link.html"),),
    chores=(
        Chore(300, "reports.services.digest:send_digest"),
        Chore(10, "reports.services.counting:catch_up"),
    ),
    notice_topics={"digest": msg("Daily digest")},
)
