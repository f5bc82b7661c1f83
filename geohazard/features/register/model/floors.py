"""A floor: the least grade that some evidence allows a point, whatever the matrix gives."""

from collections.abc import Mapping
from datetime import date
from types import MappingProxyType
from typing import Any, NamedTuple

from geohazard.core.translation import in_language
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.rules.model.red_flags import RedFlag

RED_FLAG = "red_flag"
OVERRIDE = "override"
# More than any P_R × E, so that a floor of high ranks first with no further column in the ranking's index.
FLOOR_OF_HIGH_LEADS_BY = 100_000


class Floor(NamedTuple):
    """`reason` and `action` are whole sentences: a `msg(…)`, a `Text`, or somebody's own words."""

    cause: str
    grade: str
    reason: str | Text
    action: str | Text
    # When the evidence first called for this grade. A floor of high starts the time for mitigation on it.
    observed_on: date | None = None
    key: str = ""  # tells apart a point's floors of one cause, such as its instruments
    path: str | None = None  # of the page that shows the evidence
    details: Mapping[str, Any] = MappingProxyType({})  # further JSON values, with units in their names

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> "Floor":
        reason, action = (
            Text.model_construct(en=entry[key], zh=entry[f"{key}_zh"]) for key in ("reason", "action")
        )
        observed_on = date.fromisoformat(entry["observed_on"]) if entry["observed_on"] else None
        return cls(
            entry["cause"], entry["grade"], reason, action, observed_on, entry["key"], entry["path"], entry
        )

    def entry(self) -> dict[str, Any]:
        """As it is stored, and as `raised_by` gives it. It holds both languages, for a phone that is offline."""
        return {
            **self.details,
            "cause": self.cause,
            "grade": self.grade,
            "key": self.key,
            "reason": _worded(self.reason, "en"),
            "action": _worded(self.action, "en"),
            "reason_zh": _worded(self.reason, "zh"),
            "action_zh": _worded(self.action, "zh"),
            "observed_on": self.observed_on and self.observed_on.isoformat(),
            "path": self.path,
        }


def flag_floor(flag: RedFlag, observed_on: date | None) -> Floor:
    return Floor(RED_FLAG, flag.grade, flag.reason, flag.action, observed_on, flag.id)


def _worded(words: str | Text, language: str) -> str:
    return words.pick(language) if isinstance(words, Text) else str(in_language(words, language))
