import io

from tests.support.quakes import feature, feed
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def upload(client, content):
    fields = {"form": "upload", "file": (io.BytesIO(content), "week.geojson")}
    return client.submit("/earthquakes", fields, follow_redirects=True)


def test_uploading_a_feed_and_setting_the_radii(client_as):
    planner = client_as("planner")
    assert "not readable JSON" in upload(planner, b"{").text
    page = upload(planner, feed(feature(place="<b>Here")) + b" " * 12 * 10**6).text
    assert "1 added" in page
    assert "&lt;b&gt;Here" in page
    assert ">17.5<" in page
    admin, radii = client_as("admin"), {"form": "radii", "magnitude_1": "4", "radius_1": "33", "radius_2": ""}
    assert 'value="far"' in admin.submit("/earthquakes", radii | {"radius_1": "far"}).text
    assert "rising magnitudes" in admin.submit("/earthquakes", radii | {"radius_2": "50"}).text
    assert ">33.0<" in admin.submit("/earthquakes", radii, follow_redirects=True).text
    assert upload(client_as("viewer"), feed()).status_code == 403


def test_only_an_administrator_sets_or_sees_the_address(client_as, live_server):
    fields, planner = {"form": "feed", "address": f"{live_server}/week"}, client_as("planner")
    assert planner.submit("/earthquakes", fields).status_code == 403
    assert live_server in client_as("admin").submit("/earthquakes", fields, follow_redirects=True).text
    page = planner.get("/earthquakes").text
    assert "every five minutes" in page
    assert live_server not in page
