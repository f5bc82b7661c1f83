// Going to a point by its code or name, or to a chainage.

import { readChainage } from "../../field/numbers.js";
import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { html } from "./dom.js";
import { chainage } from "./wording.js";

const CLOSE_ZOOM = 13;

export function showFinder(page) {
  const { map } = page;
  const form = document.getElementById("map-find");
  const [field, answer] = [form.querySelector("input"), form.querySelector("[role=status]")];
  const pin = L.tooltip({ direction: "top", permanent: true, className: "map-pin" });

  /** On the pipeline in view, if several reach that far. */
  function placeOf(text) {
    const places = page.lines
      .map((line) => ({ line, km: readChainage(text, line.stationing) }))
      .filter(({ line, km }) => line.hasRoute && line.startKm <= km && km <= line.endKm);
    return places.find(({ line }) => line.stretchesIn(map).length) ?? places[0];
  }

  async function go(text) {
    const query = new URLSearchParams({ q: text, pipeline: page.filters().get("pipeline") ?? "" });
    const { point } = await fetchJson(page.address("map/find", query));
    const place = point?.code.toLowerCase() === text.toLowerCase() ? null : placeOf(text);
    if (place) {
      const { line, km } = place;
      const at = line.at(km, line.shiftFor(map));
      map.setView(at, Math.max(map.getZoom(), CLOSE_ZOOM), { animate: false });
      const words = [page.lines.length > 1 && line.name, chainage(km, line)].filter(Boolean).join(" · ");
      pin.setLatLng(at).setContent(html("span", {}, words)).addTo(map);
    } else if (point) map.fire("show", { point });
    else answer.textContent = t("No point has this code or name, and it is no chainage on the route.");
  }

  field.addEventListener("input", () => {
    answer.textContent = "";
    pin.remove();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (field.value.trim()) page.guard(() => go(field.value.trim()));
  });
  form.querySelector("button").disabled = false;
}
