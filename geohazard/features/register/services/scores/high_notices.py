"""Points that have turned high. A transaction gives one notice for each pipeline, however many they are."""

from collections import Counter
from urllib.parse import urlencode

from sqlalchemy import Connection

from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.store import pipelines
from geohazard.features.register.services.scores.score_followers import ScoreFollower, WrittenScores
from geohazard.features.register.store.rows import ScoreRow
from geohazard.refusal import Message, msg
from geohazard.store.transaction import transaction_of

_HIGH = 0


class _NewlyHigh:
    """Counted by pipeline, and by whether the grade waits for review."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[int, bool]] = Counter()
        self.last: dict[tuple[int, bool], ScoreRow] = {}

    def __call__(self, connection: Connection) -> None:
        names = {pipeline.id: pipeline.name for pipeline in pipelines.every(connection)}
        for (pipeline_id, is_pending), count in self.counts.items():
            score = self.last[pipeline_id, is_pending]
            if is_pending:
                path = "/review"
            elif count == 1:
                path = f"/points/{score.point_id}"
            else:
                path = "/ranking?" + urlencode({"pipeline": names[pipeline_id], "grade": "high"})
            notify(
                connection, "high_point", _wording(score, count, is_pending), path, pipeline_id=pipeline_id
            )


class HighNoticeFollower(ScoreFollower):
    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        for point_id, score in written.new.items():
            if _HIGH in (score.grade_rank, score.pending_rank) and _is_news(written.old.get(point_id), score):
                newly = transaction_of(connection).before_commit(_NewlyHigh)
                group = score.pipeline_id, score.grade_rank != _HIGH
                newly.counts[group] += 1
                newly.last[group] = score


def _is_news(old: ScoreRow | None, new: ScoreRow) -> bool:
    """Accepting a pending high is news too: the date for mitigation starts to count."""
    if old is None:
        return True
    return old.grade_rank != _HIGH and (new.grade_rank == _HIGH or old.pending_rank != _HIGH)


def _wording(score: ScoreRow, count: int, is_pending: bool) -> Message:
    if is_pending and count == 1:
        return msg("An inspection that waits for review grades point %(code)s high.", code=score.code)
    if is_pending:
        return msg("Inspections that wait for review grade %(count)s points high.", count=count)
    if count == 1:
        return msg("Point %(code)s is now graded high.", code=score.code)
    return msg("%(count)s more points are now graded high.", count=count)
