"""The names of the grades, worst first. The classes of probability and consequence share them."""

from geohazard.refusal import msg

GRADE_LABELS = {
    "high": msg("High"),
    "relatively_high": msg("Relatively high"),
    "moderate": msg("Moderate"),
    "relatively_low": msg("Relatively low"),
    "low": msg("Low"),
    "unassessed": msg("Unassessed"),
}
