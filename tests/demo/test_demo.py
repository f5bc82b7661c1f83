import pytest

from geohazard.features.accounts.services import accounts
from geohazard.features.demo.services import fill_demo
from geohazard.features.pipelines.services.pipelines import holds_synthetic_data
from geohazard.features.register.services.inspections import review
from geohazard.features.register.services.points import points
from geohazard.refusal import Conflict


def test_the_demo_fills_an_empty_store_once_and_makes_no_account(admin, register, store):
    fill_demo(admin, points=120)
    ranking = register.ranking()
    assert len(ranking) == 120
    queue = review.show_queue(admin).waiting
    assert [item.changes_nothing for item in queue].count(True) == 2
    assert any(item.after.grade != item.before.grade for item in queue)
    assert holds_synthetic_data(store)
    assert accounts.list_users(admin) == []
    assert any(len(points.show_point(admin, point.id).inspections) > 1 for point in ranking[:20])
    with pytest.raises(Conflict):
        fill_demo(admin, points=120)
