// Each route, coloured stretch by stretch by its worst point. The stretches shorten as the map zooms in.

import { grades } from "../grades.js";

const WIDTH_PX = [9, 8, 7, 6, 6, 5]; // by grade, so that colour is not the only sign
const LEAST_WINDOW_KM = 50;

export function showGradedRoutes(page) {
  const { map } = page;
  map.createPane("risk").style.zIndex = 405; // above the plain route
  const group = page.layerGroup("map-risk");
  let drawn = null;

  map.on("view", () =>
    page.guard(async () => {
      const wanted = page.lines.flatMap((line) => {
        const stretches = line.hasRoute ? line.stretchesIn(map) : [];
        if (!stretches.length) return [];
        return { line, shift: line.shiftFor(map), window: windowAround(line, stretches[0][0], stretches.at(-1)[1]) };
      });
      const key = JSON.stringify([String(page.filters()), wanted.map(({ line, shift, window }) => [line.id, shift, window])]);
      if (key === drawn) return;
      drawn = key;
      try {
        const counts = await Promise.all(wanted.map(({ line, window }) => page.riskAlong(line, window)));
        if (key !== drawn) return;
        group.clearLayers();
        wanted.forEach(({ line, shift }, at) => draw(group, line, shift, counts[at]));
      } catch (error) {
        drawn = null;
        throw error;
      }
    }),
  );
}

/** Round ends about what is in view, so that a small move asks for nothing new. Null for the whole route. */
function windowAround(line, fromKm, toKm) {
  const step = LEAST_WINDOW_KM * 2 ** Math.max(0, Math.ceil(Math.log2((2 * (toKm - fromKm)) / LEAST_WINDOW_KM)));
  if (2 * step >= line.endKm - line.startKm) return null;
  const start = step * Math.floor(fromKm / step);
  return [start, start + 2 * step];
}

/** For each grade, the [fromKm, toKm] in which it is the worst. Neighbours are joined. */
export function worstStretches({ stretch_km, stretches }) {
  const byGrade = grades.map(() => []);
  for (const [number, counts] of stretches) {
    const own = byGrade[counts.findIndex((count) => count > 0)];
    if (own.at(-1)?.[1] === number * stretch_km) own.at(-1)[1] += stretch_km;
    else own.push([number * stretch_km, (number + 1) * stretch_km]);
  }
  return byGrade;
}

function draw(group, line, shift, counts) {
  const strokes = worstStretches(counts)
    .map((stretches, rank) => ({ rank, parts: stretches.map((each) => line.placesBetween(...each, shift)).filter((part) => part.length) }))
    .filter(({ parts }) => parts.length)
    .reverse();
  const stroke = { pane: "risk", lineCap: "butt", interactive: false };
  for (const { rank, parts } of strokes) L.polyline(parts, { ...stroke, color: "#2b3a48", weight: WIDTH_PX[rank] + 1.5 }).addTo(group);
  for (const { rank, parts } of strokes) {
    const { id, colour } = grades[rank];
    L.polyline(parts, { ...stroke, color: colour, weight: WIDTH_PX[rank], className: `map-risk grade-${id}` }).addTo(group);
  }
}
