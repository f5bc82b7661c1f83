"""Giving segments their new chainages when a route or its markers change. They stay on their ground."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.features.rules.services.rules import Rules
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.segments import KM_DECIMALS, SLACK_KM
from geohazard.features.studies.services.study_methods import segment_methods
from geohazard.features.studies.store import segments, studies
from geohazard.refusal import Refusal
from geohazard.store.dialects import lock

_SAME_GROUND_M = 500.0  # further from the new route, it is another hillside

Ends = tuple[float, float]


def _moved(ends_km: Sequence[Ends], old: Route, new: Route) -> list[Ends | None]:
    """None for a segment whose ground the new route does not cross."""
    if not ends_km:
        return []
    low, high = np.array(ends_km).clip(old.start_km, old.end_km).T
    (first, _), (_, offsets_m), (last, _) = (
        new.locate(*old.position(km)) for km in (low, (low + high) / 2, high)
    )
    starts, ends = np.sort([first, last], axis=0).round(KM_DECIMALS).tolist()
    return [
        (start, end) if end - start >= SLACK_KM and offset_m <= _SAME_GROUND_M else None
        for start, end, offset_m in zip(starts, ends, offsets_m, strict=True)
    ]


def relocate_segments(
    connection: Connection, _rules: Rules, pipeline_id: int, new: Route, old: Route | None
) -> None:
    """A segment that has lost its ground keeps its figures, and its study is no longer drawn on the route."""
    if old is None:
        return
    lock(connection, "segments", pipeline_id)
    spans = list(segments.of_pipeline(connection, pipeline_id).values())
    moved = zip(spans, _moved([(each.from_km, each.to_km) for each in spans], old, new), strict=True)
    segments.put(
        connection,
        pipeline_id,
        [each._replace(from_km=ends[0], to_km=ends[1]) for each, ends in moved if ends],
    )
    for row in studies.of_pipelines(connection, [pipeline_id], None):
        while row.method in segment_methods() and not _relocate_study(connection, row.id, old, new):
            pass  # someone saved it at that moment


def _relocate_study(connection: Connection, study_id: int, old: Route, new: Route) -> bool:
    """Its scores stay as they were computed."""
    stored = studies.by_id(connection, study_id)
    if stored is None or not (inputs := Inputs.read(stored.inputs)).on_route or not inputs.segments:
        return True
    found = _moved([(each.from_km, each.to_km) for each in inputs.segments], old, new)
    ends = {each.code: km for each, km in zip(inputs.segments, found, strict=True) if km}
    placed, results = _placed(inputs, ends), stored.results
    if placed and results:
        results = results | {
            "segments": [[code, *ends[code], *rest] for code, _, _, *rest in results["segments"]]
        }
    document = (placed or inputs.changed(on_route=False)).model_dump(mode="json")
    return studies.change(connection, study_id, stored.row.version, inputs=document, results=results)


def _placed(inputs: Inputs, ends: dict[str, Ends]) -> Inputs | None:
    if len(ends) < len(inputs.segments):
        return None
    moved = [{"code": code, "from_km": from_km, "to_km": to_km} for code, (from_km, to_km) in ends.items()]
    try:
        return inputs.changed(segments=moved)
    except Refusal:  # they would overlap
        return None
