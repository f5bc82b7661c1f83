// The map page's chosen study: its layer, its legend and its band on the strip. The address holds it as `study=ID`.

import { t } from "../i18n.js";
import { html, svg } from "./dom.js";
import { drawStudy, fetchStudy } from "./study.js";

const BAND_PX = 24;
const LEAST_BAR_PX = 5;

let study = null;

export function showStudy(page) {
  const chooser = document.getElementById("study");
  if (!chooser) return;
  const { map } = page;
  const pipelines = document.getElementById("pipeline");
  let layer = null;

  function draw() {
    layer?.remove();
    const line = page.lines.find((each) => each.id === study?.pipeline_id);
    layer = line?.hasRoute ? drawStudy(map, line, study) : null;
    document.getElementById("study-legend").replaceChildren(...(study ? legend(layer !== null) : []));
    map.fire("bands");
  }

  async function load() {
    const id = chooser.value;
    page.keep("study", id);
    study = null;
    draw();
    const found = id ? await fetchStudy(map, id) : null;
    if (id !== chooser.value) return;
    study = found;
    draw();
  }

  const isOf = (option) => option.dataset.id === chooser.selectedOptions[0].dataset.pipeline;
  chooser.addEventListener("change", () => {
    page.guard(load);
    const own = chooser.value && [...pipelines.options].find(isOf);
    if (!own || (page.lines.length === 1 && String(page.lines[0].id) === own.dataset.id)) return;
    own.selected = true;
    pipelines.dispatchEvent(new Event("change", { bubbles: true }));
  });
  pipelines.addEventListener("change", () => {
    if (!chooser.value || !pipelines.value || isOf(pipelines.selectedOptions[0])) return;
    chooser.value = "";
    page.guard(load);
  });
  map.on("lines", draw);
  page.guard(load);
}

function legend(hasRoute) {
  const entry = ({ look, label, badness, count }) =>
    html(
      "li",
      { class: look },
      svg("svg", { class: "level-bar", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: `M1 15.5v${-4 - 11 * badness}h14V15.5z` })),
      html("span", {}, label),
      html("span", { class: "number" }, count),
    );
  const isDrawn = hasRoute && study.segments.length > 0;
  return [
    html("ul", { class: "level-key" }, ...study.levels.map(entry)),
    html(
      "p",
      {},
      isDrawn ? study.note : t("This study's segments do not lie on the pipeline's route."),
      " ",
      html("a", { href: study.address }, t("Open this study")),
    ),
  ];
}

export function studyBand({ line, x, left, right }) {
  if (study?.pipeline_id !== line.id) return { height: 0, nodes: [] };
  const bars = [...study.levels.entries()].reverse().map(([level, { look, badness }]) => {
    const height = LEAST_BAR_PX + badness * (BAND_PX - 4 - LEAST_BAR_PX);
    const spans = [];
    for (const [fromKm, toKm] of study.stretches[level]) {
      if (toKm <= line.startKm || fromKm >= line.endKm) continue;
      const [from, to] = [Math.floor(x(fromKm)), Math.ceil(x(toKm))];
      if (spans.at(-1)?.[1] >= from) spans.at(-1)[1] = to;
      else spans.push([from, to]);
    }
    return svg("path", { class: `strip-study ${look}`, d: spans.map(([from, to]) => `M${from} ${BAND_PX}v${-height}H${to}V${BAND_PX}z`).join("") });
  });
  const name = svg("text", { class: "strip-name", x: 0, y: BAND_PX - 4 }, t("Study"));
  return { height: BAND_PX, nodes: [name, svg("line", { x1: left, x2: right, y1: BAND_PX, y2: BAND_PX }), ...bars] };
}

/** What the strip's cursor adds to its reading. */
export function studyReading(line, km) {
  const reading = study?.pipeline_id === line.id && study.readingAt(km, line);
  return reading ? ` · ${reading.place}: ${reading.level}, ${reading.score}` : "";
}
