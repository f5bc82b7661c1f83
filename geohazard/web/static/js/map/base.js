// What every map needs. The page calls `map_head` and `small_map` of templates/register/map_macros.html, then:
//
//   const map = mapOf("point_map");
//   const { pipeline_id, lon, lat } = dataOf(map);
//   map.setView([lat, lon], 13);
//   const line = await fetchLine(map, pipeline_id);  // see line.js: line.bounds(), line.at(km)
//   const layer = drawLine(map, line);               // route, posts and stations; layer.remove()
//   pointMark(map, { lon, lat, code, grade, provisional, pending_grade }, { draggable: true }).addTo(map);
//   map.on("click", (event) => event.latlng.wrap()); // wrap() keeps a longitude within ±180°
//   markReady(map);

import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { Line } from "./line.js";

export { drawLine } from "./line_layer.js";
export { nearView, pointMark } from "./marks.js";

const dressed = new WeakSet();

/** The Leaflet map that folium made for the element with this id. */
export function mapOf(id) {
  const map = window[id];
  if (!dressed.has(map)) {
    dressed.add(map);
    map.attributionControl.setPrefix(false);
    L.control.zoom({ zoomInTitle: t("Zoom in"), zoomOutTitle: t("Zoom out") }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    map.createPane("line").style.zIndex = 450; // above the route, below the points
    map.invalidateSize(); // folium made it, and it measured itself, before the rest of the page was there
    new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
  }
  return map;
}

const frameOf = (map) => map.getContainer().closest(".map-frame");

/** The other arguments of `small_map`. */
export const dataOf = (map) => JSON.parse(frameOf(map).dataset.values);

/** An address on this site, from a path without its first slash. */
export const addressOf = (map, path) => frameOf(map).dataset.root + path;

export async function fetchLine(map, pipelineId) {
  return new Line(await fetchJson(addressOf(map, `map/pipelines/${pipelineId}`)));
}

export function markReady(map, ready = true) {
  if (!ready) {
    delete map.getContainer().dataset.ready;
    return;
  }
  map.fire("ready"); // the labels now know where the marks are
  map.getContainer().dataset.ready = "true";
}
