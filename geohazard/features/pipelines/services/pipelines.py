"""Pipelines and their stations."""

from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select

from geohazard.common.ranges import check_range
from geohazard.common.route import Route
from geohazard.common.text import optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, stale_edit
from geohazard.features.pipelines.services import linear_referencing
from geohazard.features.pipelines.services.linear_referencing import Place, Position
from geohazard.features.pipelines.store import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.rules.services import rules
from geohazard.files.chainages import read_chainage_km
from geohazard.files.options import ReadOptions
from geohazard.refusal import Conflict, NotFound, Problem, Refusal, msg
from geohazard.store.database import Store
from geohazard.store.dialects import lock

MAX_NAME_LENGTH = 200
_PIPE_FIGURES = ("diameter_mm", "wall_mm", "pressure_mpa", "product")
_RANGES = {"diameter_mm": (10, 3000), "wall_mm": (1, 200), "pressure_mpa": (0, 100)}


@dataclass(frozen=True)
class PipelineDetails:
    name: str
    product: str | None = None  # a state of PH
    diameter_mm: float | None = None
    wall_mm: float | None = None
    pressure_mpa: float | None = None


class Station(NamedTuple):
    id: int
    name: str
    place: Place


class Line(NamedTuple):
    """A pipeline on the ground."""

    pipeline: PipelineRow
    route: Route | None
    stations: list[Station]


def list_pipelines(caller: Caller) -> list[PipelineRow]:
    caller.require("viewer")
    with caller.store.read() as connection:
        return visible(caller, connection)


def list_route_summaries(caller: Caller) -> dict[int, pipelines.RouteSummary]:
    with caller.store.read() as connection:
        found = pipelines.route_summaries(connection)
        return {each: found[each] for each in visible_ids(caller, connection, found)}


def visible(caller: Caller, connection: Connection) -> list[PipelineRow]:
    """Every look-up of a pipeline goes through here."""
    caller.require("viewer")
    return pipelines.every(connection, seen_by=caller.user_id)


def sees(caller: Caller, connection: Connection, pipeline_id: int) -> bool:
    caller.require("viewer")
    limit = caller.pipeline_limit(connection)
    return limit is None or pipeline_id in limit


def sees_name(caller: Caller, connection: Connection, name: str) -> bool:
    """For an import, whose pipeline may not exist yet."""
    return (
        caller.pipeline_limit(connection) is None or match_name(visible(caller, connection), name) is not None
    )


def visible_ids(caller: Caller, connection: Connection, among: Collection[int] | None = None) -> list[int]:
    return [each.id for each in visible(caller, connection) if among is None or each.id in among]


def one_or_all_ids(caller: Caller, connection: Connection, pipeline_id: int | None) -> list[int]:
    """Unlike `visible_ids`, this refuses a pipeline that the caller cannot see."""
    if pipeline_id is None:
        return visible_ids(caller, connection)
    return [with_id(caller, connection, pipeline_id).id]


def visible_ids_query(caller: Caller) -> Select[Any]:
    """The ids of `visible`, as a part of another query."""
    caller.require("viewer")
    return pipelines.ids_seen_by(caller.user_id)


def holds_synthetic_data(store: Store) -> bool:
    with store.read() as connection:
        return any_is_synthetic(connection)


def any_is_synthetic(connection: Connection) -> bool:
    return any(pipeline.synthetic for pipeline in pipelines.every(connection))


def with_id(caller: Caller, connection: Connection, pipeline_id: int) -> PipelineRow:
    for pipeline in visible(caller, connection):
        if pipeline.id == pipeline_id:
            return pipeline
    raise NotFound(msg("there is no such pipeline"))


def named(caller: Caller, connection: Connection, name: str) -> PipelineRow:
    known = visible(caller, connection)
    if pipeline := match_name(known, name):
        return pipeline
    names = ", ".join(pipeline.name for pipeline in known) or "-"
    cause = msg("there is no pipeline named %(name)s; the pipelines are: %(names)s", name=name, names=names)
    raise NotFound(cause, [Problem(cause, column="pipeline")])


def named_or_new(caller: Caller, connection: Connection, name: str, warnings: list[str]) -> PipelineRow:
    """For imports, which create the pipeline that they name, unless the caller could not then see it."""
    name = required_text("pipeline", name, MAX_NAME_LENGTH)
    if caller.pipeline_limit(connection) is None and match_name(pipelines.every(connection), name) is None:
        lock(connection, "pipeline name", name.casefold())
        if match_name(pipelines.every(connection), name) is None:
            warnings.append(msg("%(name)s is a new pipeline, created by this import", name=name))
            return insert(caller, connection, PipelineDetails(name))
    return named(caller, connection, name)


def match_name(known: list[PipelineRow], name: str) -> PipelineRow | None:
    # "line" must not quietly start a second register beside "Line".
    wanted = name.strip().casefold()
    return next((pipeline for pipeline in known if pipeline.name.casefold() == wanted), None)


def id_of_name(caller: Caller, connection: Connection, name: str) -> int | None:
    pipeline = match_name(visible(caller, connection), name)
    return pipeline.id if pipeline else None


