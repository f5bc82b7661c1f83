// A pipeline's route, kilometre posts and stations. They make a readable map with no base map at all.

import { html } from "./dom.js";
import { roundStep } from "./line.js";
import { nearView } from "./marks.js";

const POSTS_APART_PX = 110;
const STEMS_PX = [16, 34, 52, 68]; // the lengths and the directions that a label tries
const TURNS = [0, 0.7, -0.7, Math.PI, 2.4, -2.4];
const NARROW_PX = 500;
const ROUTE_HALF_PX = 5;
const IN_THE_WAY = ".map-mark, .map-cluster, .map-flag, .leaflet-control, [data-over-map]";

/** With `labelsWait` the labels are first placed when the map is ready, around its marks. */
export function drawLine(map, line, { labelsWait = false } = {}) {
  const casing = L.polyline([], { color: "#fff", weight: 6, opacity: 0.85, interactive: false });
  const route = L.polyline([], { color: "#2b3a48", weight: 2.5, interactive: false, className: "map-route" });
  const labels = L.layerGroup();
  let drawnShift = null;

  function drawRoute() {
    const shift = line.shiftFor(map);
    if (shift !== drawnShift) {
      drawnShift = shift;
      const places = line.path.map(([lon, lat]) => [lat, lon + shift]);
      for (const stroke of [casing, route]) stroke.setLatLngs(places);
    }
    return shift;
  }

  function redraw() {
    const shift = drawRoute();
    labels.clearLayers();
    const stage = map.getContainer().closest(".map-frame").parentElement;
    const taken = [...stage.querySelectorAll(IN_THE_WAY)].map((each) => each.getBoundingClientRect());
    const frame = map.getContainer().getBoundingClientRect();
    const onScreen = ([lon, lat]) => map.latLngToContainerPoint([lat, lon + shift]).add([frame.left, frame.top]);
    const path = L.LineUtil.simplify(line.path.map(onScreen), 2);
    const isFree = (box) => contains(frame, box) && !taken.some((other) => overlap(box, other)) && !isCrossed(box, path);
    const stems = frame.width < NARROW_PX ? STEMS_PX.slice(0, 2) : STEMS_PX;
    const wanted = [...stationLabels(map, line), ...postLabels(map, line, shift)];
    for (const { marker } of wanted) marker.addTo(labels);
    // All are measured before any is moved, so that the page is laid out once.
    const boxes = wanted.map(({ face }) => face.lastChild.getBoundingClientRect());
    wanted.forEach(({ face, angle }, index) => {
      const tries = stems.flatMap((length) => TURNS.map((turn) => swung(boxes[index], angle + turn, length)));
      const free = tries.find(isFree);
      if (!free) return face.classList.add("is-crowded");
      Object.assign(face.firstChild.style, { width: `${free.length}px`, rotate: `${free.angle}rad` });
      face.lastChild.style.translate = `${free.x}px ${free.y}px`;
      taken.push(free);
    });
  }

  const layer = L.layerGroup([casing, route, labels]);
  layer.on("add", () => map.on("moveend ready", redraw)).on("remove", () => map.off("moveend ready", redraw));
  layer.addTo(map);
  if (labelsWait) drawRoute();
  else redraw();
  return layer;
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const contains = (a, b) => a.left <= b.left && b.right <= a.right && a.top <= b.top && b.bottom <= a.bottom;

function isCrossed({ left, top, right, bottom }, path) {
  const bounds = L.bounds([left - ROUTE_HALF_PX, top - ROUTE_HALF_PX], [right + ROUTE_HALF_PX, bottom + ROUTE_HALF_PX]);
  return path.some((end, index) => index > 0 && L.LineUtil.clipSegment(path[index - 1], end, bounds));
}

function kmPerPixel(map) {
  return (40075 * Math.cos((map.getCenter().lat * Math.PI) / 180)) / 256 / 2 ** map.getZoom();
}

function stationLabels(map, line) {
  return line.stations
    .map((station) => [station, nearView(map, station)])
    .filter(([, place]) => map.getBounds().contains(place))
    .map(([{ name, chainage_km }, place]) => label(place, "map-station", name, leftOf(map, line, chainage_km)));
}

function postLabels(map, line, shift) {
  const step = roundStep(Math.max(1, POSTS_APART_PX * kmPerPixel(map)));
  const view = map.getBounds();
  return line.posts
    .filter(([lon, lat, km, number = km]) => number % step === 0 && view.contains([lat, lon + shift]))
    .map(([lon, lat, km, , text = `K${km}`]) => label([lat, lon + shift], "map-post", text, leftOf(map, line, km)));
}

/** The angle on screen that points away from the route, to the left of rising chainage. */
function leftOf(map, line, km) {
  if (!line.hasRoute || km === null) return -Math.PI / 2;
  const reach = 40 * kmPerPixel(map);
  const [from, to] = [km - reach, km + reach].map((each) => map.project(line.at(each)));
  return Math.atan2(to.y - from.y, to.x - from.x) - Math.PI / 2;
}

function label(place, className, text, angle) {
  const face = html("div", {}, html("i"), html("span", {}, text));
  const icon = L.divIcon({ className: `map-label ${className}`, html: face, iconSize: [0, 0] });
  return { marker: L.marker(place, { icon, pane: "line", interactive: false, keyboard: false }), face, angle };
}

/** The box that a label's words would fill at the end of a stem, and how far they must move to get there. */
function swung({ left, top, width, height }, angle, length) {
  const [across, down] = [Math.cos(angle), Math.sin(angle)];
  const edge = 0.5 / Math.max(Math.abs(across), Math.abs(down));
  const [x, y] = [across * length + (across * edge - 0.5) * width, down * length + (down * edge - 0.5) * height];
  return { angle, length, x, y, left: left + x, top: top + y, right: left + x + width, bottom: top + y + height };
}
