"""The register as KML and as GPX, for a globe and for a hand-held receiver."""

import base64
import io
import re
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

import shapely
from PIL import Image, ImageDraw
from shapely.geometry.base import BaseGeometry

from geohazard.common.stationing import METRIC, Stationing
from geohazard.features.exchange.files.export.contents import SYNTHETIC_NOTICE, Export, ExportedPoint, Legend
from geohazard.files.plain_csv import Cell, cell_text
from geohazard.refusal import msg

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_KML_DATA = (
    *("pipeline", "code", "kind", "kind_wording", "chainage_km", "offset_m"),
    *("grade", "provisional", "p_r", "e", "inspected_on", "next_due"),
    *("matrix_grade", "raised_by", "mitigate_by", "status"),
    *("work_state", "work_deadline", "accepted_until"),
)


def write_kml(export: Export, path: Path, legend: Legend) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as text:
        text.write(f'{_DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n')
        text.write(_element("name", ", ".join(export.pipelines)))
        text.write(_element("description", legend.say(SYNTHETIC_NOTICE) if export.synthetic else None))
        icon = _white_disc()
        text.writelines(_style(grade, colour, icon) for grade, colour in legend.grade_colours.items())
        for grade, points in groupby(export.points, lambda point: point.grade):
            text.write(f"<Folder>{_element('name', legend.grade_labels[grade])}\n")
            text.writelines(_placemark(point, legend, export.stationings[point.pipeline]) for point in points)
            text.write("</Folder>\n")
        text.write("</Document></kml>\n")


def write_gpx(export: Export, path: Path, legend: Legend) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as text:
        text.write(_DECLARATION)
        text.write('<gpx version="1.1" creator="Geohazard" xmlns="http://www.topografix.com/GPX/1/1">\n')
        notice = _element("desc", legend.say(SYNTHETIC_NOTICE) if export.synthetic else None)
        text.write(f"<metadata>{_element('name', ', '.join(export.pipelines))}{notice}</metadata>\n")
        for point in export.points:
            # A receiver shows few letters of a name, and keeps one waypoint of each.
            name = point.code if len(export.pipelines) == 1 else f"{point.code} {point.pipeline}"
            lon = -180.0 if point.lon == 180 else point.lon  # the schema stops short of 180
            text.write(
                f'<wpt lat="{cell_text(point.lat)}" lon="{cell_text(lon)}">{_element("name", name)}'
                f"{_element('cmt', point.name)}"
                f"{_element('desc', _summary(point, legend, export.stationings[point.pipeline]))}"
                f"{_element('type', point.kind)}</wpt>\n"
            )
        text.write("</gpx>\n")


def _element(tag: str, cell: Cell) -> str:
    return "" if cell is None else f"<{tag}>{escape(_NOT_IN_XML.sub(' ', cell_text(cell)))}</{tag}>"


def _summary(point: ExportedPoint, legend: Legend, stationing: Stationing) -> str:
    words = [legend.grade_labels[point.grade], legend.kind_labels.get(point.kind, point.kind)]
    if point.provisional:
        words.insert(1, legend.say(msg("Provisional")))
    if point.chainage_km is not None:
        words.append(
            f"{point.chainage_km:.3f} km" if stationing == METRIC else stationing.text(point.chainage_km)
        )
    if point.raised_by:
        words.append(point.raised_by)
    if point.synthetic:
        words.append(legend.say(SYNTHETIC_NOTICE))
    return "; ".join(words)


def _white_disc() -> str:
    """A viewer multiplies its icon by the style's colour, and its own pin is yellow."""
    image, png = Image.new("LA", (32, 32)), io.BytesIO()
    ImageDraw.Draw(image).ellipse((2, 2, 29, 29), fill=(255, 255), outline=(0, 255), width=2)
    image.convert("RGBA").save(png, "PNG")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _style(grade: str, colour: str, icon: str) -> str:
    bgr = colour[5:7] + colour[3:5] + colour[1:3]
    return (
        f'<Style id="{grade}"><IconStyle><color>ff{bgr}</color><scale>0.7</scale>'
        f"<Icon><href>{icon}</href></Icon></IconStyle>"
        f"<LineStyle><color>ff{bgr}</color><width>2</width></LineStyle>"
        f"<PolyStyle><color>66{bgr}</color></PolyStyle></Style>\n"
    )


def _placemark(point: ExportedPoint, legend: Legend, stationing: Stationing) -> str:
    values = {name: getattr(point, name) for name in _KML_DATA} | {"synthetic": point.synthetic or None}
    data = "".join(
        f'<Data name="{name}">{_element("value", value)}</Data>'
        for name, value in values.items()
        if value is not None or name == "p_r"
    )
    geometry = f"<Point><coordinates>{cell_text(point.lon)},{cell_text(point.lat)}</coordinates></Point>"
    if point.outline_wkb:
        parts = shapely.get_parts(shapely.from_wkb(point.outline_wkb))
        geometry = f"<MultiGeometry>{geometry}{''.join(map(_outline, parts))}</MultiGeometry>"
    # A description is HTML, so its text is escaped twice.
    description = _element("description", escape(f"{point.code}: {_summary(point, legend, stationing)}"))
    return (
        f"<Placemark>{_element('name', point.name or point.code)}{description}"
        f"<styleUrl>#{point.grade}</styleUrl><ExtendedData>{data}</ExtendedData>{geometry}</Placemark>\n"
    )


def _outline(part: BaseGeometry) -> str:
    if not isinstance(part, shapely.Polygon):
        return f"<LineString><tessellate>1</tessellate>{_coordinates(part)}</LineString>"
    rings = [("outerBoundaryIs", part.exterior), *(("innerBoundaryIs", ring) for ring in part.interiors)]
    bounds = (f"<{tag}><LinearRing>{_coordinates(ring)}</LinearRing></{tag}>" for tag, ring in rings)
    return f"<Polygon>{''.join(bounds)}</Polygon>"


def _coordinates(line: BaseGeometry) -> str:
    pairs = (f"{cell_text(lon)},{cell_text(lat)}" for lon, lat in shapely.get_coordinates(line).tolist())
    return f"<coordinates>{' '.join(pairs)}</coordinates>"
