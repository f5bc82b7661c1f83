// Findings that have no point, on the main map, and drawing a section there.

import { t } from "../i18n.js";
import { html } from "../map/dom.js";

const LOOK = { color: "#00838f", weight: 3, fillColor: "#fff", fillOpacity: 0.7, bubblingMouseEvents: false };

export default function show(page, { panel, values, group, drawItems }) {
  const isSurveyed = (line) => values.pipeline_ids.includes(line.id);

  drawItems("lines", (line) => isSurveyed(line) && page.address(`screening/${line.id}/findings`), (found) => {
    for (const [{ lon, lat, score, label, reason, process }, line] of found) {
      const href = page.address("screening", new URLSearchParams({ pipeline: line.name, process }));
      const words = () => html("div", {}, html("strong", {}, label), html("div", {}, reason), html("a", { href }, t("Decide in the list")));
      L.circleMarker([lat, lon], { ...LOOK, radius: 4 + 6 * score }).bindPopup(words).addTo(group);
    }
  });
  drawSections(page, panel, () => page.lines.filter(isSurveyed));
}

function drawSections({ map, address }, panel, surveyed) {
  const [button, hint] = [panel.querySelector("button"), panel.querySelector("[role=status]")];
  const sketch = L.polyline([], { ...LOOK, interactive: false }).addTo(map);
  let start = null;

  function setDrawing(isOn) {
    [start, hint.hidden, button.ariaPressed] = [null, !isOn, String(isOn)];
    map.getContainer().style.cursor = isOn ? "crosshair" : "";
    sketch.setLatLngs([]);
    if (isOn) map.getContainer().scrollIntoView({ block: "nearest" });
  }

  function open(end) {
    const middle = L.latLngBounds([start, end]).getCenter().wrap();
    const east = (end.lng - start.lng) * Math.cos((middle.lat * Math.PI) / 180);
    const bearing = ((Math.atan2(east, end.lat - start.lat) * 180) / Math.PI + 360) % 360;
    const line = surveyed().find((each) => each.stretchesIn(map).length) ?? surveyed()[0];
    const query = { lon: middle.lng.toFixed(6), lat: middle.lat.toFixed(6), bearing: bearing.toFixed(1), length: Math.round(start.distanceTo(end)) };
    setDrawing(false);
    if (line) window.location.assign(address("screening/section", new URLSearchParams({ pipeline: line.name, ...query })));
  }

  // Before Leaflet sees the click, which would otherwise open or add a point.
  function onClick(event) {
    if (hint.hidden || map.dragging.moved() || event.target.closest(".leaflet-control")) return;
    event.stopPropagation();
    const place = map.mouseEventToLatLng(event);
    if (start) open(place);
    else start = place;
  }

  button.addEventListener("click", () => setDrawing(hint.hidden));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && setDrawing(false));
  map.getContainer().addEventListener("click", onClick, { capture: true });
  map.on("mousemove", ({ latlng }) => start && sketch.setLatLngs([start, latlng]));
}
