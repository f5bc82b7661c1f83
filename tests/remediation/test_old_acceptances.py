"""What becomes of acceptances that release 0.1 stored."""

import sqlite3
from contextlib import closing
from datetime import timedelta

from geohazard.app.bootstrap import open_store
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.remediation.services import (
    acceptances,
    work_views,
)
from geohazard.settings import Settings
from geohazard.store.engines import EMBEDDED_FILE
from tests.formats.frozen import unpack_store


def day(offset):
    return clock.today() + timedelta(days=offset)


def newest(caller, point):
    with caller.store.read() as connection:
        return work_views.work_of_point(caller, connection, point.id).acceptances[0]


def test_an_acceptance_from_the_first_release_covers_its_own_score_and_awaits_a_second_person(tmp_path):
    file = unpack_store(tmp_path) / EMBEDDED_FILE
    with closing(sqlite3.connect(file, isolation_level=None)) as old:
        (point_id, p_r), (worse_id, _) = old.execute(
            "SELECT point_id, p_r FROM scores WHERE grade_rank = 0 LIMIT 2"
        )
        old.execute("DELETE FROM acceptances")
        old.execute("UPDATE inspections SET p_r = p_r / 9 WHERE point_id = ?", [worse_id])
        old.executemany(
            "INSERT INTO acceptances (point_id, grade_rank, reason, expires_on, author, at) "
            "VALUES (?, 0, 'x', '2999-01-01', 'Ann', '2998-01-01 00:00:00')",
            [[point_id], [worse_id]],
        )
    with closing(open_store(Settings(file.parent))) as store:
        second = Caller(store, "Bo", "planner")
        (risk,) = work_views.list_accepted(second)
        assert (risk.id, risk.acceptance.p_r, risk.acceptance.holds) == (point_id, p_r, False)
        acceptances.confirm_acceptance(second, point_id, risk.acceptance.id)
        assert newest(second, risk).holds
        assert newest(second, risk).expires_on <= day(366)
