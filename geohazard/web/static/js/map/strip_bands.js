// The bands of the strip, top to bottom. A new one is a function and a line in BANDS.
// Each takes { line, counts, x, left, right, isWide } and gives { height, nodes }, drawn from y = 0.

import { roundChainages } from "../../field/numbers.js";
import { grades } from "../grades.js";
import { svg } from "./dom.js";
import { studyBand } from "./study_chooser.js";
import { chainage } from "./wording.js";

export const BANDS = [stationBand, ...grades.map(gradeBand), studyBand, axisBand];

const LANE_PX = 16;
const LEAST_BAR_PX = 3;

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

/** Each grade has its own lane and scale, so that a few high points are not lost among many low ones. */
function gradeBand(grade, rank) {
  return ({ counts: { stretch_km, stretches }, x, left, right, isWide }) => {
    const most = Math.max(...stretches.map(([, counts]) => counts[rank]));
    const bars = stretches
      .filter(([, counts]) => counts[rank])
      .map(([number, counts]) => {
        const from = Math.min(x(number * stretch_km), right - 1.5);
        const span = x((number + 1) * stretch_km) - from;
        const height = Math.max(LEAST_BAR_PX, ((LANE_PX - 2) * counts[rank]) / most);
        return `M${from.toFixed(1)} ${LANE_PX}v${-height.toFixed(1)}h${Math.max(1.5, span > 4 ? span - 1 : span).toFixed(1)}V${LANE_PX}z`;
      });
    const lane = svg(
      "g",
      { class: `grade-${grade.id}` },
      svg("path", { class: "strip-shape", d: grade.shape, transform: "translate(0 4) scale(0.7)" }, svg("title", {}, grade.label)),
      isWide && svg("text", { x: 16, y: LANE_PX - 2 }, grade.label),
      svg("line", { x1: left, x2: right, y1: LANE_PX, y2: LANE_PX }),
      svg("path", { class: "strip-bar", d: bars.join("") }),
    );
    return { height: LANE_PX, nodes: [lane] };
  };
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
