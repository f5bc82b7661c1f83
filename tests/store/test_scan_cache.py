from sqlalchemy import func, select

from geohazard.features.exchange.services.ogc_features import point_extent
from geohazard.features.register.store.tables import scores
from geohazard.store import scan_cache
from tests.support.register import scored_row
from tests.support.web import on_sqlite


def test_a_kept_answer_is_dropped_by_a_change(register, viewer, monkeypatch):
    monkeypatch.setattr(scan_cache, "WORTH_KEEPING_S", 0)
    for lon in (109, 110):
        register.rows(scored_row("moving", 0.5, lon=lon, lat=38))
        assert point_extent(viewer).box == point_extent(viewer).box == [lon, 38, lon, 38]


@on_sqlite  # on PostGIS, a write to any other database of the server drops it too
def test_an_answer_is_kept_for_its_own_arguments(register, store, monkeypatch):
    monkeypatch.setattr(scan_cache, "WORTH_KEEPING_S", 0)
    register.rows(scored_row("a", 0.5))
    asked = []

    def count(connection, pipeline_id):
        asked.append(pipeline_id)
        return connection.scalar(select(func.count()).where(scores.c.pipeline_id == pipeline_id))

    with store.read() as connection:
        answers = [scan_cache.until_changed(connection, store.cache, count, each) for each in (1, 2, 1, 2)]
    assert (answers, asked) == ([1, 0, 1, 0], [1, 2])
