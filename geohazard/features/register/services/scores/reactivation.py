"""A point that was set aside becomes active when evidence makes it serious, and planners are told."""

from collections.abc import Mapping, Sequence

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.model.floors import RED_FLAG
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow, ScoreRow
from geohazard.features.rules.model.standard import GRADES
from geohazard.refusal import msg
from geohazard.store import audit

_MOST_NAMED = 10


def is_called_for(score: ScoreRow) -> bool:
    """For a point that is not active. Remote evidence proposes candidates, so only a red flag confirms one."""
    serious = _serious_causes(score)
    if score.status == "candidate":
        return RED_FLAG in serious
    return bool(serious) or score.grade == "high"


def _serious_causes(score: ScoreRow) -> set[str]:
    return {floor["cause"] for floor in score.raised_by or () if floor["grade"] in GRADES[:2]}


def ask_about_candidates(
    connection: Connection, old: Mapping[int, ScoreRow], new: Mapping[int, ScoreRow]
) -> None:
    """One that stays a candidate on a new serious floor is still not due, so a planner must decide."""
    for point_id, before in old.items():
        score = new.get(point_id)
        if score and score.status == "candidate" and _serious_causes(score) - _serious_causes(before):
            text = msg(
                "Candidate %(code)s has new serious evidence. It is not due until you make it active.",
                code=score.code,
            )
            notify(connection, "high_point", text, f"/points/{point_id}", pipeline_id=score.pipeline_id)


def activate(connection: Connection, locked: Sequence[PointRow]) -> list[PointRow]:
    today = clock.today()
    active = [
        point._replace(status="active", status_reason=None, visit_asked_on=today, version=point.version + 1)
        for point in locked
    ]
    points.save(connection, active, only=("status", "status_reason", "visit_asked_on", "version"))
    details = {each.id: {"before": {"status": each.status}, "after": {"status": "active"}} for each in locked}
    audit.record(connection, "-", "reactivate", "point", details)
    for pipeline_id in sorted({point.pipeline_id for point in locked}):
        here = [point for point in locked if point.pipeline_id == pipeline_id]
        codes = ", ".join(point.code for point in here[:_MOST_NAMED]) + "…" * (len(here) > _MOST_NAMED)
        text = msg("Set aside before, and now active because of serious evidence: %(codes)s", codes=codes)
        path = f"/points/{here[0].id}" if len(here) == 1 else "/ranking"
        notify(connection, "high_point", text, path, pipeline_id=pipeline_id)
    return active
