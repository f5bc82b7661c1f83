// The bands that features add to the alignment sheet through the hook `sheet_band`, such as strain and work.

import { fetchJson } from "../http.js";
import { html, svg } from "./dom.js";

const BAND_PX = 24;
const NEAR_PX = 4;

const bandsByLine = new Map();

export async function loadFeatureBands(page, line) {
  if (bandsByLine.has(line.id)) return;
  bandsByLine.set(line.id, (await fetchJson(page.address(`map/pipelines/${line.id}/bands`))).bands);
  page.map.fire("bands");
}

/** They show today, so a map of an earlier day has none. */
const bandsOf = ({ line, isPast }) => (isPast ? [] : (bandsByLine.get(line.id) ?? []));

export function featureBands(sheet) {
  const { x, left, right } = sheet;
  const nodes = bandsOf(sheet).map(({ id, label, marks }, row) => {
    const bars = marks.map(({ km, height, colour }) => {
      const tall = Math.max(3, height * (BAND_PX - 5));
      return svg("rect", { x: x(km) - 1.25, y: BAND_PX - tall, width: 2.5, height: tall, fill: colour });
    });
    const [name, base] = [svg("text", { class: "strip-name", x: 0, y: BAND_PX - 4 }, label), svg("line", { x1: left, x2: right, y1: BAND_PX, y2: BAND_PX })];
    return svg("g", { class: `strip-${id}`, transform: `translate(0 ${row * BAND_PX})` }, name, base, ...bars);
  });
  return { height: nodes.length * BAND_PX, nodes };
}

export function featureKeys(sheet) {
  const swatch = (fill) => svg("svg", { viewBox: "0 0 1 1", "aria-hidden": "true" }, svg("rect", { width: 1, height: 1, fill }));
  return bandsOf(sheet).flatMap(({ key }) => key.map(([colour, words]) => html("li", {}, colour && swatch(colour), words)));
}

/** What the cursor adds to its reading: of each band, the tallest mark under it. */
export function featureReading(sheet, km) {
  const isNear = (mark) => Math.abs(sheet.x(mark.km) - sheet.x(km)) <= NEAR_PX;
  return bandsOf(sheet)
    .flatMap(({ marks }) => marks.findLast(isNear) ?? [])
    .map(({ words }) => ` · ${words}`)
    .join("");
}
