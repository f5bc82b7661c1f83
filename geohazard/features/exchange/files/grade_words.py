"""A grade as people write it."""

from geohazard.files.headers import fold, joined, ranked
from geohazard.refusal import Refusal, msg

_WORDS = {
    grade: ranked(words, joined(words, "risk 风险"))
    for grade, words in (
        ("high", "high 高"),
        ("relatively_high", "relativelyhigh fairlyhigh 较高"),
        ("moderate", "moderate medium 中 中等"),
        ("relatively_low", "relativelylow fairlylow 较低"),
        ("low", "low 低"),
    )
}


def parse_grade(cell: str) -> str:
    """A number is refused, since scales run both ways."""
    for grade, words in _WORDS.items():
        if fold(cell) in words:
            return grade
    raise Refusal(msg("must be one of: %(choices)s", choices=", ".join(_WORDS)))
