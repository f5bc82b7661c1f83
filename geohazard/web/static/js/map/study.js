// A study's results, as /studies/ID/layer gives them, and its layer along the route.
// `levels` run from worst to best. A worse one is drawn wider and on top, so that it shows at any zoom.

import { fetchJson } from "../http.js";
import { t } from "../i18n.js";
import { addressOf } from "./base.js";
import { html } from "./dom.js";
import { chainage } from "./wording.js";

const [NARROWEST_PX, WIDEST_PX] = [4, 16];

export async function fetchStudy(map, id) {
  return new Study(await fetchJson(addressOf(map, `studies/${id}/layer`)));
}

class Study {
  constructor(fields) {
    Object.assign(this, fields);
    this.segments = fields.segments.map(([code, fromKm, toKm, score, level, rank]) => ({ code, fromKm, toKm, score, level, rank }));
    // Neighbours of one level are one stretch, [fromKm, toKm].
    this.stretches = this.levels.map(() => []);
    for (const { fromKm, toKm, level } of this.segments) {
      const last = this.stretches[level].at(-1);
      if (last && fromKm <= last[1]) last[1] = Math.max(last[1], toKm);
      else this.stretches[level].push([fromKm, toKm]);
    }
  }

  /** In words, the least safe segment at a chainage; null where there is none. */
  readingAt(km, line) {
    const here = this.segments.filter((each) => each.fromKm <= km && km <= each.toKm);
    const [segment] = here.sort((a, b) => a.rank - b.rank);
    if (!segment) return null;
    return {
      place: `${segment.code} (${chainage(segment.fromKm, line)} – ${chainage(segment.toKm, line)})`,
      level: this.levels[segment.level].label,
      score: t("Score %(score)s (higher is safer)", segment),
      rank: t("Rank %(rank)s of %(count)s (1 is the least safe)", { rank: segment.rank, count: this.count }),
    };
  }
}

export function drawStudy(map, line, study) {
  if (!map.getPane("study")) map.createPane("study").style.zIndex = 410; // above the route, below its labels
  const layer = L.featureGroup();
  let drawnShift = null;

  function redraw() {
    const shift = line.shiftFor(map);
    if (shift === drawnShift) return;
    drawnShift = shift;
    layer.clearLayers();
    for (const [level, { colour, badness }] of [...study.levels.entries()].reverse()) {
      const parts = study.stretches[level].map((each) => line.placesBetween(...each, shift)).filter((part) => part.length);
      if (!parts.length) continue;
      const weight = NARROWEST_PX + badness * (WIDEST_PX - NARROWEST_PX);
      const stroke = { pane: "study", lineCap: "butt" };
      L.polyline(parts, { ...stroke, color: "#16202a", weight: weight + 1.5, interactive: false }).addTo(layer);
      L.polyline(parts, { ...stroke, color: colour, weight, className: "map-study" }).addTo(layer);
    }
  }

  const tip = L.tooltip({ direction: "top", offset: [0, -8] });
  layer.on("mousemove click", ({ latlng }) => {
    const reading = study.readingAt(line.nearest(map, latlng).km, line);
    if (!reading) return;
    tip.setContent(html("div", {}, ...Object.values(reading).map((text) => html("div", {}, text))));
    tip.setLatLng(latlng).addTo(map);
  });
  layer.on("mouseout remove", () => tip.remove());
  layer.on("add", () => map.on("moveend", redraw)).on("remove", () => map.off("moveend", redraw));
  redraw();
  return layer.addTo(map);
}
