// Radar scatterers on the main map, coloured by their velocity.

import { fetchJson } from "../http.js";
import { t } from "../i18n.js";

const classOf = (velocity) => 2 + Math.sign(velocity) * ((Math.abs(velocity) >= 3) + (Math.abs(velocity) >= 10));

export default function show(page, { panel, values, group, follow }) {
  const box = panel.querySelector("input");
  let turn = 0;

  async function draw() {
    const mine = ++turn;
    panel.querySelector("[data-legend]").hidden = !box.checked;
    const query = new URLSearchParams({ bbox: page.map.getBounds().toBBoxString() });
    const found = await Promise.all((box.checked ? page.lines : []).map(({ id }) => fetchJson(page.address(`monitoring/${id}/scatterers`, query))));
    if (mine !== turn) return;
    group.clearLayers();
    const fastestLast = found.flatMap(({ items }) => items).sort((a, b) => Math.abs(a[2]) - Math.abs(b[2]));
    for (const [lon, lat, velocity, count] of fastestLast) {
      const look = { radius: Math.abs(velocity) >= 10 ? 5 : 3, stroke: false, fillOpacity: 0.9, fillColor: values.colours[classOf(velocity)] };
      const words = t("%(rate)s mm a year. Scatterers: %(count)s", { rate: velocity.toFixed(1), count });
      L.circleMarker([lat, lon], look).bindTooltip(words).addTo(group);
    }
  }

  follow("view", draw);
  box.addEventListener("change", () => page.guard(draw));
}
