// Keeps a form's position and the mark on its map in step.

import { fetchJson } from "../http.js";
import { dataOf, drawLine, fetchLine, mapOf, markReady, nearView, pointMark } from "../map/base.js";

const CLOSE_ZOOM = 12;
const TYPING_PAUSE_MS = 300;

const position = document.getElementById("position");
const found = document.getElementById("place-found");
const fields = position.form.elements;
const map = mapOf("position_map");
const { pipelines, ids, grade } = dataOf(map);
let lineLayer, mark, request, typing;

function showMark(place) {
  mark?.remove();
  mark = place && pointMark(map, { ...place, grade }, { draggable: true }).addTo(map);
  mark?.on("dragend", () => choose(mark.getLatLng()));
}

/** Asks the server where the typed position lies. Resolves to the place, if there is one. */
async function locate() {
  request?.abort();
  const { signal } = (request = new AbortController());
  const names = fields.by.value === "chainage" ? ["chainage"] : ["lon", "lat"];
  let answer = { place: null, text: "" };
  if (names.every((name) => fields[name].value.trim())) {
    const query = new URLSearchParams(["pipeline", "by", ...names].map((name) => [name, fields[name].value]));
    try {
      answer = await fetchJson(`${position.dataset.placeUrl}?${query}`, { signal });
    } catch (error) {
      if (signal.aborted) return null;
      answer.text = error.message;
    }
  }
  found.textContent = answer.text;
  showMark(answer.place);
  return answer.place;
}

function choose(latLng) {
  const { lng, lat } = latLng.wrap();
  fields.by.value = "coordinates";
  fields.lon.value = lng.toFixed(6);
  fields.lat.value = lat.toFixed(6);
  locate();
}

async function follow(zoom = map.getZoom()) {
  const place = await locate();
  if (!place || (zoom === map.getZoom() && map.getBounds().contains(nearView(map, place)))) return;
  map.setView(nearView(map, place), zoom, { animate: false });
}

async function showPipeline() {
  const name = fields.pipeline.value;
  const line = name ? await fetchLine(map, ids[pipelines.indexOf(name)]) : null;
  if (name !== fields.pipeline.value) return;
  lineLayer?.remove();
  if (line?.hasRoute) map.fitBounds(line.bounds(), { padding: [32, 32], animate: false });
  lineLayer = line && drawLine(map, line);
  await follow(CLOSE_ZOOM);
  markReady(map);
}

map.setView([20, 0], 1);
map.on("click", (event) => choose(event.latlng));
fields.pipeline.addEventListener("change", showPipeline);
position.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(follow, TYPING_PAUSE_MS);
});


showPipeline();
