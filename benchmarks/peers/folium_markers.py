"""`python folium_markers.py POINTS.json FOLDER`: a folium page with one circle marker for each point.

The markers are drawn on a canvas, which is folium's quickest way, and have no popups. Leaflet lies beside the
page, and there are no tiles.
"""

import json
import shutil
import sys
import time
from pathlib import Path

import folium
from xstatic.pkg import leaflet

# As on our own map, the attribute says that the next frame will hold the points.
_SAY_WHEN_DRAWN = """
addEventListener("DOMContentLoaded", () => ({name}.getContainer().dataset.drawn = "true"));
window.countMarkers = () => Object.values({name}._layers).filter((each) => each instanceof L.CircleMarker).length;
"""


def build(points: list[tuple[float, float, str]], page: Path) -> None:
    lons, lats, _ = zip(*points, strict=True)
    drawn = folium.Map(tiles=None, prefer_canvas=True)
    drawn.default_js, drawn.default_css = [("leaflet", "leaflet.js")], [("leaflet_css", "leaflet.css")]
    drawn.fit_bounds([(min(lats), min(lons)), (max(lats), max(lons))])
    for lon, lat, colour in points:
        folium.CircleMarker((lat, lon), radius=4, stroke=False, fill_color=colour, fill_opacity=1).add_to(
            drawn
        )
    figure = drawn.get_root()
    assert isinstance(figure, folium.Figure)
    figure.script.add_child(folium.Element(_SAY_WHEN_DRAWN.format(name=drawn.get_name())))
    drawn.save(page)


if __name__ == "__main__":
    points_file, folder = map(Path, sys.argv[1:])
    for name in ("leaflet.js", "leaflet.css"):
        shutil.copy(Path(leaflet.BASE_DIR, name), folder)
    given = json.loads(points_file.read_text())
    started = time.perf_counter()
    build(given, folder / "index.html")
    print(time.perf_counter() - started)
