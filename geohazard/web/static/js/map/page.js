// The map page. Its parts know only `page`, and meet through events on the Leaflet map:
//   "lines"   {lines}              the pipelines that the filters choose
//   "filters"                      a filter changed
//   "view"    {view, query}        the answer of /map/view for what is in view
//   "bands"                        a band of the strip has something new to draw
//   "show"    {point}              bring this point into view and open it
//   "point"   {point, byKeyboard}  a point was opened, or closed (null)
//   "close"                        close the point that is open
// Those in later_parts.js are fetched once the points are drawn. The last "lines", "view" and "point" are then sent
// again, with `isRepeat`. Each file that is imported here delays the points.
// A feature adds a layer through its panel, with no edit here: see feature_layers.js.

import { readChainage } from "../../field/numbers.js";
import { enableButton, isChanged, replayChanges } from "../early.js";
import { fetchJson } from "../http.js";
import { filtersOf, readView, writeAddress } from "./address.js";
import { addressOf, dataOf, drawLine, fetchLine, mapOf, markReady } from "./base.js";
import { html } from "./dom.js";
import { Line } from "./line.js";
import { showPoints } from "./points_layer.js";
import { whole } from "./wording.js";

const MENU_WAITS_MS = 500;
const FIT = { padding: [36, 56], maxZoom: 15, animate: false };

const map = mapOf("map");
const form = document.getElementById("map-filters");
const fault = document.getElementById("map-fault");
const { can_add: canAdd, only, later_modules: laterModules, frame_scripts: frameScripts } = dataOf(map);
const page = {
  map,
  lines: [],
  canAdd,
  keep,
  riskAlong,
  isPast: () => ["as_of", "known_on"].some((name) => page.filters().has(name)),
  layerGroup,
  filters: () => filtersOf(form),
  address: (path, query) => addressOf(map, query ? `${path}?${query}` : path),
  guard,
};
const lineById = new Map(only ? [[String(only.line.id), new Line(only.line)]] : []);
const kept = new URLSearchParams();
const riskByAddress = new Map();
const lastEvents = { lines: null, view: null, point: null };
let laterParts = null;
let request = null;
let hasView = false;
let timer;

/** Runs a task, and says why if it fails. */
async function guard(task) {
  try {
    await task();
  } catch (error) {
    if (error.name === "AbortError") return;
    fault.querySelector("span").textContent = error.message;
    fault.hidden = false;
    if (!laterParts) guard(addLaterParts); // another filter, or another study, may still work
    if (error.status === undefined) throw error;
  }
}

/** Puts a value in the address, beside the filters and the view. A blank one is taken out. */
function keep(name, value) {
  if (value) kept.set(name, value);
  else kept.delete(name);
  if (hasView) writeAddress(map, new URLSearchParams([...page.filters(), ...kept]));
}

/** A layer group that is on the map while the box of the section with this id is ticked. */
function layerGroup(id) {
  const [group, box] = [L.layerGroup(), document.querySelector(`#${id} input`)];
  const follow = () => (box.checked ? group.addTo(map) : group.remove());
  box.addEventListener("change", follow);
  follow();
  return group;
}

/** The filtered points by stretch and grade. The route and the sheet share one answer. */
function riskAlong(line, windowKm) {
  const query = new URLSearchParams([...page.filters(), ...(windowKm ? [["start_km", windowKm[0]], ["end_km", windowKm[1]]] : [])]);
  const address = page.address(`map/pipelines/${line.id}/strip`, query);
  if (!riskByAddress.has(address)) {
    const answer = fetchJson(address);
    riskByAddress.set(address, answer);
    answer.catch(() => riskByAddress.delete(address));
  }
  return riskByAddress.get(address);
}

function showLines() {
  let layers = [];
  map.on("lines", ({ lines, isRepeat }) => {
    if (isRepeat) return;
    for (const layer of layers) layer.remove();
    layers = lines.map((line) => drawLine(map, line, { labelsWait: !laterParts }));
  });
}

async function chosenLines() {
  const { options, selectedIndex } = form.elements.pipeline;
  const ids = (selectedIndex > 0 ? [options[selectedIndex]] : [...options].slice(1)).map((each) => each.dataset.id);
  await Promise.all(ids.filter((id) => !lineById.has(id)).map(async (id) => lineById.set(id, await fetchLine(map, id))));
  return ids.map((id) => lineById.get(id));
}

