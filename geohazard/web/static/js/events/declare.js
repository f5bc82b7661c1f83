// Draws an event's reach. The form's fields are the truth: a click fills them in, and the map shows what they say.

import { chainageText, isPlainKm, readChainage } from "../../field/numbers.js";
import { enableButton } from "../early.js";
import { fetchJson } from "../http.js";
import { dataOf, drawLine, fetchLine, mapOf, markReady, nearView, pointMark } from "../map/base.js";
import { areaLayer, circleLayer, stretchLayer } from "./reach.js";

const TYPING_PAUSE_MS = 300;

const form = document.getElementById("declare");
const fields = form.elements;
const reached = document.getElementById("reached");
const map = mapOf("reach_map");
const [drawing, marks, routes] = [L.featureGroup(), L.layerGroup(), L.layerGroup()];
let [lines, request, typing] = [[], null, null];

const degrees = (place) => [place.wrap().lng.toFixed(5), place.lat.toFixed(5)];
const numberIn = (text) => (text?.trim() ? Number(text.replace(",", ".")) : NaN);
const cornerRows = () => fields.corners.value.split("\n").filter((row) => row.trim());
const chosenLine = () => lines.find(({ id, hasRoute }) => hasRoute && String(id) === fields.pipeline.value);

function placeOf(lonText, latText) {
  const [lon, lat] = [numberIn(lonText), numberIn(latText)];
  return Math.abs(lon) <= 180 && Math.abs(lat) <= 90 ? nearView(map, { lon, lat }) : null;
}

/** The route that passes nearest on screen, and its chainage there. */
function onRoute(place, candidates) {
  const routed = candidates.filter(({ hasRoute }) => hasRoute);
  return routed.map((line) => ({ line, ...line.nearest(map, place) })).sort((a, b) => a.pixels - b.pixels)[0];
}

function handle(place, onMoved) {
  const marker = L.marker(place, { icon: L.divIcon({ className: "reach-handle", iconSize: [16, 16] }), draggable: true, keyboard: false, zIndexOffset: 5000 });
  marker.addTo(drawing).on("dragend", () => {
    onMoved(marker.getLatLng());
    update();
  });
}

function setEnd(name, place) {
  const found = onRoute(place, chosenLine() ? [chosenLine()] : lines);
  if (!found) return;
  fields.pipeline.value = found.line.id;
  fields[name].value = isPlainKm(found.line.stationing) ? found.km.toFixed(3) : chainageText(found.km, found.line.stationing);
  const [fromKm, toKm] = [fields.from, fields.to].map(({ value }) => readChainage(value, found.line.stationing));
  if (fromKm > toKm) [fields.from.value, fields.to.value] = [fields.to.value, fields.from.value];
}

const centre = () => placeOf(fields.lon.value, fields.lat.value);
const setCentre = (place) => ([fields.lon.value, fields.lat.value] = degrees(place));
const setEdge = (place) => (fields.radius_km.value = Math.max(0.01, map.distance(centre(), place) / 1000).toFixed(2));
const setCorner = (at, place) => (fields.corners.value = Object.assign(cornerRows(), { [at]: degrees(place).join(", ") }).join("\n"));

// `draw` takes the server's reading of the form, which knows every way to write a chainage.
const SHAPES = {
  stretch: {
    names: ["from", "to"],
    click(place) {
      const isSecond = fields.from.value && !fields.to.value;
      if (!isSecond) fields.to.value = "";
      setEnd(isSecond ? "to" : "from", place);
    },
    draw(reach) {
      const line = chosenLine();
      if (!line || !reach?.stretch) return;
      const ends = { from: reach.stretch[1] ?? line.startKm, to: reach.stretch[2] ?? line.endKm };
      stretchLayer(map, line, ends.from, ends.to).addTo(drawing);
      for (const [name, km] of Object.entries(ends)) handle(line.at(km, line.shiftFor(map)), (place) => setEnd(name, place));
    },
  },
  circle: {
    names: ["lon", "lat", "radius_km"],
    click: (place) => (centre() && !fields.radius_km.value ? setEdge(place) : setCentre(place)),
    draw() {
      if (!centre()) return;
      handle(centre(), setCentre);
      const km = numberIn(fields.radius_km.value);
      if (!(km > 0)) return;
      const circle = circleLayer(centre(), km).addTo(drawing);
      handle([circle.getBounds().getNorth(), centre().lng], setEdge);
    },
  },
  area: {
    names: ["corners"],
    click: (place) => setCorner(cornerRows().length, place),
    draw() {
      const corners = cornerRows().map((row) => placeOf(...row.trim().split(/[\s,;，]+/)));
      areaLayer(corners.filter(Boolean)).addTo(drawing);
      corners.forEach((corner, at) => corner && handle(corner, (place) => setCorner(at, place)));
    },
  },
};
const shape = () => SHAPES[fields.shape.value];

function draw(reach) {
  drawing.clearLayers();
  shape().draw(reach);
}

async function update() {
  clearTimeout(typing);
  request?.abort();
  const { signal } = (request = new AbortController());
  for (const part of form.querySelectorAll("[data-shape]")) part.hidden = part.dataset.shape !== fields.shape.value;
  draw(null);
  reached.ariaBusy = "true";
  const answer = await fetchJson(form.dataset.previewUrl, { method: "POST", body: new FormData(form), signal }).catch((error) => ({ text: error.message }));
  if (signal.aborted) return;
  reached.ariaBusy = null;
  reached.textContent = answer.text;
  if (answer.reach?.stretch) draw(answer.reach);
  marks.clearLayers();
  for (const point of answer.points ?? []) pointMark(map, point, { interactive: false, keyboard: false }).addTo(marks);
}

async function showPipelines() {
  const chosen = fields.pipeline.value;
  const found = await Promise.all((chosen ? [chosen] : dataOf(map).pipeline_ids).map((id) => fetchLine(map, id)));
  if (chosen !== fields.pipeline.value) return;
  lines = found;
  const bounds = lines.filter(({ hasRoute }) => hasRoute).reduce((whole, line) => whole.extend(line.bounds()), L.latLngBounds([]));
  if (bounds.isValid()) map.fitBounds(bounds, { padding: [32, 32], animate: false });
  else {
    const { bbox } = await fetchJson(form.dataset.extentUrl);
    if (bbox) map.fitBounds([[bbox[1], bbox[0]], [bbox[3], bbox[2]]], { padding: [32, 32], maxZoom: 13, animate: false });
  }
  routes.clearLayers();
  for (const line of lines) routes.addLayer(drawLine(map, line));
  await update();
  markReady(map);
}

map.setView([20, 0], 1);
map.doubleClickZoom.disable(); // two quick corners are not a zoom
for (const layer of [routes, drawing, marks]) layer.addTo(map);
map.on("click", ({ latlng }) => {
  shape().click(latlng);
  update();
});
fields.pipeline.addEventListener("change", showPipelines);
document.getElementById("reach").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(update, TYPING_PAUSE_MS);
});
for (const choice of fields.shape) choice.addEventListener("change", update);
enableButton("clear-reach", () => {
  for (const name of shape().names) fields[name].value = "";
  update();
});


showPipelines();
