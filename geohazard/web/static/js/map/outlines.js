// The lines and areas that came with points, in the colour of each point's grade.

import { gradeById } from "../grades.js";
import { fetchJson } from "../http.js";
import { addressOf, nearView } from "./base.js";

const CLOSE_ZOOM = 11;

/** A layer with the outlines of those of the points that have one. It is not yet on the map. */
export async function fetchOutlines(map, points, signal) {
  const query = new URLSearchParams(points.map(({ id }) => ["point", id]));
  const shapes = await fetchJson(addressOf(map, `map/outlines?${query}`), { signal });
  const coordsToLatLng = ([lon, lat]) => nearView(map, { lon, lat });
  const outlineOf = ({ id, grade }) =>
    L.geoJSON(shapes[id], {
      coordsToLatLng,
      interactive: false,
      style: { className: "map-outline", color: "#39434d", weight: 1.5, fillColor: gradeById[grade].colour, fillOpacity: 0.35 },
    });
  return L.featureGroup(points.filter(({ id }) => shapes[id]).map(outlineOf));
}

export function showOutlines({ map, guard, layerGroup }) {
  const group = layerGroup("map-outlines");
  let request = null;
  map.on("view", ({ view }) =>
    guard(async () => {
      request?.abort();
      request = new AbortController();
      const isClose = map.getZoom() >= CLOSE_ZOOM && view.points.length > 0;
      const fresh = isClose ? await fetchOutlines(map, view.points, request.signal) : null;
      group.clearLayers();
      if (fresh) fresh.addTo(group).bringToBack();
    }),
  );
}
