import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from geohazard.common import clock
from geohazard.core.worker import chores_of
from geohazard.features.admin.services.service_status import show_status
from geohazard.features.events.services import earthquake_feed
from geohazard.features.events.services.earthquake_feed import POLL_EVERY, poll_feed, set_feed_address
from geohazard.features.events.services.earthquakes import latest_quakes
from geohazard.refusal import Forbidden, Refusal
from tests.support.quakes import feature, feed
from tests.support.web import on_sqlite

OK = b"HTTP/1.0 200 OK\r\n\r\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        with suppress(OSError):
            self.wfile.write(self.server.answer)
            while self.server.trickles and not self.server.ended.wait(0.02):
                self.wfile.write(b" ")


@pytest.fixture
def server(admin, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answer, server.trickles = 0, OK + feed(feature()), False
        server.ended = threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        set_feed_address(admin, f"http://127.0.0.1:{server.server_port}/week")
        yield server
        server.ended.set()
        server.shutdown()


def error_after_poll(admin):
    poll_feed(admin.store)
    return show_status(admin).contacts["feed"].error


def test_workers_poll_once_a_turn_and_recover(admin, server, monkeypatch):
    assert poll_feed in [chore for _, chore in chores_of(admin.store)]
    server.answer = b"HTTP/1.0 503 Busy\r\n\r\n"
    with ThreadPoolExecutor(4) as workers:
        list(workers.map(poll_feed, [admin.store] * 4))
    assert "503" in error_after_poll(admin)
    assert server.asked == 1
    server.answer, later = OK + feed(feature()), clock.now() + POLL_EVERY
    monkeypatch.setattr(clock, "now", lambda: later)
    assert error_after_poll(admin) is None
    assert len(latest_quakes(admin)) == 1
    set_feed_address(admin, "")
    poll_feed(admin.store)
    assert server.asked == 2


@on_sqlite
@pytest.mark.parametrize(
    ("answer", "trickles", "cause", "stored"),
    [
        (OK, False, "is empty", 0),
        (OK + b"<html>", False, "not readable JSON", 0),
        (b"not HTTP\r\n", False, "cannot be reached", 0),
        (b"HTTP/1.0 302 Found\r\nLocation: /other\r\n\r\n", False, "status 302", 0),
        (OK + b" " * 2000, False, "larger than", 0),
        (OK, True, "did not arrive", 0),
        (b"HTTP/1.0 200 OK\r\nSlow:", True, "did not arrive", 0),
        (OK + feed(feature("bad", lat=99), feature()), False, "left out: 1; row 1, lat", 1),
    ],
    ids=["empty", "malformed", "garbled", "redirect", "large", "slow body", "slow header", "bad feature"],
)
def test_a_faulty_feed_shows_in_the_status(admin, server, monkeypatch, answer, trickles, cause, stored):
    monkeypatch.setattr(earthquake_feed, "MAX_FEED_BYTES", 1000)
    monkeypatch.setattr(earthquake_feed, "MAX_WAIT_S", 0.2 if trickles else 30)
    server.answer, server.trickles = answer, trickles
    assert cause in error_after_poll(admin)
    assert (server.asked, len(latest_quakes(admin))) == (1, stored)


@on_sqlite
def test_a_server_that_is_down(admin, server):
    server.shutdown()
    server.server_close()
    assert "cannot be reached" in error_after_poll(admin)


@on_sqlite
def test_polling_is_off_until_an_administrator_gives_a_web_address(admin, planner, tmp_path):
    for address in (tmp_path.as_uri(), "week.geojson", "http://", "http://[", "http://a b"):
        with pytest.raises(Refusal, match="http or https"):
            set_feed_address(admin, address)
    with pytest.raises(Forbidden):
        set_feed_address(planner, "")
    poll_feed(admin.store)
    assert show_status(admin).contacts["feed"] is None
