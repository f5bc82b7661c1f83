// Instruments on the main map: a ring round each point that has some, which lists them.

import { html } from "../map/dom.js";
import { nearView } from "../map/marks.js";

export default function show(page, { group, drawItems }) {
  const row = ({ id, name, alarm }) => html("a", { href: page.address(`instruments/${id}`) }, [name, alarm].filter(Boolean).join(" · "));

  drawItems("lines", ({ id }) => page.address(`monitoring/${id}/sites`), (found) => {
    for (const [site] of found.reverse()) {
      const color = site.instruments.some(({ alarm }) => alarm) ? "#b02a37" : "#1f5582";
      const words = () => html("div", { class: "map-popup" }, html("strong", {}, site.code), ...site.instruments.map(row));
      const look = { color, radius: 18, weight: 3, fillOpacity: 0.15, pane: "line", className: "map-instrument", bubblingMouseEvents: false };
      L.circleMarker(nearView(page.map, site), look).bindPopup(words).addTo(group);
    }
  });
}
