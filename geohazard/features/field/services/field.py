"""What an inspector takes into the field, and what became of what they brought back."""

from collections.abc import Sequence

from pydantic import JsonValue

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.core.caller import Caller
from geohazard.features.field.services.field_models import (
    FieldPipeline,
    FieldPoint,
    FieldStation,
    Outcome,
    Span,
    Stretch,
)
from geohazard.features.field.services.refreshing import digest_of, mark_of
from geohazard.features.field.store import field
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.line_drawing import measured_path
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections.inspection_form import may_build_on
from geohazard.features.register.store import assignments
from geohazard.features.register.store.lists import ranking
from geohazard.features.register.store.lists.ranked_points import NEVER, RankedPoint
from geohazard.features.register.store.rows import InspectionRow, recency
from geohazard.features.rules.model.answers import prefill
from geohazard.features.rules.model.catalogue import PARTS, Catalogue
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers
from geohazard.features.rules.services import rules
from geohazard.refusal import Refusal, msg

MAX_POINTS = 5000
RECENT_INSPECTIONS = 500
# So that someone who stands just outside the stretch still reads their true chainage.
_RUN_ON_KM = 2.0


def list_pipelines(caller: Caller) -> list[FieldPipeline]:
    caller.require("inspector")
    listed = []
    with caller.store.read() as connection:
        known = {pipeline.id: pipeline for pipeline in pipelines.visible(caller, connection)}
        spreads = field.spreads(connection, known)
        mine = [
            each for each in assignments.of_pipelines(connection, known) if each.user_id == caller.user_id
        ]
        routes = linear_referencing.routes_of(caller.store, connection, known)
        for pipeline in known.values():
            route = routes.get(pipeline.id)
            spread = spreads.get(pipeline.id, field.Spread())
            spans = [Span(from_km=m.from_km, to_km=m.to_km) for m in mine if m.pipeline_id == pipeline.id]
            listed.append(
                FieldPipeline(
                    id=pipeline.id,
                    name=pipeline.name,
                    has_route=route is not None,
                    from_km=route.start_km if route else spread.from_km,
                    to_km=route.end_km if route else spread.to_km,
                    points=spread.points,
                    assigned=spans,
                    stationing=pipeline.stationing,
                )
            )
    return listed


@collecting_seldom()
def download_stretch(
    caller: Caller, pipeline_id: int, from_km: float | None = None, to_km: float | None = None
) -> Stretch:
    """An end that is left out is the pipeline's own."""
    caller.require("inspector")
    if from_km is not None and to_km is not None and from_km > to_km:
        raise Refusal.at("to", msg("must not lie before the start of the stretch"))
    pipe, route, stations = pipelines.show_line(caller, pipeline_id)
    # Points beyond a route's end share its chainage, which a rounded figure must not cut off.
    selection = Selection(
        pipeline_ids=(pipeline_id,),
        from_km=None if route and from_km is not None and from_km <= route.start_km + 0.001 else from_km,
        to_km=None if route and to_km is not None and to_km >= route.end_km - 0.001 else to_km,
    )
    with caller.store.read() as connection:
        current = rules.in_force(caller.store, connection)
        points = ranking.page(connection, selection, MAX_POINTS + 1)
        if len(points) > MAX_POINTS:
            raise Refusal(
                msg("this stretch has more than %(most)s points; choose a shorter one", most=MAX_POINTS)
            )
        ids = [point.id for point in points]
        histories = field.telling_visits(connection, ids, caller.name)
        notes, photos = field.last_notes(connection, ids), field.last_photos(connection, ids)
        assigned = assignments.of_pipelines(connection, [pipeline_id])
        additions: dict[str, JsonValue] = {}
        added: dict[int, dict[str, JsonValue]] = {point.id: {} for point in points}
        for add in caller.store.features.hooked("stretch_additions"):
            to_stretch, by_point = add(caller, connection, selection, points)
            additions |= to_stretch
            for point_id, to_point in by_point.items():
                added[point_id] |= to_point
    mine = [each for each in assigned if each.user_id == caller.user_id]
    stretch = Stretch(
        pipeline_id=pipe.id,
        pipeline=pipe.name,
        from_km=from_km,
        to_km=to_km,
        downloaded_at=clock.now(),
        route=measured_path(
            route,
            None if from_km is None else from_km - _RUN_ON_KM,
            None if to_km is None else to_km + _RUN_ON_KM,
        ),
        stationing=pipe.stationing,
        stations=[
            FieldStation(name=name, lon=place.lon, lat=place.lat, chainage_km=place.chainage_km)
            for _, name, place in stations
        ],
        points=[
            _field_point(
                current,
                point,
                histories[point.id],
                mine,
                caller.name,
                notes[point.id],
                photos[point.id] or [],
                added[point.id],
            )
            for point in points
        ],
        prefill=prefill(current.catalogue, pipe.product, pipe.diameter_mm, pipe.wall_mm, pipe.pressure_mpa),
        catalogue_version=current.catalogue_version,
        catalogue=current.catalogue,
        standard_version=current.standard_version,
        standard=current.standard,
        additions=additions,
    )
    stretch.digest = digest_of(stretch)
    return stretch


