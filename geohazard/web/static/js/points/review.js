// The small maps in Review: a new or moved point, the nearest place on the pipe, and the other position given.

import { dataOf, drawLine, fetchLine, mapOf, markReady, nearView, pointMark } from "../map/base.js";

const TIE_LOOK = { color: "#16202a", weight: 1.5, dashArray: "4 4", interactive: false };
const lines = new Map();

async function draw(frame) {
  const map = mapOf(JSON.parse(frame.dataset.values).id_of_map);
  const point = dataOf(map);
  map.scrollWheelZoom.disable(); // the wheel scrolls the page
  map.setView([point.lat, point.lon], 15);
  pointMark(map, point, { keyboard: false }).addTo(map);
  if (!lines.has(point.pipeline_id)) lines.set(point.pipeline_id, fetchLine(map, point.pipeline_id));
  const line = await lines.get(point.pipeline_id);
  const here = nearView(map, point);
  const bounds = L.latLngBounds([here]);
  const onPipe = line.hasRoute && point.chainage_km !== null && line.at(point.chainage_km, line.shiftFor(map));
  const other = point.other && nearView(map, point.other);
  for (const place of [onPipe, other].filter(Boolean)) bounds.extend(L.polyline([here, place], TIE_LOOK).addTo(map).getBounds());
  if (other) L.circleMarker(other, { ...TIE_LOOK, dashArray: null, radius: 6 }).addTo(map);
  map.fitBounds(bounds, { maxZoom: 16, padding: [28, 28], animate: false });
  drawLine(map, line);
  markReady(map);
}

await Promise.all([...document.querySelectorAll(".waiting .map-frame")].map(draw));
