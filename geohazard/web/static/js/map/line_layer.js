// A pipeline's route, kilometre posts and stations. They make a readable map with no base map at all.

import { html } from "./dom.js";
import { roundStep } from "./line.js";
import { nearView } from "./marks.js";

const POSTS_APART_PX = 110;
const STEM_PX = 30; // clears the clusters, which sit on the route
const TURNS = [0, Math.PI, 0.7, -0.7]; // the directions that a label tries

export function drawLine(map, line) {
  const casing = L.polyline([], { color: "#fff", weight: 6, opacity: 0.85, interactive: false });
  const route = L.polyline([], { color: "#2b3a48", weight: 2.5, interactive: false, className: "map-route" });
  const labels = L.layerGroup();
  let drawnShift = null;

  function redraw() {
    const shift = line.shiftFor(map);
    if (shift !== drawnShift) {
      drawnShift = shift;
      const places = line.path.map(([lon, lat]) => [lat, lon + shift]);
      for (const stroke of [casing, route]) stroke.setLatLngs(places);
    }
    labels.clearLayers();
    const taken = [];
    const frame = map.getContainer().getBoundingClientRect();
    const isFree = (box) => contains(frame, box) && !taken.some((other) => overlap(box, other));
    for (const { marker, face, angle } of [...stationLabels(map, line), ...postLabels(map, line, shift)]) {
      marker.addTo(labels);
      const turn = TURNS.find((each) => isFree(aim(face, angle + each)));
      if (turn === undefined) face.classList.add("is-crowded");
      else taken.push(face.lastChild.getBoundingClientRect());
    }
  }

  const layer = L.layerGroup([casing, route, labels]);
  layer.on("add", () => map.on("moveend", redraw)).on("remove", () => map.off("moveend", redraw));
  layer.addTo(map);
  redraw();
  return layer;
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const contains = (a, b) => a.left <= b.left && b.right <= a.right && a.top <= b.top && b.bottom <= a.bottom;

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
    .map(([lon, lat, km, , text = `K${km}`]) => label([lat, lon + shift], "map-post", text, leftOf(map, line, km) + Math.PI));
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

/** Swings a label to an angle, and gives the box that its words then fill. */
function aim({ children: [stem, words] }, angle) {
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  stem.style.width = `${STEM_PX}px`;
  stem.style.rotate = `${angle}rad`;
  const edge = 50 / Math.max(Math.abs(x), Math.abs(y));
  words.style.translate = `calc(${x * STEM_PX}px + ${x * edge - 50}%) calc(${y * STEM_PX}px + ${y * edge - 50}%)`;
  return words.getBoundingClientRect();
}
