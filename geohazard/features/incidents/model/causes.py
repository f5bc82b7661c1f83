"""The causes of failure that the Kent and fuzzy methods weigh, and the words that registers use for them."""

import re
from collections.abc import Mapping

from geohazard.refusal import msg

CAUSE_LABELS = {
    "third_party": msg("Third-party damage"),
    "corrosion": msg("Corrosion"),
    "misoperation": msg("Misoperation"),
    "defect": msg("Material or construction defect"),
    "geohazard": msg("Geohazard or other natural force"),
    "equipment": msg("Equipment failure"),
    "other": msg("Other cause"),
}
CAUSES = tuple(CAUSE_LABELS)

_KNOWN_WORDINGS = {
    "third_party": "third party|third party damage|external interference|excavation damage|第三方破坏|外部干扰",
    "corrosion": "corrosion|corrosion and cracking|external corrosion|internal corrosion|腐蚀|内腐蚀|外腐蚀",
    "misoperation": "misoperation|incorrect operation|operator error|误操作",
    "defect": "defect|defect and deterioration|construction defect|material defect|制造与施工缺陷|材料缺陷|施工缺陷",
    "geohazard": "geohazard|natural force damage|ground movement|landslide|地质灾害|自然灾害|滑坡",
    "equipment": "equipment|equipment failure|设备故障|设备失效",
    "other": "other|other cause|other causes|其他",
}
_KNOWN = {wording: cause for cause, listed in _KNOWN_WORDINGS.items() for wording in listed.split("|")}
_SEPARATOR = re.compile(r"[,;|，；、\n]")


def wordings(cell: str | None) -> list[str]:
    """The causes in one cell, in lower case, each once."""
    parts = (" ".join(part.casefold().split()) for part in _SEPARATOR.split(cell or ""))
    return list(dict.fromkeys(filter(None, parts)))


def cause_of(wording: str, chosen: Mapping[str, str]) -> str | None:
    """The user's choice wins, even a blank one. Only whole wordings are known, so nothing is guessed."""
    return chosen.get(wording, _KNOWN.get(re.sub("[-_]", " ", wording))) or None
