"""Change at a registered point makes it due, until somebody has visited it since the later survey."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from urllib.parse import urlencode

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.stored_messages import packed
from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.services.scores.score_followers import Demands, PointsToScore, ScoreFollower
from geohazard.features.register.store import inspections
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.screening.store import findings
from geohazard.features.screening.store.finding_tables import change_visits as change_visits_table
from geohazard.features.screening.store.findings import VisitRow
from geohazard.features.terrain.store.surveys import SurveyRow
from geohazard.refusal import Message, msg


def unanswered(calls: Iterable[VisitRow], histories: Mapping[int, Sequence[InspectionRow]]) -> list[VisitRow]:
    def answers(call: VisitRow, visit: InspectionRow) -> bool:
        is_on_site = visit.status == "accepted" and visit.visit_kind != "desk_review"
        return is_on_site and (visit.inspected_on or date.min) >= call.surveyed_on

    return [call for call in calls if not any(answers(call, visit) for visit in histories[call.point_id])]


class ChangeFollower(ScoreFollower):
    point_column = change_visits_table.c.point_id

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        if batch.are_new:
            return Demands()
        calls = unanswered(
            findings.visits_of(connection, [point.id for point in batch.points]), batch.histories
        )
        latest_first = sorted(calls, key=lambda call: call.due_on, reverse=True)
        return Demands(due_by={call.point_id: call.due_on for call in latest_first})


def call_for(
    connection: Connection,
    pipeline: PipelineRow,
    later: SurveyRow,
    earlier: SurveyRow,
    reasons: Mapping[int, Message],
) -> None:
    """Replaces what the same two surveys called for before. `reasons` are by point."""
    due_on = {row.point_id: row.due_on for row in findings.take_visits(connection, later.id, earlier.id)}
    calls = [
        VisitRow(
            each, later.id, earlier.id, later.surveyed_on, due_on.get(each, clock.today()), packed(reason)
        )
        for each, reason in reasons.items()
    ]
    findings.add_visits(connection, calls)
    if point_ids := sorted({*due_on, *reasons}):
        current_score.refresh_points(connection, point_ids)
        waiting = unanswered(calls, inspections.of_points(connection, point_ids))
        if count := sum(call.point_id not in due_on for call in waiting):
            text = msg(
                "%(pipeline)s: the ground has changed at points that now need a visit: %(count)s",
                pipeline=pipeline.name,
                count=count,
            )
            notify(
                connection,
                "ground_change",
                text,
                f"/screening/change?{urlencode({'pipeline': pipeline.name})}",
                pipeline_id=pipeline.id,
            )


def forget_survey(connection: Connection, survey: SurveyRow) -> None:
    if point_ids := findings.forget_survey(connection, survey.id):
        current_score.refresh_points(connection, sorted(set(point_ids)))
