"""What every printed document says of itself: its date, its rules and the limits of the method."""

from typing import Any

from flask import Flask
from markupsafe import Markup

from geohazard.common import clock
from geohazard.features.rules.model.calibration_notice import calibration_notices
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import msg
from geohazard.resources import STATIC
from geohazard.web.language import Language, translate

_STYLES = [STATIC / "css" / name for name in ("overview.css", "analyses.css", "print.css")]

_LIMITS = (
    msg("Risk probability and consequence are relative indexes, not annual probabilities or money."),
    msg(
        "A grade describes what was seen at the last accepted inspection. The ground may have changed since."
    ),
    msg("A provisional grade is the cautious end of a range. An unassessed point is not a safe one."),
    msg("Only recorded points are graded. A stretch without points may not have been surveyed."),
    msg("Grades set priorities. They do not replace a site investigation or an engineering design."),
)


def limits_of(rules: Rules, language: Language, kind_id: str | None = None) -> list[str]:
    return [
        *(translate(limit, language) for limit in _LIMITS),
        *calibration_notices(rules.catalogue, language, kind_id),
    ]


def sheet_context(
    rules: Rules, language: Language, synthetic: bool, nonce: str | None, kind_id: str | None = None
) -> dict[str, Any]:
    """For rules/sheet.html."""
    return {
        "today": clock.today(),
        "rules": rules,
        "language": language,
        "synthetic": synthetic,
        "nonce": nonce,
        "limits": limits_of(rules, language, kind_id),
        "styles": Markup("\n".join(path.read_text(encoding="utf-8") for path in _STYLES)),
    }


def install(app: Flask) -> None:
    app.jinja_env.globals["calibration_notices"] = calibration_notices
