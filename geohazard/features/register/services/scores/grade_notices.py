"""Changes of grade, for webhooks alone. A transaction gives one notice for each pipeline."""

from urllib.parse import urlencode

from sqlalchemy import Connection

from geohazard.common.grade_labels import GRADE_LABELS
from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.store import pipelines
from geohazard.features.register.services.scores.score_followers import ScoreFollower, WrittenScores
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import msg
from geohazard.store.transaction import transaction_of


class _Regraded:
    """By point: its rank when the transaction began, and its latest."""

    def __init__(self) -> None:
        self.ranks: dict[int, tuple[int, int, int, str]] = {}

    def add(self, old: ScoreRow, new: ScoreRow) -> None:
        first = self.ranks.get(new.point_id, (old.grade_rank,))[0]
        self.ranks[new.point_id] = first, new.grade_rank, new.pipeline_id, new.code

    def __call__(self, connection: Connection) -> None:
        for pipeline in pipelines.every(connection):
            moved = [
                (point_id, code, before, after)
                for point_id, (before, after, pipeline_id, code) in self.ranks.items()
                if pipeline_id == pipeline.id and before != after
            ]
            if len(moved) == 1:
                point_id, code, *ranks = moved[0]
                before, after = (GRADE_LABELS[GRADE_ORDER[rank]] for rank in ranks)
                path = f"/points/{point_id}"
                wording = msg(
                    "The grade of point %(code)s went from %(before)s to %(after)s.",
                    code=code,
                    before=before,
                    after=after,
                )
            elif moved:
                path = "/ranking?" + urlencode({"pipeline": pipeline.name})
                wording = msg("The grades of %(count)s points have changed.", count=len(moved))
            else:
                continue
            notify(connection, "grade_change", wording, path, pipeline_id=pipeline.id, role=None)


class GradeNoticeFollower(ScoreFollower):
    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        for point_id, old in written.old.items():
            if (new := written.new.get(point_id)) and new.grade_rank != old.grade_rank:
                transaction_of(connection).before_commit(_Regraded).add(old, new)
