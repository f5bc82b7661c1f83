// The bands of the strip, top to bottom. A new one is a function and a line in BANDS.
// Each takes { line, counts, x, left, right, isWide, isPast, sparePx } and gives { height, nodes }, drawn from y = 0.

import { roundChainages } from "../../field/numbers.js";
import { grades } from "../grades.js";
import { t } from "../i18n.js";
import { svg } from "./dom.js";
import { featureBands } from "./feature_bands.js";
import { worstStretches } from "./graded_route.js";
import { studyBand } from "./study_chooser.js";
import { chainage, sum } from "./wording.js";

export const BANDS = [stationBand, riskBand, studyBand, featureBands, axisBand];

const LEAST_BARS_PX = 38;
const RIBBON_PX = 9;

function stationBand({ line, x, left, right }) {
  const nodes = [];
  const stations = line.stations.filter((station) => station.chainage_km !== null);
  let free = left;
  for (const [index, { name, chainage_km }] of stations.entries()) {
    const at = x(chainage_km);
    nodes.push(svg("rect", { class: "strip-station", x: at - 3, y: 7, width: 6, height: 6 }, svg("title", {}, name)));
    const width = [...name].reduce((total, letter) => total + (letter > "\u2e7f" ? 11 : 6.6), 14);
    const next = index + 1 < stations.length ? x(stations[index + 1].chainage_km) : right;
    if (at + width < next) nodes.push(svg("text", { x: at + 6, y: 14 }, name));
    else if (at - width > free) nodes.push(svg("text", { x: at - 6, y: 14, "text-anchor": "end" }, name));
    free = at + width < next ? at + width : at;
  }
  return { height: 17, nodes };
}

/** Points by grade, over a ribbon of the worst, so that one high point is not lost among many low ones. */
function riskBand({ counts, x, right, sparePx }) {
  const barsPx = LEAST_BARS_PX + sparePx;
  const { stretch_km, stretches } = counts;
  const perPoint = (barsPx - 4) / Math.max(...stretches.map(([, each]) => sum(each)));
  const block = (fromKm, toKm, top, height, gap) => {
    const from = Math.min(x(fromKm), right - 1.5);
    const span = x(toKm) - from;
    return `M${from.toFixed(1)} ${top.toFixed(1)}h${Math.max(1.5, span > 4 ? span - gap : span).toFixed(1)}v${height.toFixed(1)}H${from.toFixed(1)}z`;
  };
  const ribbon = worstStretches(counts);
  const paths = grades.map(({ id }, rank) => {
    const bars = stretches
      .filter(([, each]) => each[rank])
      .map(([number, each]) => block(number * stretch_km, (number + 1) * stretch_km, barsPx - perPoint * sum(each.slice(0, rank + 1)), perPoint * each[rank], 1));
    const worst = ribbon[rank].map((stretch) => block(...stretch, barsPx + 2, RIBBON_PX, 0));
    return svg("path", { class: `strip-bar grade-${id}`, d: [...bars, ...worst].join("") });
  });
  const names = [[t("Points"), barsPx - 10], [t("Risk"), barsPx + RIBBON_PX + 1]].map(([name, y]) => svg("text", { class: "strip-name", x: 0, y }, name));
  return { height: barsPx + RIBBON_PX + 3, nodes: [...names, ...paths.reverse()] };
}

function axisBand({ line, x, left, right }) {
  const nodes = [];
  for (const km of roundChainages(line.startKm, line.endKm, (70 * (line.endKm - line.startKm)) / (right - left), line.stationing)) {
    const at = x(km);
    const anchor = at > right - 20 ? "end" : "middle";
    nodes.push(svg("line", { x1: at, x2: at, y1: 0, y2: 5 }), svg("text", { x: at, y: 16, "text-anchor": anchor }, chainage(km, line)));
  }
  return { height: 19, nodes };
}
