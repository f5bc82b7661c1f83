"""A study's results as every map, band and table shows them, whatever the method."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from flask import request

from geohazard.features.studies.model.ranks import ranks_of
from geohazard.features.studies.model.study_method import Level
from geohazard.features.studies.services.segment_studies import SegmentStudy
from geohazard.refusal import Refusal, msg
from geohazard.web.grades import GRADES
from geohazard.web.language import _, translate

_WITHOUT_PUBLISHED_LEVELS = ("kent",)
_RAMP = [
    (f"grade-{look.id}", look.colour) for look in GRADES.values() if look.id != "unassessed"
]  # worst first
# One hue, so that they do not read as levels of risk. study_results.css has the same as .relative-N.
_RELATIVE_RAMP = list(
    zip(
        map("relative-{}".format, range(5)),
        ("#3f1d6b", "#6b4c9e", "#9a86c2", "#c5bbe0", "#ebe7f5"),
        strict=True,
    )
)


class ShownLevel(NamedTuple):
    id: str
    label: str
    look: str  # a CSS class that sets --grade
    colour: str
    badness: float  # 1 for the worst level, 0 for the best


class ShownSegment(NamedTuple):
    code: str
    from_km: float
    to_km: float
    score: float
    score_text: str
    level: ShownLevel
    rank: int


@dataclass(frozen=True)
class ShownStudy:
    study: SegmentStudy
    has_levels: bool  # published ones; or else `levels` only compare its segments with each other
    levels: list[ShownLevel]  # from worst to best
    segments: list[ShownSegment]  # in the order of the results

    @property
    def name(self) -> str:
        return self.study.row.name

    @property
    def address(self) -> str:
        return f"{request.script_root}/studies/{self.study.row.id}"

    @property
    def is_on_route(self) -> bool:
        # Read from the document, since checking all the inputs would slow the map.
        return bool(self.study.stored.inputs["on_route"])

    @property
    def counts(self) -> Counter[str]:
        return Counter(segment.level.id for segment in self.segments)

    @property
    def level_heading(self) -> str:
        return _("Level") if self.has_levels else _("Place in this study")

    @property
    def note(self) -> str:
        if self.has_levels:
            return _("A higher score is safer. Taller bars and wider lines mark worse levels.")
        return _(
            "A higher score is safer. This method has no published levels, so ranks and colours hold only "
            "within this study. Taller, wider and darker is less safe."
        )


def shown_study(study: SegmentStudy) -> ShownStudy:
    if study.outcome is None:
        raise Refusal(msg("the study “%(name)s” has no results yet: complete it first", name=study.row.name))
    results, method = study.outcome.segments, study.method
    scores = [result.score for result in results]
    has_levels = method.id not in _WITHOUT_PUBLISHED_LEVELS
    levels = _levels(method.levels, _RAMP if has_levels else _RELATIVE_RAMP)
    by_id = {level.id: level for level in levels}
    given = [by_id[result.level] for result in results]
    segments = [
        ShownSegment(code, from_km, to_km, score, f"{score:.{method.score_decimals}f}", level, rank)
        for (code, from_km, to_km, score, *_rest), level, rank in zip(
            results, given, ranks_of(scores), strict=True
        )
    ]
    return ShownStudy(study, has_levels, levels, segments)


def _levels(levels: tuple[Level, ...], ramp: list[tuple[str, str]]) -> list[ShownLevel]:
    shown = []
    for place, level in enumerate(levels):
        goodness = place / (len(levels) - 1)
        look, colour = ramp[round(goodness * (len(ramp) - 1))]
        shown.append(ShownLevel(level.id, translate(level.label), look, colour, 1 - goodness))
    return shown
