// The one control of layers, and the register's own layer of candidates.

import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { nearView } from "./marks.js";
import { sum, whole } from "./wording.js";

const RING = { color: "#00838f", weight: 2, dashArray: "4 3", fillOpacity: 0.12, className: "map-candidate" };

export function showLayerControl({ map }) {
  const control = document.getElementById("map-layers");
  const baseMaps = map.getContainer().querySelector(".leaflet-control-layers");
  if (baseMaps) {
    const section = document.getElementById("map-base");
    section.append(baseMaps.querySelector(".leaflet-control-layers-base"));
    section.hidden = false;
  }
  map.on("click point", () => (control.open = false));
  control.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    control.open = false;
    control.querySelector("summary").focus();
  });
}

export function showCandidates(page) {
  const { map } = page;
  const [group, box] = [page.layerGroup("map-candidates"), document.querySelector("#map-candidates input")];
  let request = null;

  async function draw() {
    request?.abort();
    request = new AbortController();
    if (!box.checked) return;
    const query = page.filters();
    for (const [name, value] of Object.entries({ status: "candidate", bbox: map.getBounds().toBBoxString(), zoom: map.getZoom() })) query.set(name, value);
    const { points, clusters } = await fetchJson(page.address("map/view", query), { signal: request.signal });
    group.clearLayers();
    for (const each of [...points, ...clusters]) {
      const words = t("Candidates: %(count)s", { count: whole(sum(each.counts ?? [1])) });
      L.circleMarker(nearView(map, each), { ...RING, radius: each.counts ? 20 : 15 }).bindTooltip(words).addTo(group);
    }
  }

  map.on("view", () => page.guard(draw));
  box.addEventListener("change", () => page.guard(draw));
}
