// Shaded relief and its overlays on the main map, and the ground's profile on the alignment sheet.

import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { svg } from "../map/dom.js";
import { BANDS } from "../map/strip_bands.js";

const PROFILE_PX = 44;
const CLOSE_ZOOM = 13;

export default function show(page, { panel, values: { bounds, synthetic }, group, follow }) {
  const { map } = page;
  const chooser = panel.querySelector("select");
  const overlays = L.layerGroup().addTo(map);
  const surveyed = () => page.lines.filter((line) => bounds[line.id]);
  map.createPane("relief").style.zIndex = 250; // above the base maps, below the route
  map.getPane("relief").style.mixBlendMode = "multiply";
  map.createPane("ground").style.zIndex = 260;

  function tiles(line, layer, options) {
    const corners = bounds[line.id].flatMap(([west, south, east, north]) => [[south, west], [north, east]]);
    const limit = corners.every(([, lon]) => Math.abs(lon) <= 180) ? L.latLngBounds(corners) : undefined;
    return L.tileLayer(page.address(`terrain/${line.id}/${layer}/{z}/{x}/{y}`), { bounds: limit, maxZoom: 19, ...options });
  }

  function drawOverlay() {
    overlays.clearLayers();
    for (const legend of panel.querySelectorAll("[data-legend]")) legend.hidden = legend.dataset.legend !== chooser.value;
    if (chooser.value) for (const line of surveyed()) overlays.addLayer(tiles(line, chooser.value, { pane: "ground", opacity: 0.6 }));
  }

  const profiles = new Map();
  BANDS.splice(1, 0, (strip) => profileBand(profiles.get(strip.line.id), strip));
  chooser.addEventListener("change", drawOverlay);
  follow("lines", async () => {
    group.clearLayers();
    for (const line of surveyed()) {
      // From afar, made-up ranges give way to a real base map.
      const ranges = synthetic.includes(line.id) ? [{ maxZoom: CLOSE_ZOOM - 0.01, className: "is-made-up" }, { minZoom: CLOSE_ZOOM }] : [{}];
      for (const range of ranges) group.addLayer(tiles(line, "relief", { pane: "relief", ...range }));
    }
    drawOverlay();
    for (const { id } of surveyed().filter((line) => !profiles.has(line.id))) {
      profiles.set(id, await fetchJson(page.address(`terrain/${id}/profile`)));
      map.fire("bands");
    }
  });
}

function profileBand(profile, { x, left, isWide }) {
  const known = profile?.height_m.filter((each) => each !== null) ?? [];
  if (!known.length) return { height: 0, nodes: [] };
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const y = (height) => PROFILE_PX - 3 - ((PROFILE_PX - 9) * (height - low)) / Math.max(high - low, 10);
  const { chainage_km: km, height_m: heights } = profile;
  const path = heights.map((height, at) => {
    if (height === null) return "";
    const across = x(km[at]).toFixed(1);
    const start = (heights[at - 1] ?? null) === null ? `M${across} ${PROFILE_PX}` : "";
    return `${start}L${across} ${y(height).toFixed(1)}${(heights[at + 1] ?? null) === null ? `V${PROFILE_PX}z` : ""}`;
  });
  const range = `${Math.round(low)}–${Math.round(high)} m`;
  const words = [
    svg("text", { class: "strip-name", x: 0, y: 22 }, t("Ground")),
    isWide ? svg("text", { x: 0, y: 36 }, range) : svg("text", { x: left + 2, y: PROFILE_PX - 3 }, range),
  ];
  const shape = svg("path", { class: "strip-ground", d: path.join(""), fill: "#dfe4e8", stroke: "#8793a0", "stroke-width": 0.75 });
  return { height: PROFILE_PX, nodes: [shape, ...words] };
}
