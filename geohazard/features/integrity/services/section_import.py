"""Importing and removing pipe data, and keeping it on its ground when the route changes."""

from collections.abc import Iterator, Sequence

import numpy as np
from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.integrity.files.pipe_table import FIELDS, yield_of_grade
from geohazard.features.integrity.model.pipe import Pipe
from geohazard.features.integrity.services import settling
from geohazard.features.integrity.store import sections
from geohazard.features.integrity.store.sections import PipeSection
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.services import rules
from geohazard.files.records import Record, read_records
from geohazard.refusal import Problem, Refusal, msg

MAX_SECTIONS = 200_000
_STRONGEST_MPA = 700  # taken where no grade is given, to catch a pressure in the wrong unit
_HAIR_KM = 1e-6


def import_sections(caller: Caller, request: RowImport) -> ImportSummary:
    """A row takes the place of whatever is stored between its two chainages."""
    caller.require("planner")
    found = read_records(
        request.path, FIELDS, pipelines.reading_for(caller, request.pipeline, request.options)
    )
    if len(found.records) > MAX_SECTIONS:
        raise Refusal(msg("this import takes at most %(most)s rows", most=MAX_SECTIONS))
    summary = ImportSummary.of(found)
    with caller.store.write(dry_run=request.dry_run) as connection:
        rules.held_in_force(caller.store, connection)
        pipeline = pipelines.named_or_new(caller, connection, request.pipeline, summary.warnings)
        route = settling.hold(connection, pipeline.id)
        given, problems = _sifted(found.records, route, summary.warnings)
        summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
        stored = sections.of_pipeline(connection, pipeline.id)
        known = {each[:2]: each.pipe for each in stored}
        summary.unchanged = sum(known.get(each[:2]) == each.pipe for each in given)
        summary.added = sum(each[:2] not in known for each in given)
        summary.updated = len(given) - summary.added - summary.unchanged
        if summary.added or summary.updated:
            sections.replace(connection, pipeline.id, _anchored([*given, *_uncovered(stored, given)], route))
            details = {"file": request.file_name, **summary.counts()}
            caller.audit(connection, "import_pipe", "pipeline", pipeline.id, **details)
            settling.settle(connection, pipeline, route)
    return summary


def remove_sections(caller: Caller, pipeline_id: int) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        pipeline = pipelines.with_id(caller, connection, pipeline_id)
        route = settling.hold(connection, pipeline_id)
        if count := len(sections.of_pipeline(connection, pipeline_id)):
            sections.replace(connection, pipeline_id, [])
            caller.audit(connection, "remove_pipe", "pipeline", pipeline_id, count=count)
            settling.settle(connection, pipeline, route)


def follow_route(
    connection: Connection, _rules: rules.Rules, pipeline_id: int, route: Route, _old: Route | None
) -> None:
    stored = sections.of_pipeline(connection, pipeline_id)
    if anchored := [each for each in stored if each.ends]:
        lon, lat = np.array([each.ends for each in anchored]).reshape(-1, 2).T
        ends_km = np.sort(route.locate(lon, lat)[0].round(4).reshape(-1, 2)).tolist()
        moved = [each._replace(from_km=a, to_km=b) for each, (a, b) in zip(anchored, ends_km, strict=True)]
        stored = [*moved, *(each for each in stored if not each.ends)]
    if stored:
        sections.replace(connection, pipeline_id, _anchored(stored, route))
    settling.settle(connection, settling.pipeline_of(connection, pipeline_id), route)


def _sifted(
    records: Sequence[Record], route: Route | None, warnings: list[str]
) -> tuple[list[PipeSection], list[Problem]]:
    good: list[PipeSection] = []
    problems, last_row, unknown_grades = [], 0, set()
    for record in sorted(records, key=lambda record: record.values["from"]):
        pipe = Pipe(**{name: record.values[name] for name in Pipe._fields})
        if pipe.grade and pipe.yield_mpa is None:
            pipe = pipe._replace(yield_mpa=yield_of_grade(pipe.grade))
            unknown_grades |= set() if pipe.yield_mpa else {pipe.grade}
        section = PipeSection(record.values["from"], record.values["to"], pipe)
        if good and section.from_km < good[-1].to_km - _HAIR_KM:
            problems.append(
                Problem(msg("overlaps the section in row %(row)s", row=last_row), record.row, "from")
            )
        elif fault := _fault(section, route):
            problems.append(Problem(fault[1], record.row, fault[0]))
        else:
            good.append(section)
            last_row = record.row
    if unknown_grades:
        grades = ", ".join(sorted(map(str, unknown_grades))[:5])
        warnings.append(msg("no yield strength is known for %(grades)s: add a column for it", grades=grades))
    return good, problems


def _fault(section: PipeSection, route: Route | None) -> tuple[str, str] | None:
    pipe = section.pipe
    if section.to_km <= section.from_km:
        return "to", msg("must lie after the start")
    if route and (section.from_km > route.end_km or section.to_km < route.start_km):
        start, end = f"{route.start_km:.3f}", f"{route.end_km:.3f}"
        return "from", msg(
            "lies beyond the route, which runs from %(start)s to %(end)s km", start=start, end=end
        )
    if not any(value is not None for value in pipe):
        return "diameter_mm", msg("the row says nothing of the pipe")
    if pipe.diameter_mm and pipe.wall_mm:
        if 4 * pipe.wall_mm > pipe.diameter_mm:
            return "wall_mm", msg("the wall is too thick for the diameter")
        hoop_mpa = (pipe.pressure_mpa or 0) * pipe.diameter_mm / (2 * pipe.wall_mm)
        if hoop_mpa >= (pipe.yield_mpa or _STRONGEST_MPA):
            hoop = f"{hoop_mpa:.0f}"
            return "pressure_mpa", msg(
                "this pressure alone would yield the steel: its hoop stress is %(hoop)s MPa", hoop=hoop
            )
    return None


def _uncovered(stored: Sequence[PipeSection], given: Sequence[PipeSection]) -> Iterator[PipeSection]:
    """What is left of the stored sections. Both lists are in order."""
    first = 0
    for section in stored:
        while first < len(given) and given[first].to_km <= section.from_km:
            first += 1
        start_km, at = section.from_km, first
        while at < len(given) and given[at].from_km < section.to_km:
            if given[at].from_km > start_km + _HAIR_KM:
                yield PipeSection(start_km, given[at].from_km, section.pipe)
            start_km, at = max(start_km, given[at].to_km), at + 1
        if start_km < section.to_km - _HAIR_KM:
            yield (
                section if start_km == section.from_km else PipeSection(start_km, section.to_km, section.pipe)
            )


def _anchored(listed: Sequence[PipeSection], route: Route | None) -> list[PipeSection]:
    if route is None or not listed:
        return list(listed)
    ends_km = np.array([each[:2] for each in listed]).ravel().clip(route.start_km, route.end_km)
    ends = np.column_stack(route.position(ends_km)).round(8).reshape(-1, 2, 2).tolist()
    return [each._replace(ends=each.ends or found) for each, found in zip(listed, ends, strict=True)]
