// A click on open ground gives its coordinates, and offers to add a point there.

import { t } from "../i18n.js";
import { html } from "./dom.js";

const MAX_OFFERED = 3;
const DOUBLE_CLICK_MS = 250;

export function addPointByClick(page) {
  const { map } = page;
  let isPopupOpen = false;
  let waiting;
  map.options.closePopupOnClick = false;
  map.on("popupopen popupclose", ({ type }) => (isPopupOpen = type === "popupopen"));
  map.on("dblclick", () => clearTimeout(waiting));
  map.on("click", ({ latlng }) => {
    clearTimeout(waiting);
    if (isPopupOpen) map.closePopup();
    else waiting = setTimeout(() => map.openPopup(offer(page, latlng), latlng), DOUBLE_CLICK_MS);
  });
}

function offer(page, place) {
  const [lon, lat] = [place.wrap().lng.toFixed(6), place.lat.toFixed(6)];
  const nearest = page.lines
    .map((line) => [line.nearest(page.map, place).pixels, line])
    .sort(([a], [b]) => a - b)
    .slice(0, page.canAdd ? MAX_OFFERED : 0);
  const links = nearest.map(([, { name }]) =>
    html(
      "a",
      { href: page.address("points/new", new URLSearchParams({ pipeline: name, lon, lat })) },
      nearest.length > 1 ? t("Add a point here on %(pipeline)s", { pipeline: name }) : t("Add a point here"),
    ),
  );
  const facts = [html("dt", {}, t("Longitude")), html("dd", {}, lon), html("dt", {}, t("Latitude")), html("dd", {}, lat)];
  return html("div", { class: "map-popup" }, html("dl", { class: "me-3" }, ...facts), ...links);
}
