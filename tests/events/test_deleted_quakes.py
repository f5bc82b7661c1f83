from datetime import timedelta
from http.server import BaseHTTPRequestHandler

from geohazard.common import clock
from geohazard.features.events.services import earthquake_feed
from tests.support.quakes import feature, feed
from tests.support.register import scored_row
from tests.support.web import on_sqlite


@on_sqlite
def test_a_quake_that_the_feed_silently_drops_loses_its_call_out(register, admin, store, listen):
    listed, deleted = [feature(mag=6.8)], []

    class Usgs(BaseHTTPRequestHandler):
        def do_GET(self):
            is_asked = self.path.startswith("/fdsnws/event/1/query?format=geojson&includedeleted=only")
            self.send_response_only(200)
            self.end_headers()
            self.wfile.write(feed(*(deleted if is_asked else listed)))

    address = f"http://127.0.0.1:{listen(Usgs)}/earthquakes/feed/v1.0/summary/1.0_week.geojson"
    register.rows(scored_row("001", 0.01, inspected_on=str(clock.today() - timedelta(days=9))))

    def due_after_a_poll():
        earthquake_feed.set_feed_address(admin, address)
        earthquake_feed.poll_feed(store)
        return register["001"].next_due

    routine = register["001"].next_due
    assert due_after_a_poll() < routine
    listed.clear()
    deleted.append(feature(status="deleted", updated=2) | {"geometry": None})
    assert due_after_a_poll() == routine
