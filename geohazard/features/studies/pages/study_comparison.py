"""Studies side by side on the segments that they share."""

from collections.abc import Sequence
from typing import NamedTuple

from geohazard.features.studies.model.ranks import agreement_of, shared_segments
from geohazard.features.studies.pages.shown_study import ShownSegment, ShownStudy
from geohazard.refusal import Refusal, msg


class ComparedSegment(NamedTuple):
    results: list[ShownSegment]  # by study
    ranks: list[int]  # among the shared segments
    spread: float
    ranks_differ: bool
    levels_differ: bool

    @property
    def is_disputed(self) -> bool:
        return self.ranks_differ or self.levels_differ


class Comparison(NamedTuple):
    studies: Sequence[ShownStudy]
    segments: list[ComparedSegment]  # the disputed first
    left_out: list[list[str]]  # by study, the codes of segments that another lacks
    correlations: dict[tuple[int, int], float | None]


def compare(studies: Sequence[ShownStudy]) -> Comparison:
    if len({shown.study.pipeline.id for shown in studies}) > 1:
        raise Refusal(msg("these studies are of different pipelines, so their segments differ"))
    positions = shared_segments([[(s.code, s.from_km, s.to_km) for s in study.segments] for study in studies])
    shared, left_out = [], []
    for study, own in zip(studies, positions, strict=True):
        kept = set(own)
        shared.append([study.segments[position] for position in own])
        left_out.append([each.code for position, each in enumerate(study.segments) if position not in kept])
    if not shared[0]:
        return Comparison(studies, [], left_out, {})
    found = agreement_of([[segment.score for segment in each] for each in shared])
    segments = [
        ComparedSegment(list(results), list(ranks), spread, disputed, _levels_differ(studies, results))
        for results, ranks, spread, disputed in zip(
            zip(*shared, strict=True),
            zip(*found.ranks, strict=True),
            found.spreads,
            found.disputed,
            strict=True,
        )
    ]
    segments.sort(key=lambda each: (not each.is_disputed, -each.spread * each.is_disputed, min(each.ranks)))
    return Comparison(studies, segments, left_out, found.correlations)


def _levels_differ(studies: Sequence[ShownStudy], results: Sequence[ShownSegment]) -> bool:
    """Only within a method: each paper has its own scale."""
    pairs = zip(studies, results, strict=True)
    given = {(shown.study.method.id, result.level.id) for shown, result in pairs}
    return len(given) > len({method for method, _ in given})
