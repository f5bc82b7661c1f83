// What an event reaches, on any map. A reach is {area: GeoJSON} or {stretch: [pipeline id, from km, to km]}.

import { fetchLine, nearView } from "../map/base.js";

// Violet and dashed, so that it is not taken for a grade.
const LOOK = { className: "event-reach", color: "#5b3fa8", weight: 2, dashArray: "8 5", fillOpacity: 0.07, interactive: false };
const STRETCH_LOOK = { ...LOOK, weight: 16, opacity: 0.35, dashArray: null, lineCap: "butt" };

export const circleLayer = (centre, km) => L.circle(centre, { ...LOOK, radius: km * 1000 });
export const areaLayer = (corners) => L.polygon(corners, LOOK);

export function stretchLayer(map, line, fromKm, toKm) {
  const shift = line.shiftFor(map);
  return L.polyline([line.at(fromKm, shift), ...line.placesBetween(fromKm, toKm, shift), line.at(toKm, shift)], STRETCH_LOOK);
}

/** Resolves to a layer that is not yet on the map, or to null if there is nothing to draw. */
export async function reachLayer(map, { area, stretch }, lines = []) {
  if (area) return L.geoJSON(area, { style: LOOK, interactive: false, coordsToLatLng: ([lon, lat]) => nearView(map, { lon, lat }) });
  if (!stretch) return null;
  const line = lines.find(({ id }) => id === stretch[0]) ?? (await fetchLine(map, stretch[0]));
  return line.hasRoute ? stretchLayer(map, line, stretch[1] ?? line.startKm, stretch[2] ?? line.endKm) : null;
}
