// Open events on the main map: the reach of each, and a list that leads to their pages.

import { reachLayer } from "../events/reach.js";
import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { html } from "./dom.js";

export function showEvents(page) {
  const { map } = page;
  const panel = document.getElementById("map-events");
  const layer = page.layerGroup(panel.id);
  let request = null;

  function row({ id, title, visited, points }) {
    const progress = t("%(visited)s of %(points)s visited", { visited, points });
    return html("li", {}, html("a", { href: page.address(`events/${id}`) }, title), " ", html("span", {}, progress));
  }

  map.on("lines", ({ lines }) =>
    page.guard(async () => {
      request?.abort();
      const { signal } = (request = new AbortController());
      const { items } = await fetchJson(page.address("events/open", new URLSearchParams({ pipeline: page.filters().get("pipeline") ?? "" })), { signal });
      const reaches = await Promise.all(items.map(({ reach }) => reachLayer(map, reach, lines)));
      if (signal.aborted) return;
      layer.clearLayers();
      for (const reach of reaches.filter(Boolean)) layer.addLayer(reach);
      panel.querySelector("ul").replaceChildren(...items.map(row));
      panel.hidden = !items.length;
    }),
  );
}
