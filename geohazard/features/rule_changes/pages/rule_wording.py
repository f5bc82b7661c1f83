"""The differences between two versions, in the reader's language."""

from typing import Any

from geohazard.features.rules.model.catalogue import Text
from geohazard.refusal import msg
from geohazard.web.grades import GRADES
from geohazard.web.language import _, pick, translate

_WORDS = {
    "probability_limits": msg("Limits of probability"),
    "limits": msg("Limits of probability"),
    "plain": msg("Plain limits"),
    "bracketed": msg("Bracketed limits"),
    "consequence_limits": msg("Limits of consequence"),
    "matrix": msg("Risk matrix"),
    "actions": msg("What to do"),
    "inspection_months": msg("Months between inspections"),
    "works_inspection_months": msg("Most months between inspections where the score relies on works"),
    "mitigation_months": msg("Months allowed to mitigate a high point"),
    "visits_needed": msg("Least visit that counts"),
    "inspection": msg("Full inspection"),
    "patrol": msg("Patrol"),
    "desk_review": msg("Desk review"),
    "red_flags": msg("Red flags"),
    "grade": msg("Least grade"),
    "when": msg("Fires when"),
    "kinds": msg("Kind"),
    "reason": msg("Reason"),
    "action": msg("What to do"),
    "note": msg("Where this catalogue comes from"),
    "label": msg("Name"),
    "help": msg("Help for the inspector"),
    "aliases": msg("Other names"),
    "position_index": msg("The index whose score of 0 means that the pipe is out of reach"),
    "judgements": msg("Parts with judgements behind their weights"),
    "part": msg("Part"),
    "weight": msg("Weight"),
    "score": msg("Score"),
    "value": msg("Value"),
    "up_to": msg("Upper limit"),
    "order": msg("Sequence"),
    "en": "English",
    "zh": "中文",
} | {grade: look.label for grade, look in GRADES.items()}


def worded(difference: dict[str, Any]) -> tuple[str, str, str]:
    """Where it is, what is in force, and what would be."""
    place = difference["place"]
    steps = (pick(Text(**step)) if isinstance(step, dict) else _word(step) for step in place)
    holds_keys = place[0] in ("matrix", "visits_needed") or place[-1] in ("limits", "grade")
    return (
        " › ".join(steps),
        _shown(difference["before"], holds_keys),
        _shown(difference["after"], holds_keys),
    )


def _word(key: str) -> str:
    return translate(_WORDS[key]) if key in _WORDS else key


def _shown(value: Any, holds_keys: bool) -> str:
    if isinstance(value, bool):
        return _("Included") if value else "–"
    if isinstance(value, list):
        return ", ".join(_shown(each, holds_keys) for each in value) or "–"
    if isinstance(value, float):
        return f"{value:.9g}"
    return "–" if value in (None, "") else _word(value) if holds_keys else str(value)
