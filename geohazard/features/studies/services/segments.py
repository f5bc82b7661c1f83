"""A pipeline's segments, and the points on them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.rules.model.standard import GRADE_ORDER, GRADES, UNASSESSED
from geohazard.features.studies.model import segments
from geohazard.features.studies.model.segments import KM_DECIMALS, Flaw, SegmentSpan
from geohazard.features.studies.store import segments as segment_table
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store.dialects import lock

# A point that nobody has assessed must not hide behind a low one.
WORST_FIRST = (*GRADES[:3], UNASSESSED, *GRADES[3:])


class Segment(NamedTuple):
    id: int
    code: str
    from_km: float
    to_km: float
    attributes: dict[str, str]
    points_by_grade: dict[str, int]  # only the grades that it has
    worst_grade: str | None  # one of WORST_FIRST, or None without points


class Layout(NamedTuple):
    """A page of segments, and what holds for all of them."""

    shown: list[Segment]
    total: int
    flaws: list[Flaw]
    attribute_names: list[str]
    route_km: tuple[float, float] | None


def segments_of(caller: Caller, pipeline_id: int) -> list[Segment]:
    return show_layout(caller, pipeline_id, slice(None)).shown


def undivided_pipelines(caller: Caller) -> list[str]:
    """The names of those that have no segment."""
    with caller.store.read() as connection:
        divided = segment_table.pipeline_ids(connection)
        return [each.name for each in pipelines.visible(caller, connection) if each.id not in divided]


def show_layout(caller: Caller, pipeline_id: int, page: slice) -> Layout:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        stored = segment_table.of_pipeline(connection, pipeline_id)
        route_km = route_ends_km(caller, connection, pipeline_id)
        shown = list(stored.items())[page]
        reach_km = (shown[0][1].from_km, max(each.to_km for _, each in shown)) if shown else None
        chainages = segment_table.point_chainages(connection, pipeline_id, *reach_km) if reach_km else {}
    stretches = list(stored.values())
    starts_km = {each.from_km for each in stretches}
    return Layout(
        [_with_points(key, each, chainages, each.to_km in starts_km) for key, each in shown],
        len(stretches),
        segments.flaws(stretches, route_km),
        list(dict.fromkeys(name for each in stretches for name in each.attributes)),
        route_km,
    )


def _with_points(
    key: int, stretch: SegmentSpan, chainages: dict[int, list[float]], followed: bool
) -> Segment:
    """A point on a joint belongs to the segment that starts there."""
    end = bisect_left if followed else bisect_right
    counts = {
        GRADE_ORDER[rank]: count
        for rank, along_km in chainages.items()
        if (count := end(along_km, stretch.to_km) - bisect_left(along_km, stretch.from_km))
    }
    return Segment(key, *stretch, counts, next((grade for grade in WORST_FIRST if grade in counts), None))


def route_ends_km(caller: Caller, connection: Connection, pipeline_id: int) -> tuple[float, float] | None:
    route = linear_referencing.route_of(caller.store, connection, pipeline_id)
    return (round(route.start_km, KM_DECIMALS), round(route.end_km, KM_DECIMALS)) if route else None


def cut_segments(caller: Caller, pipeline_id: int, length_km: float) -> int:
    """Cuts the segments, or the route if there are none. Returns how many there now are."""

    def cut(connection: Connection, stored: list[SegmentSpan]) -> list[SegmentSpan]:
        if stored:
            return segments.cut(stored, length_km)
        if (route_km := route_ends_km(caller, connection, pipeline_id)) is None:
            raise Refusal(msg("there is nothing to cut; import the pipeline's route or its segments first"))
        return segments.cut([SegmentSpan("S", *route_km, {})], length_km)

    return _rework(caller, pipeline_id, "cut_segments", cut)


def split_segments(caller: Caller, pipeline_id: int, names: Sequence[str]) -> int:
    def split(_: Connection, stored: list[SegmentSpan]) -> list[SegmentSpan]:
        if not names or not set(names) <= {name for each in stored for name in each.attributes}:
            raise Refusal(msg("choose one or more of the segments' attributes"))
        return segments.split(stored, names)

    return _rework(caller, pipeline_id, "split_segments", split)


def remove_segments(caller: Caller, pipeline_id: int, code: str | None = None) -> int:
    """Removes the segment with that code, or all of them."""

    def remove(_: Connection, stored: list[SegmentSpan]) -> list[SegmentSpan]:
        kept = [each for each in stored if code not in (None, each.code)]
        if len(kept) == len(stored):
            raise NotFound(msg("there is no such segment; it may already have been removed"))
        return kept

    return _rework(caller, pipeline_id, "remove_segments", remove)


def _rework(
    caller: Caller,
    pipeline_id: int,
    action: str,
    change: Callable[[Connection, list[SegmentSpan]], list[SegmentSpan]],
) -> int:
    caller.require("planner")
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        lock(connection, "segments", pipeline_id)
        before = {each.code: each for each in segment_table.of_pipeline(connection, pipeline_id).values()}
        after = {each.code: each for each in change(connection, list(before.values()))}
        if len(after) > segments.MAX_SEGMENTS:
            raise Refusal(segments.too_many())
        gone = [each for code, each in before.items() if after.get(code) != each]
        new = [each for code, each in after.items() if before.get(code) != each]
        segment_table.remove(connection, pipeline_id, [each.code for each in gone])
        segment_table.put(connection, pipeline_id, new)
        if gone or new:
            caller.audit(connection, action, "pipeline", pipeline_id, replaced=gone, added=len(new))
    return len(after)
