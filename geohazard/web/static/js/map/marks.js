// A point as a mark: its grade's shape and colour, a dashed ring if provisional, a flag if a review is pending.

import { gradeById, gradeMark, grades } from "../grades.js";
import { t } from "../i18n.js";
import { html } from "./dom.js";

export const MARK_PX = 24;

/** A place, in the copy of the world that is in view. */
export function nearView(map, { lon, lat }) {
  return L.latLng(lat, lon + 360 * Math.round((map.getCenter().lng - lon) / 360));
}

export const isProvisional = (point) => Boolean(point.provisional) && point.grade !== "unassessed";

/** A Leaflet marker, with its `options`. Only `lon` and `lat` are needed of the point. */
export function pointMark(map, point, options = {}, sizePx = MARK_PX) {
  const { code, grade = "unassessed", pending_grade: pending } = point;
  const flag = pending && html("b", { class: `map-flag grade-fill grade-${pending}` }, "!");
  const icon = L.divIcon({
    className: `map-mark${isProvisional(point) ? " is-provisional" : ""}${pending ? " is-pending" : ""}${sizePx < MARK_PX ? " is-small" : ""}`,
    html: html("div", {}, gradeMark(grade), flag),
    iconSize: [sizePx, sizePx],
    popupAnchor: [0, -8],
  });
  const words = [code, gradeById[grade].label, isProvisional(point) && t("Provisional"), pending && t("Pending review")];
  const title = words.filter(Boolean).join(" · ");
  const zIndexOffset = 100 * (grades.length - grades.indexOf(gradeById[grade]));
  const marker = L.marker(nearView(map, point), { icon, title, zIndexOffset, ...options });
  return marker.on("add", () => {
    marker.getElement().setAttribute("aria-label", title);
    if (!marker.options.keyboard) marker.getElement().role = "img"; // Leaflet makes the others buttons
    Object.assign(marker.getElement().dataset, { grade }, code == null ? {} : { code });
  });
}
