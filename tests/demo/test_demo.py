import re

import pytest

from geohazard.features.accounts.services import accounts
from geohazard.features.demo.services import fill_demo
from geohazard.features.pipelines.services.pipelines import holds_synthetic_data
from geohazard.features.register.services.inspections import review
from geohazard.features.register.services.points import points
from geohazard.features.reports.services.overview import show_overview
from geohazard.features.screening.services.findings import list_findings
from geohazard.refusal import Conflict


def test_the_demo_fills_an_empty_store_once_and_tells_its_story(admin, register, store, client_as):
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

    first, *_, last = show_overview(admin).trend
    assert sum(first.counts.values()) > 0.95 * sum(last.counts.values())
    assert first.counts["high"] > last.counts["high"]
    viewer = client_as("viewer")
    code, story = re.search(r"one slide, (\S+),(.*?)</ol>", viewer.get("/today").text, re.DOTALL).groups()
    links = re.findall('href="([^"]+)"', story.replace("&amp;", "&"))
    section, visits, gauge, strain, plan, order = (viewer.get(link).text for link in links)
    hints = [each for each in list_findings(admin, ranking[0].pipeline_id) if each.row.process == "landslide"]
    assert code in [each.point.code for each in hints if each.point]
    assert "Pipe K" in section
    assert "a fresh scarp" in visits
    assert int(re.search(r"At (\d+) mm a year", strain)[1]) < 20
    assert "average rate over the last 30 days" in strain
    assert "Average over 30 days" in gauge
    assert "the pipe dug free" in gauge.partition("Last alarm, now closed")[2].partition("<svg")[0]
    assert code in plan
    assert code not in plan.partition('id="missed"')[2].partition("</section>")[0]
    (slide,) = [points.show_point(admin, point.id) for point in ranking if point.code == code]
    found = sorted((each.inspected_on, each.grade) for each in slide.inspections)
    assert [grade for _, grade in found] == ["high", slide.score.grade] == ["high", "moderate"]
    assert "Forecast against result" in order
