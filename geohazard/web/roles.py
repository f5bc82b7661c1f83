"""The roles as pages name and explain them."""

from geohazard.common.roles import Role
from geohazard.refusal import Message, msg

ROLE_LABELS: dict[Role, Message] = {
    "viewer": msg("Viewer"),
    "inspector": msg("Inspector"),
    "planner": msg("Planner"),
    "admin": msg("Administrator"),
}

ROLE_DUTIES: dict[Role, Message] = {
    "viewer": msg("Sees the map, the ranking and every point."),
    "inspector": msg("Also adds points and records inspections, which wait for review."),
    "planner": msg("Also imports, corrects points and manages pipelines. Needs no review."),
    "admin": msg("Also manages users and everyone's tokens."),
}
