// The small map on a point's page: the point, its outline, the route beside it and a gas line's impact radius.

import { dataOf, drawLine, fetchLine, mapOf, markReady, nearView, pointMark } from "../map/base.js";
import { fetchOutlines } from "../map/outlines.js";

const ZOOM = 13;
const OUTLINE_ZOOM = 16;
const IMPACT_LOOK = { color: "#16202a", weight: 1.5, dashArray: "6 4", fillOpacity: 0.06, interactive: false };
const map = mapOf("point_map");
const point = dataOf(map);

map.scrollWheelZoom.disable(); // the wheel scrolls the page
map.setView([point.lat, point.lon], ZOOM);
pointMark(map, point).addTo(map);
const relief = document.querySelector("[data-relief]");
if (relief) L.tileLayer(relief.dataset.relief, { maxZoom: 19, zIndex: 5, className: "relief-tiles" }).addTo(map);

const [line, outline] = await Promise.all([
  fetchLine(map, point.pipeline_id),
  fetchOutlines(map, [{ id: point.point_id, grade: point.grade }]),
]);
const bounds = L.latLngBounds([nearView(map, point)]).extend(outline.getBounds());
const onPipe = line.hasRoute && point.chainage_km !== null;
const rupture = L.latLng(onPipe ? line.at(point.chainage_km, line.shiftFor(map)) : nearView(map, point));
bounds.extend(rupture);
if (point.impact_radius_m) {
  L.circle(rupture, { ...IMPACT_LOOK, radius: point.impact_radius_m }).addTo(map);
  bounds.extend(rupture.toBounds(2 * point.impact_radius_m));
}
const hasDetail = outline.getLayers().length || point.impact_radius_m;
map.fitBounds(bounds, { maxZoom: hasDetail ? OUTLINE_ZOOM : ZOOM, padding: [48, 48], animate: false });
outline.addTo(map);
drawLine(map, line);
markReady(map);
