// Instruments on the main map: a ring round each point that has some, which lists them.

import { fetchJson } from "../http.js";
import { html } from "../map/dom.js";
import { nearView } from "../map/marks.js";

export default function show(page, { panel, group, follow }) {
  const box = panel.querySelector("input");
  let turn = 0;

  const row = ({ id, name, alarm }) => html("a", { href: page.address(`instruments/${id}`) }, [name, alarm].filter(Boolean).join(" · "));

  async function draw() {
    const mine = ++turn;
    panel.querySelector("[data-legend]").hidden = !box.checked;
    const found = await Promise.all((box.checked ? page.lines : []).map(({ id }) => fetchJson(page.address(`monitoring/${id}/sites`))));
    if (mine !== turn) return;
    group.clearLayers();
    for (const site of found.flatMap(({ items }) => items).reverse()) {
      const color = site.instruments.some(({ alarm }) => alarm) ? "#b02a37" : "#1f5582";
      const words = () => html("div", { class: "map-popup" }, html("strong", {}, site.code), ...site.instruments.map(row));
      const look = { color, radius: 18, weight: 3, fillOpacity: 0.15, pane: "line", className: "map-instrument", bubblingMouseEvents: false };
      L.circleMarker(nearView(page.map, site), look).bindPopup(words).addTo(group);
    }
  }

  follow("lines", draw);
  box.addEventListener("change", () => page.guard(draw));
}
