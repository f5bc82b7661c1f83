"""The map as one HTML file that needs no server and no network."""

import secrets
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from xstatic.pkg import leaflet

from geohazard.common.stationing import Stationing
from geohazard.features.exchange.files.export.contents import Export, ExportedPoint, Legend
from geohazard.features.exchange.files.export.geojson import geometry_of
from geohazard.refusal import msg
from geohazard.resources import STATIC, TEMPLATES
from geohazard.web import formats
from geohazard.web.folium_map import map_parts
from geohazard.web.grades import GRADES
from geohazard.web.language import Language

_LEAFLET = Path(leaflet.BASE_DIR)


def write_map(export: Export, path: Path, legend: Legend, language: Language) -> None:
    """Stored text goes in as JSON, never through folium, and the script shows it as text."""
    templates = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined)
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    parts = templates.get_template("exchange/export/map.html").generate(
        _=lambda text, **values: legend.say(msg(text, **values)),
        export=export,
        legend=legend,
        language=language,
        looks=list(GRADES.values()),
        points=(_shown(point, legend, export.stationings[point.pipeline]) for point in export.points),
        folium=map_parts("map", has_base_maps=False),
        nonce=secrets.token_urlsafe(16),
        styles=_joined(_LEAFLET / "leaflet.css", STATIC / "css/export_map.css"),
        leaflet=_joined(_LEAFLET / "leaflet.js"),
        script=_joined(STATIC / "js/export/map.js"),
    )
    with path.open("w", encoding="utf-8", newline="\n") as text:
        text.writelines(parts)


def _joined(*paths: Path) -> Markup:
    lines = (line for path in paths for line in path.read_text(encoding="utf-8").split("\n"))
    return Markup("\n".join(line for line in lines if not line.startswith("//# sourceMappingURL")))


def _shown(point: ExportedPoint, legend: Legend, stationing: Stationing) -> list[Any]:
    """In the order that map.js unpacks; the facts are in the order of the template's labels."""
    facts = [
        point.pipeline,
        legend.kind_labels.get(point.kind, point.kind),
        formats.chainage(point.chainage_km, stationing),
        formats.p_r(point.p_r),
        formats.e_figure(point.e),
        str(point.inspected_on or formats.UNKNOWN),
        str(point.next_due or formats.UNKNOWN),
        point.raised_by or formats.UNKNOWN,
    ]
    title = f"{point.code} {point.name or ''}".rstrip()
    outline = geometry_of(point) if point.outline_wkb else None
    return [round(point.lon, 6), round(point.lat, 6), point.grade, point.provisional, title, facts, outline]
