from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from geohazard.app.bootstrap import open_store
from geohazard.common import clock
from geohazard.features.events.services.event_views import list_points
from tests.support.register import scored_row


@pytest.fixture(autouse=True)
def _evening_in_greenwich(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 6, 13, 22, 30, tzinfo=UTC))
    yield
    clock.use_zone(None)


def test_the_zone_decides_today_and_every_time_shown(client_as, settings):
    admin = client_as("admin")
    assert admin.submit("/time-zone", {"zone": "Moon/Base"}).status_code == 422
    assert admin.submit("/time-zone", {"zone": "Asia/Kolkata"}).status_code == 302
    assert "2026-06-14 04:00:00 UTC+5:30" in admin.get("/audit?first_day=2026-06-14&subject=time_zone").text
    clock.use_zone(None)
    open_store(settings).close()  # as a command does
    assert clock.today() == date(2026, 6, 14)
    clock.use_zone(ZoneInfo("America/New_York"))
    assert clock.shown(datetime(2026, 1, 1, tzinfo=UTC)) == "2025-12-31 19:00 UTC-5"


@pytest.mark.parametrize(("site", "form"), [("Asia/Shanghai", "UTC"), ("", "Asia/Shanghai")])
def test_that_mornings_visit_does_not_clear_an_event_declared_now(client_as, register, planner, site, form):
    admin = client_as("admin")
    admin.submit("/time-zone", {"zone": site})
    register.rows(scored_row("001", 0.01, inspected_on="2026-06-14"))
    circle = {"shape": "circle", "lon": "109", "lat": "38.05", "radius_km": "5"}
    declared = admin.submit("/events/new", {"cause": "storm", "zone": form} | circle)
    assert [point.state for point in list_points(planner, int(declared.location.split("/")[-1]))[0]] == [
        "waiting"
    ]
