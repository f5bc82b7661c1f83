// The layers that features' panels add with templates/map_layer_macros.html. Each script exports, by default:
//
//   function show(page, { panel, values, group, follow })
//
// `group` is a Leaflet layer group, on the map while the panel's box is ticked. `values` are the macro's other
// arguments. `follow("lines" or "view", listener)` also replays the last such event, as the script may come late.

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
    page.guard(async () => {
      const script = await import(panel.dataset.mapLayer);
      await script.default(page, { panel, values: JSON.parse(panel.dataset.values), group, follow });
      panel.dataset.ready = "true";
    });
  }
}