/** Around the routes and all their points, which may lie on both sides of 180°. */
function wholeBounds(lines, bbox) {
  const parts = lines.map((line) => line.bounds()).filter(Boolean);
  if (bbox) parts.push(L.latLngBounds([bbox[1], bbox[0]], [bbox[3], bbox[2] + (bbox[2] <= bbox[0] ? 360 : 0)]));
  if (!parts.length) return L.latLngBounds([-55, -170], [70, 170]);
  const all = L.latLngBounds([]);
  for (const part of parts) {
    const shift = 360 * Math.round((parts[0].getCenter().lng - part.getCenter().lng) / 360);
    all.extend([part.getSouth(), part.getWest() + shift]).extend([part.getNorth(), part.getEast() + shift]);
  }
  return all;
}

/** What the filter by chainage leaves of the routes; null where it is blank or leaves nothing. */
function filteredBounds({ map, lines, filters }) {
  const ends = ["from", "to"].map((name) => filters().get(name));
  if (!ends.some(Boolean)) return null;
  const left = L.latLngBounds([]);
  for (const line of lines.filter((each) => each.hasRoute)) {
    const [fromKm, toKm] = [line.startKm, line.endKm].map((end, at) => (ends[at] ? readChainage(ends[at], line.stationing) : end)).sort((a, b) => a - b);
    if (fromKm <= line.endKm && toKm >= line.startKm) left.extend(line.bounds(fromKm, toKm, line.shiftFor(map)));
  }
  return left.isValid() ? left : null;
}

/** Draws the chosen pipelines, at this view or whole. */
async function open(view) {
  markReady(map, false);
  const pipeline = form.elements.pipeline.value;
  const [lines, extent] = await Promise.all([
    chosenLines(),
    view ? null : (!hasView && only) || fetchJson(page.address("map/extent", new URLSearchParams({ pipeline }))),
  ]);
  if (pipeline !== form.elements.pipeline.value) return;
  page.lines = lines;
  if (view) map.setView(view.centre, view.zoom, { animate: false });
  else map.fitBounds((!hasView && filteredBounds(page)) || wholeBounds(lines, extent.bbox), FIT);
  hasView = true;
  clearTimeout(timer);
  const refreshed = refresh(); // the server gathers the points while the lines are drawn
  map.fire("lines", { lines });
  whole(0); // and while the browser loads its number formats
  await refreshed;
}

async function refresh() {
  request?.abort();
  const { signal } = (request = new AbortController());
  writeAddress(map, new URLSearchParams([...page.filters(), ...kept]));
  const query = page.filters();
  query.set("bbox", map.getBounds().toBBoxString());
  const view = await fetchJson(page.address("map/view", `${query}&zoom=${map.getZoom()}`), { signal });
  fault.hidden = true;
  document.getElementById("map-past").hidden = !page.isPast();
  map.fire("view", { view, query });
  if (!laterParts) map.getContainer().dataset.drawn = "true";
  await addLaterParts();
  if (!signal.aborted) markReady(map);
}

function addLaterParts() {
  return (laterParts ??= (async () => {
    await new Promise((shown) => requestAnimationFrame(() => requestAnimationFrame(shown)));
    preload(laterModules);
    const framed = addFrame();
    map.fire("ready");
    for (const part of (await import(laterModules[0])).default) part(page);
    for (const [type, event] of Object.entries(lastEvents)) if (event) map.fire(type, { ...event, isRepeat: true });
    await framed;
  })());
}

/** The scripts that base.html gives every other page. */
async function addFrame() {
  preload(frameScripts);
  for (const href of frameScripts) await import(href);
}

function preload(addresses) {
  for (const href of addresses) document.head.append(html("link", { rel: "modulepreload", href }));
}

// One change of view can end in several events.
function refreshSoon() {
  markReady(map, false);
  request?.abort();
  clearTimeout(timer);
  timer = setTimeout(() => hasView && guard(refresh));
}

setTimeout(addFrame, MENU_WAITS_MS); // however slow the points are
showLines();
showPoints(page);
for (const type of Object.keys(lastEvents)) map.on(type, (event) => (lastEvents[type] = event));
map.on("movestart", () => {
  request?.abort();
  markReady(map, false);
});
map.on("moveend", refreshSoon);
form.addEventListener("change", ({ target }) => {
  riskByAddress.clear();
  map.fire("filters");
  if (target.name === "pipeline") return guard(() => open(null));
  const stretch = ["from", "to"].includes(target.name) && filteredBounds(page);
  if (stretch) map.fitBounds(stretch, FIT);
  refreshSoon();
});
form.addEventListener("submit", (event) => event.preventDefault());
enableButton("map-whole", () => guard(() => open(null)));
fault.querySelector("button").addEventListener("click", () => window.location.reload());
replayChanges(form);
if (!isChanged(form.elements.pipeline)) guard(() => open(readView())); // or the change has opened it
