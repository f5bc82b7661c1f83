// The chosen point, beside the map. What the map knows shows at once, and the server then adds why and what next.

import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { html } from "./dom.js";
import { nearView } from "./marks.js";
import { factsOf, titleOf, verdictOf } from "./wording.js";

export function showPointPanel(page) {
  const { map } = page;
  const panel = document.getElementById("map-point");
  const [heading, body, link] = ["h2", ".map-point-body", "footer a"].map((part) => panel.querySelector(part));
  let request = null;

  panel.querySelector(".btn-close").addEventListener("click", () => map.fire("close"));
  panel.addEventListener("keydown", ({ key }) => key === "Escape" && map.fire("close"));
  map.on("point", ({ point, byKeyboard }) => {
    request?.abort();
    panel.hidden = !point;
    map.invalidateSize({ pan: false });
    if (!point) return;
    heading.textContent = titleOf(point);
    link.href = page.address(`points/${point.id}`);
    const summary = html("div", {}, verdictOf(point));
    body.replaceChildren(summary, factsOf(point));
    body.scrollTop = 0;
    map.panInside(nearView(map, point), { padding: [48, 48], animate: false });
    // On a phone it lies under the map, and both should show.
    if (panel.offsetTop > map.getContainer().clientHeight) map.getContainer().scrollIntoView({ block: "start", behavior: "instant" });
    if (byKeyboard) link.focus({ preventScroll: true });
    if (page.isPast()) {
      summary.append(html("p", { class: "form-text" }, t("As it stood on that day. Its page shows it as it is now.")));
      return;
    }
    const { signal } = (request = new AbortController());
    page.guard(async () => {
      // The server's template has escaped what users wrote.
      summary.innerHTML = (await fetchJson(page.address(`map/points/${point.id}`), { signal })).html;
      body.lastChild.replaceWith(factsOf(point, { placeOnly: true }));
    });
  });
}
