"""Every link of the demo leads somewhere."""

from geohazard.features.demo.services import fill_demo
from tests.support.crawl import crawl
from tests.support.web import on_sqlite


@on_sqlite
def test_no_link_of_the_demo_is_dead(admin, client_as):
    fill_demo(admin, points=60)
    visits = crawl(client_as("admin"))
    assert {"point.show", "analysis.show", "imports.index"} < {visit.endpoint for visit in visits}
    assert [visit for visit in visits if visit.status != 200] == []
