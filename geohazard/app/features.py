"""The product's features, lowest first. Each may import only those before it."""

from geohazard.feature import Features, load

NAMES = (
    "accounts",
    "rules",
    "pipelines",
    "notices",
    "terrain",
    "register",
    "exchange",
    "rule_changes",
    "analyses",
    "remediation",
    "events",
    "incidents",
    "studies",
    "field",
    "monitoring",
    "integrity",
    "screening",
    "validation",
    "reports",
    "evaluate",
    "admin",
    "demo",
)

FEATURES = Features(tuple(load(f"{name}.feature:FEATURE") for name in NAMES))
