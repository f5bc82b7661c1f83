"""How each grade looks, everywhere: a red-to-blue ramp that colour-blind readers can tell, and a shape."""

from dataclasses import dataclass

from geohazard.common.grade_labels import GRADE_LABELS
from geohazard.refusal import Message
from geohazard.web.language import translate


@dataclass(frozen=True)
class GradeLook:
    id: str
    colour: str  # also the CSS variable --grade-ID
    ink: str  # readable on the colour: --grade-ID-ink
    tint: str  # a pale ground for dark text: --grade-ID-tint
    shape: str  # an SVG path in a 16 × 16 box; a canvas takes it as a Path2D

    @property
    def label(self) -> Message:
        return GRADE_LABELS[self.id]


_DARK, _WHITE = "#16202a", "#ffffff"
_TRIANGLE = "M8 1L15.5 14.5H.5Z"
_DIAMOND = "M8 .8L15.2 8L8 15.2L.8 8Z"
_SQUARE = "M2.5 2.5H13.5V13.5H2.5Z"
_CIRCLE = "M2.5 8a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0Z"
_TRIANGLE_DOWN = "M2 3.5H14L8 14Z"
_RING = "M2 8a6 6 0 1 0 12 0a6 6 0 1 0-12 0ZM5.2 8a2.8 2.8 0 1 1 5.6 0a2.8 2.8 0 1 1-5.6 0Z"

# Worst first.
GRADES = {
    look.id: look
    for look in (
        GradeLook("high", "#a50026", _WHITE, "#f7dfe3", _TRIANGLE),
        GradeLook("relatively_high", "#f07339", _DARK, "#fde6d9", _DIAMOND),
        GradeLook("moderate", "#fbd567", _DARK, "#fef5d8", _SQUARE),
        GradeLook("relatively_low", "#8fc3de", _DARK, "#e5f1f8", _CIRCLE),
        GradeLook("low", "#3a67ab", _WHITE, "#dfe7f4", _TRIANGLE_DOWN),
        GradeLook("unassessed", "#a3aab2", _DARK, "#eef0f2", _RING),
    )
}


def grade_label(grade: str) -> str:
    return translate(GRADES[grade].label)


def grades_for_scripts() -> list[dict[str, str]]:
    return [vars(look) | {"label": translate(look.label)} for look in GRADES.values()]
