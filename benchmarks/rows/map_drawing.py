"""The map in Chromium, from its request until its points are drawn, against folium with a marker for each."""

import json
import statistics
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Error, sync_playwright

from benchmarks.bench import PASSWORD, SIZES, USER, Bench
from benchmarks.chromium import launch_options
from benchmarks.measuring import Row, versus
from benchmarks.peers import folium_markers
from benchmarks.serving import our_server
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.settings import Settings
from geohazard.web.grades import GRADES

_TARGET_BY_POINTS = {33_000: 4}
_TURNS = 5
_PATIENCE_S = 120  # for the peer to build its page, and again for a page to be drawn
# From the start of the navigation to just after the frame that holds the points.
_NOTE_WHEN_DRAWN = """
new MutationObserver(() => document.querySelector("[data-drawn]") &&
  requestAnimationFrame(() => setTimeout(() => (window.drawnMs ??= performance.now()))))
  .observe(document, { subtree: true, attributeFilter: ["data-drawn"] });
"""
_COUNT_OURS = """() => [...document.querySelectorAll(".leaflet-marker-pane [data-points]")]
  .reduce((sum, each) => sum + Number(each.dataset.points), document.querySelectorAll(".map-mark").length)"""


def rows(bench: Bench) -> Iterator[Row]:
    with sync_playwright() as playwright:
        for points in SIZES[:2]:  # folium takes minutes over more
            stores = {store: bench.settled(store, points) for store in bench.stores}
            places = _places(bench, stores[bench.stores[0]])
            folder = Path(tempfile.mkdtemp(dir=bench.folder))
            build_s = _build_peer(places, folder)
            for store, settings in stores.items():
                with playwright.chromium.launch(**launch_options()) as browser:
                    ours_s, theirs_s = _draw_both(
                        bench, browser, settings, folder if build_s else None, len(places)
                    )
                yield from _compared(
                    len(places), store, ours_s, theirs_s, build_s, _TARGET_BY_POINTS.get(points)
                )


def _compared(
    points: int, store: str, ours_s: float, theirs_s: float | None, build_s: float | None, target: int | None
) -> Iterator[Row]:
    work = f"Map of {points:,} points until drawn"
    if build_s is None or theirs_s is None:
        failure = "had not built its page" if build_s is None else "was not drawn"
        yield Row(work, store, f"ours alone: folium {failure} within {_PATIENCE_S} s", ours_s, "s")
        return
    drawing = f"{work}: folium's finished page against ours"
    yield Row(drawing, store, versus(theirs_s, ours_s), theirs_s / ours_s, at_least=target)
    whole_s = build_s + theirs_s
    yield Row(f"{work}: folium, building its page too", store, versus(whole_s, ours_s), whole_s / ours_s)


def _places(bench: Bench, settings: Settings) -> list[tuple[float, float, str]]:
    ranked = rank_all(bench.caller(settings), Selection())
    return [(point.lon, point.lat, GRADES[point.grade].colour) for point in ranked]


def _build_peer(places: list[tuple[float, float, str]], folder: Path) -> float | None:
    """Seconds, without Python's start and the reading of the points. None if it takes too long."""
    given = folder / "points.json"
    given.write_text(json.dumps(places))
    command = [sys.executable, folium_markers.__file__, str(given), str(folder)]
    try:
        return float(subprocess.check_output(command, timeout=_PATIENCE_S))
    except subprocess.TimeoutExpired:
        return None


def _draw_both(
    bench: Bench, browser: Browser, settings: Settings, peer_folder: Path | None, points: int
) -> tuple[float, float | None]:
    """Medians. They take turns, and a first turn warms the server. The browser's cache is empty each time."""
    with (
        our_server(settings, bench.token(settings)) as server,
        _files_served(peer_folder or bench.folder) as peer,
    ):
        home = f"http://127.0.0.1:{server.port}/"
        session = _signed_in(browser, home)
        ours: list[float] = []
        theirs: list[float] = []
        for _ in range(_TURNS + 1):
            ours.append(_seconds_to_draw(browser, session, home, _COUNT_OURS, points))
            if peer_folder:
                try:
                    theirs.append(_seconds_to_draw(browser, None, peer, "countMarkers()", points))
                except Error:  # it ran out of time, or the tab out of memory
                    peer_folder = None
    return statistics.median(ours[1:]), statistics.median(theirs[1:]) if peer_folder else None


def _signed_in(browser: Browser, home: str) -> Any:
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{home}login")
        page.fill("[name=username]", USER)
        page.fill("[name=password]", PASSWORD)
        page.click("main button[type=submit]")
        page.wait_for_url(lambda address: "/login" not in address)
        return context.storage_state()


def _seconds_to_draw(browser: Browser, session: Any, address: str, counting: str, points: int) -> float:
    with browser.new_context(storage_state=session, viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(_NOTE_WHEN_DRAWN)
        page.goto(address, wait_until="commit")
        drawn = page.wait_for_function("() => window.drawnMs", polling=100, timeout=_PATIENCE_S * 1000)
        if (shown := page.evaluate(counting)) != points:
            raise RuntimeError(f"{address} shows {shown} of {points} points, so the times do not compare")
        return float(drawn.json_value()) / 1000


class _QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def _files_served(folder: Path) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietFiles, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
