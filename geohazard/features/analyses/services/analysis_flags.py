"""Points whose weakest mode of failure, as last analysed, contradicts their grade."""

from math import ceil
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.analyses.store import analyses
from geohazard.features.analyses.store.analyses import Clearance, Flag
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points

PAGE_FLAGS = 50
MAX_NOTE_LENGTH = 2000


class FlagList(NamedTuple):
    flags: list[Flag]
    pipeline_names: dict[int, str]
    total: int
    page: int
    pages: int


class PointFlag(NamedTuple):
    flag: Flag | None
    clearances: list[Clearance]  # newest first


def flag_of_point(caller: Caller, point_id: int) -> PointFlag:
    with caller.store.read() as connection:
        points.with_id(caller, connection, point_id)
        return of_point(connection, point_id)


def of_point(connection: Connection, point_id: int) -> PointFlag:
    return PointFlag(analyses.flag_of(connection, point_id), analyses.clearances(connection, point_id))


def count_flags(caller: Caller, connection: Connection) -> int:
    return analyses.count_flags(connection, pipelines.visible_ids(caller, connection))


def list_flags(caller: Caller, page: int = 1) -> FlagList:
    with caller.store.read() as connection:
        names = {pipeline.id: pipeline.name for pipeline in pipelines.visible(caller, connection)}
        total = analyses.count_flags(connection, list(names))
        pages = max(1, ceil(total / PAGE_FLAGS))
        page = min(max(page, 1), pages)
        return FlagList(
            analyses.flags(connection, list(names), (page - 1) * PAGE_FLAGS, PAGE_FLAGS),
            names,
            total,
            page,
            pages,
        )


def clear_flag(caller: Caller, point_id: int, analysis_id: int, grade: str, note: str | None) -> None:
    """`analysis_id` and `grade` are what the planner saw."""
    caller.require("planner")
    note = required_text("note", note, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        points.with_id(caller, connection, point_id, lock=True)
        flag = analyses.flag_of(connection, point_id)
        if flag is None or (flag.analysis_id, flag.grade) != (analysis_id, grade):
            raise stale_edit()
        analyses.clear(
            connection,
            analysis_id=analysis_id,
            grade_rank=flag.grade_rank,
            note=note,
            author=caller.name,
            at=clock.now(),
        )
        caller.audit(connection, "clear_flag", "analysis", analysis_id, grade=grade, note=note)
