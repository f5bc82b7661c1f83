// Beside the map: counts by grade, and the worst points in view.

import { grades } from "../grades.js";
import { t } from "../i18n.js";
import { html } from "./dom.js";
import { isProvisional } from "./marks.js";
import { badgeOf, floorReasons, statusOf, sum, titleOf, whole } from "./wording.js";

export function showPanel(page) {
  page.map.on("view", ({ view, query }) => {
    const ticked = query.getAll("grade");
    const shown = view.counts.filter((_, rank) => !ticked.length || ticked.includes(grades[rank].id));
    document.getElementById("map-total").textContent = t("Points: %(count)s", { count: whole(sum(shown)) });
    grades.forEach((grade, rank) => {
      const cell = document.querySelector(`[data-count="${grade.id}"]`);
      const count = view.counts[rank];
      cell.textContent = whole(count);
      const share = count ? `max(2px, ${(100 * count) / Math.max(...view.counts)}%)` : "0";
      cell.parentElement.querySelector("i").style.width = share;
    });
    document.getElementById("map-worst").replaceChildren(...view.worst.map((point) => entry(page, point)));
    document.getElementById("map-nothing").hidden = view.worst.length > 0;
    Object.assign(document.getElementById("map-ranking"), {
      href: page.address("ranking", query),
      hidden: !view.worst.length,
    });
  });
}

function entry(page, point) {
  const label = t("Show %(code)s on the map", { code: point.code });
  const place = point.chainage_km === null ? t("Show on the map") : point.chainage_text;
  const show = html("button", { type: "button", title: label, "aria-label": `${place}: ${label}` }, place);
  show.addEventListener("click", () => page.map.fire("show", { point }));
  const notes = [point.kind_label, isProvisional(point) && t("Provisional"), point.pending_grade && t("Pending review"), statusOf(point), floorReasons(point)[0]];
  return html(
    "li",
    {},
    html("a", { href: page.address(`points/${point.id}`), title: titleOf(point) }, titleOf(point)),
    badgeOf(point),
    html("small", {}, notes.filter(Boolean).join(" · ")),
    show,
  );
}
