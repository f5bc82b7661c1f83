// The layers that features' panels add with templates/map_layer_macros.html. Each script exports, by default:
//
//   function show(page, { panel, values, group, follow, drawItems })
//
// `group` is a Leaflet layer group, on the map while the panel's box is ticked. `values` are the macro's other
// arguments. `follow("lines" or "view", listener)` also replays the last such event, as the script may come late.
// `drawItems("lines" or "view", addressOf, draw)` keeps the group in step with that event and the box. It asks
// `addressOf(line)` of each pipeline that has one for its `items`, and then calls `draw` with all of their [item, line].

import { fetchJson } from "../http.js";

export function showFeatureLayers(page) {
  const { map } = page;
  const last = {};
  for (const type of ["lines", "view"]) map.on(type, (event) => (last[type] = event));

  function follow(type, listener) {
    const guarded = (event) => page.guard(() => listener(event));
    map.on(type, guarded);
    if (last[type]) guarded(last[type]);
  }

  for (const panel of document.querySelectorAll("[data-map-layer]")) {
    const group = page.layerGroup(panel.id);

    function drawItems(type, addressOf, draw) {
      const box = panel.querySelector("input");
      let turn = 0;
      async function redraw() {
        const mine = ++turn;
        panel.querySelector("[data-legend]").hidden = !box.checked;
        const itemsOf = async (line) => (await fetchJson(addressOf(line))).items.map((item) => [item, line]);
        const found = await Promise.all((box.checked ? page.lines : []).filter(addressOf).map(itemsOf));
        if (mine !== turn) return;
        group.clearLayers();
        draw(found.flat());
      }
      follow(type, redraw);
      box.addEventListener("change", () => page.guard(redraw));
    }

    page.guard(async () => {
      const script = await import(panel.dataset.mapLayer);
      await script.default(page, { panel, values: JSON.parse(panel.dataset.values), group, follow, drawItems });
      panel.dataset.ready = "true";
    });
  }
}
