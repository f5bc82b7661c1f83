// Radar scatterers on the main map, coloured by their velocity.

import { t } from "../i18n.js";

const classOf = (velocity) => 2 + Math.sign(velocity) * ((Math.abs(velocity) >= 3) + (Math.abs(velocity) >= 10));

export default function show(page, { values, group, drawItems }) {
  const addressOf = ({ id }) => page.address(`monitoring/${id}/scatterers`, new URLSearchParams({ bbox: page.map.getBounds().toBBoxString() }));

  drawItems("view", addressOf, (found) => {
    const fastestLast = found.map(([item]) => item).sort((a, b) => Math.abs(a[2]) - Math.abs(b[2]));
    for (const [lon, lat, velocity, count] of fastestLast) {
      const look = { radius: Math.abs(velocity) >= 10 ? 5 : 3, stroke: false, fillOpacity: 0.9, fillColor: values.colours[classOf(velocity)] };
      const words = t("%(rate)s mm a year. Scatterers: %(count)s", { rate: velocity.toFixed(1), count });
      L.circleMarker([lat, lon], look).bindTooltip(words).addTo(group);
    }
  });
}