def reading_for(caller: Caller, name: str, options: ReadOptions) -> ReadOptions:
    """With the units, equations and route of the pipeline that a file is for, if it exists yet."""
    with caller.store.read() as connection:
        pipeline = match_name(visible(caller, connection), name)
        if pipeline is None:
            return options
        route = linear_referencing.route_of(caller.store, connection, pipeline.id)
    return replace(options, stationing=pipeline.stationing, route=route)


def chainage_parser(caller: Caller, pipeline_id: int) -> Callable[[str], float]:
    """For a form's field, in which people write what the posts say."""
    with caller.store.read() as connection:
        return partial(read_chainage_km, stationing=with_id(caller, connection, pipeline_id).stationing)


def show_line(caller: Caller, pipeline_id: int) -> Line:
    with caller.store.read() as connection:
        pipeline = with_id(caller, connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        rows = pipelines.stations_of(connection, pipeline_id)
    places = linear_referencing.places_of(route, [row.lon for row in rows], [row.lat for row in rows])
    stations = [Station(row.id, row.name, place) for row, place in zip(rows, places, strict=True)]
    return Line(pipeline, route, sorted(stations, key=lambda station: station.place.chainage_km or 0))


def add_pipeline(caller: Caller, details: PipelineDetails) -> PipelineRow:
    caller.require("planner")
    details = _checked(details)
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        _check_product(caller, connection, details.product)
        _claim_name(connection, details.name)
        return insert(caller, connection, details)


def insert(
    caller: Caller, connection: Connection, details: PipelineDetails, *, synthetic: bool = False
) -> PipelineRow:
    pipeline = pipelines.add(connection, synthetic=synthetic, **asdict(details))
    caller.audit(connection, "add", "pipeline", pipeline.id, **asdict(details))
    return pipeline


def edit_pipeline(caller: Caller, pipeline_id: int, version: int, details: PipelineDetails) -> None:
    caller.require("planner")
    after = asdict(_checked(details))
    with caller.store.write() as connection:
        pipeline = with_id(caller, connection, pipeline_id)
        if after["product"] != pipeline.product:
            _check_product(caller, connection, after["product"])
        if after["name"] != pipeline.name and caller.pipeline_limit(connection) is not None:
            # A name that is taken would tell of a hidden pipeline, and a former one would open its imports.
            raise Refusal.at("name", msg("only someone who sees every pipeline may rename one"))
        changes_pipe = any(after[name] != getattr(pipeline, name) for name in _PIPE_FIGURES)
        if changes_pipe:  # grades may follow, so the locks are a new route's
            rules.held_in_force(caller.store, connection)
            lock(connection, "route", pipeline_id)
        _claim_name(connection, after["name"], owner_id=pipeline_id)
        if not pipelines.change(connection, pipeline_id, version, **after):
            raise stale_edit()
        before = {name: getattr(pipeline, name) for name in after}
        caller.audit(connection, "edit", "pipeline", pipeline_id, before=before, after=after)
        for follow in caller.store.features.hooked("pipeline_follower") if changes_pipe else ():
            follow(connection, pipeline_id)


def _claim_name(connection: Connection, name: str, owner_id: int | None = None) -> None:
    lock(connection, "pipeline name", name.casefold())
    holder = match_name(pipelines.every(connection), name)
    if holder is not None and holder.id != owner_id:
        raise Conflict.at("name", msg("another pipeline has this name"))


def _check_product(caller: Caller, connection: Connection, product: str | None) -> None:
    known = rules.in_force(caller.store, connection).catalogue.factor("PH").states_by_id
    if product is not None:
        check_choice("product", product, known)


def _checked(details: PipelineDetails) -> PipelineDetails:
    for field, (low, high) in _RANGES.items():
        check_range(field, getattr(details, field), low, high)
    if details.diameter_mm and details.wall_mm and 2 * details.wall_mm >= details.diameter_mm:
        raise Refusal.at("wall_mm", msg("must be under half the diameter"))
    return PipelineDetails(
        required_text("name", details.name, MAX_NAME_LENGTH),
        optional_text("product", details.product, MAX_NAME_LENGTH),
        details.diameter_mm,
        details.wall_mm,
        details.pressure_mpa,
    )


def add_station(caller: Caller, pipeline_id: int, name: str, position: Position) -> None:
    caller.require("planner")
    name = required_text("name", name, MAX_NAME_LENGTH)
    with caller.store.write() as connection:
        with_id(caller, connection, pipeline_id)
        place = linear_referencing.place(
            linear_referencing.route_of(caller.store, connection, pipeline_id), position
        )
        pipelines.add_station(connection, pipeline_id, name, place.lon, place.lat)
        caller.audit(
            connection, "add_station", "pipeline", pipeline_id, name=name, lon=place.lon, lat=place.lat
        )


def remove_station(caller: Caller, pipeline_id: int, station_id: int) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        with_id(caller, connection, pipeline_id)
        station = pipelines.remove_station(connection, pipeline_id, station_id)
        if station is None:
            raise NotFound(msg("there is no such station"))
        caller.audit(connection, "remove_station", "pipeline", pipeline_id, **station._asdict())
