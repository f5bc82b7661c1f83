"""An acceptance ends for good when it expires, or when its point gets worse or leaves the grade."""

from collections.abc import Collection

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.services.scores.score_followers import ScoreFollower, WrittenScores
from geohazard.features.register.store import points, scores
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.remediation.store import acceptances
from geohazard.features.remediation.store.acceptances import ROUNDING, AcceptanceRow
from geohazard.features.remediation.store.work_tables import acceptances as acceptances_table
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.features.rules.services import rules
from geohazard.refusal import msg
from geohazard.store import audit, bulk
from geohazard.store.database import Store


class AcceptanceFollower(ScoreFollower):
    point_column = acceptances_table.c.point_id
    ignores_other_points = True

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        changed = [point_id for point_id, old in written.old.items() if written.new.get(point_id) != old]
        for acceptance in acceptances.not_ended(connection, changed, clock.today()):
            old, new = written.old[acceptance.point_id], written.new.get(acceptance.point_id)
            # The old score counts too: new weights may have outgrown it, unseen by any follower.
            ending = _ending(acceptance, old) or _ending(acceptance, new)
            if ending or (new and _has_worse_floor(old, new)):
                _end(connection, acceptance, ending or "worse", old)


def settle(connection: Connection, point_ids: Collection[int]) -> list[AcceptanceRow]:
    """Ends those of these locked points that no longer stand, and returns the others."""
    found = acceptances.not_ended(connection, point_ids, clock.today())
    fallen = [each for each in found if not each.stands]
    now = scores.of_points(connection, [each.point_id for each in fallen])
    for acceptance in fallen:
        score = now.get(acceptance.point_id)
        _end(connection, acceptance, _ending(acceptance, score) or "worse", score)
    return [each for each in found if each.stands]


def settle_all(store: Store) -> None:
    with store.read() as connection:
        point_ids = acceptances.points_to_settle(connection, clock.today())
    for some in bulk.in_chunks(point_ids):
        with store.write() as connection:
            rules.held_in_force(store, connection)
            points.by_ids(connection, some, lock=True)
            settle(connection, some)


def mark_ended(connection: Connection, acceptance: AcceptanceRow, ending: str, by: str | None = None) -> None:
    acceptances.change(connection, acceptance.id, withdrawn_at=clock.now(), ending=ending, ended_by=by)


def _ending(acceptance: AcceptanceRow, score: ScoreRow | None) -> str | None:
    if acceptance.expires_on < clock.today():
        return "expired"
    if score is None:
        return "retired"
    if score.p_r is None or score.e is None or score.grade_rank > acceptance.grade_rank:
        return "regraded"
    riskier = score.p_r * score.e > acceptance.p_r * acceptance.e + ROUNDING
    return "worse" if riskier or score.grade_rank < acceptance.grade_rank else None


def _has_worse_floor(old: ScoreRow, new: ScoreRow) -> bool:
    before = {(each["cause"], each["key"]): GRADE_ORDER.index(each["grade"]) for each in old.raised_by or ()}
    return any(
        GRADE_ORDER.index(each["grade"]) < before.get((each["cause"], each["key"]), len(GRADE_ORDER))
        for each in new.raised_by or ()
    )


def _end(connection: Connection, acceptance: AcceptanceRow, ending: str, point: ScoreRow | None) -> None:
    mark_ended(connection, acceptance, ending)
    action = "risk_expired" if ending == "expired" else "risk_lapsed"
    audit.record(connection, "-", action, "acceptance", {acceptance.point_id: {"grade": acceptance.grade}})
    if point is None or ending not in ("expired", "worse"):
        return
    if ending == "expired":
        text = msg("The acceptance of point %(code)s has expired.", code=point.code)
    else:
        text = msg("Point %(code)s has got worse, so its acceptance has ended.", code=point.code)
    notify(connection, "acceptance", text, f"/points/{point.point_id}#work", pipeline_id=point.pipeline_id)