def _field_point(
    current: rules.Rules,
    point: RankedPoint,
    history: Sequence[InspectionRow],
    mine: Sequence[assignments.Assignment],
    user: str,
    note: str | None,
    photos: list[str],
    additions: dict[str, JsonValue],
) -> FieldPoint:
    visits = sorted((each for each in history if each.status in ("accepted", "pending")), key=recency)[::-1]
    usable = (each for each in visits if may_build_on(each, user))
    last = next((each for each in usable if each.answers and each.kind in (point.kind, UNCLASSIFIED)), None)
    sent = FieldPoint(
        id=point.id,
        code=point.code,
        name=point.name,
        kind=point.kind,
        kind_wording=point.kind_wording,
        lon=round(point.lon, 7),
        lat=round(point.lat, 7),
        chainage_km=None if point.chainage_km is None else round(point.chainage_km, 4),
        offset_m=None if point.offset_m is None else round(point.offset_m, 1),
        grade=point.grade,
        raised_by=point.raised_by or [],
        lowered_by=point.lowered_by,
        provisional=point.provisional,
        p_r=point.p_r,
        e=point.e,
        inspected_on=point.inspected_on,
        next_due=point.next_due or NEVER,
        pending=point.pending_rank is not None,
        pending_grade=point.pending_grade,
        assigned=any(each.covers(point.pipeline_id, point.chainage_km) for each in mine),
        answers=_still_known(current.catalogue, point.kind, last.answers) if last else {},
        answered_on=last.inspected_on if last else None,
        answers_pending=last is not None and last.status == "pending",
        visited_on=visits[0].inspected_on if visits else None,
        note=note,
        photos=photos,
        additions=additions,
        mark="",
    )
    # With its place in the ranking, so that points which keep their marks keep their order.
    sent.mark = mark_of(f"{point.grade_rank} {point.minus_risk} {sent.model_dump_json()}")
    return sent


def _still_known(catalogue: Catalogue, kind_id: str, answers: Answers) -> Answers:
    """A revisit starts from these, and would be refused for an index or a state that has gone."""
    kind = catalogue.kinds_by_id.get(kind_id)

    def is_known(key: str, answer: str | float) -> bool:
        if not isinstance(answer, str):
            return key in PARTS or key in catalogue.factors_by_id
        question = catalogue.factors_by_id.get(key) or (kind.indexes_by_id.get(key) if kind else None)
        return question is not None and answer in question.states_by_id

    return {key: answer for key, answer in answers.items() if is_known(key, answer)}


def my_outcomes(caller: Caller) -> list[Outcome]:
    caller.require("inspector")
    if caller.user_id is None:
        return []
    with caller.store.read() as connection:
        names = {pipeline.id: pipeline.name for pipeline in pipelines.visible(caller, connection)}
        sent = field.sent_by(connection, caller.user_id, names, RECENT_INSPECTIONS)
    return [
        Outcome(**inspection._asdict(), pipeline_id=pipeline_id, pipeline=names[pipeline_id], code=code)
        for inspection, pipeline_id, code in sent
    ]
