// One pipeline's alignment sheet. It frames what the map shows; a click, a drag or the arrow keys move the map.

import { t } from "../i18n.js";
import { html, svg } from "./dom.js";
import { featureKeys, featureReading, loadFeatureBands } from "./feature_bands.js";
import { BANDS } from "./strip_bands.js";
import { studyReading } from "./study_chooser.js";
import { chainage, countsByGrade, sum } from "./wording.js";

const SHEET_PX = 178; // as in map_page.css, so that a band that comes late does not resize the map
const LEAST_DRAG_PX = 5;
const CURSOR = { radius: 7, color: "#1f5582", weight: 3, fillColor: "#fff", fillOpacity: 1, pane: "tooltipPane", interactive: false };

export function showStrip(page) {
  const strip = new Strip(page.map);
  let asked = null;
  page.map.on("view", ({ view }) => {
    const routed = page.lines.filter((each) => each.hasRoute);
    const inView = routed.filter((each) => each.stretchesIn(page.map).length);
    // It stays on its pipeline while that is in view.
    const line =
      inView.find((each) => each === strip.line) ??
      inView.find((each) => each.id === view.main_pipeline_id) ??
      inView[0] ??
      routed.find((each) => each === strip.line) ??
      routed[0];
    const address = line ? `${line.id}?${page.filters()}` : "";
    if (address === asked) return;
    asked = address;
    page.guard(async () => {
      try {
        const counts = line && (await page.riskAlong(line));
        if (address === asked) strip.show(line, counts, page.isPast());
        if (line) await loadFeatureBands(page, line);
      } catch (error) {
        asked = null;
        throw error;
      }
    });
  });
}

class Strip {
  constructor(map) {
    this.map = map;
    this.element = document.getElementById("strip");
    this.cursorOnMap = L.circleMarker([0, 0], CURSOR);
    new ResizeObserver(() => this.draw()).observe(this.element);
    map.on("moveend", () => this.frameView());
    map.on("bands", () => this.draw());
    map.on("point", ({ point }) => {
      this.point = point;
      this.rest();
    });
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointerleave", "pointercancel", "keydown"]) {
      this.element.addEventListener(type, (event) => this.line && this[type](event));
    }
  }

  show(line, counts, isPast) {
    Object.assign(this, { line, counts, isPast });
    document.getElementById("strip-pipeline").textContent = line?.name ?? "";
    this.element.setAttribute("aria-disabled", String(!line));
    if (line) this.draw();
    else this.element.replaceChildren(html("p", {}, t("Import the pipeline's route to see risk along it.")));
    this.rest();
  }

  draw() {
    const { line, counts, element } = this;
    if (!line) return;
    const isWide = element.clientWidth > 600;
    const [left, right] = [isWide ? 84 : 50, element.clientWidth - 4];
    const pixelsPerKm = (right - left) / (line.endKm - line.startKm);
    const onRoute = (km) => Math.max(line.startKm, Math.min(line.endKm, km));
    this.x = (km) => left + (onRoute(km) - line.startKm) * pixelsPerKm;
    this.kmAt = (event) => onRoute(line.startKm + (event.clientX - element.getBoundingClientRect().left - left) / pixelsPerKm);
    const sheet = { line, counts, x: this.x, left, right, isWide, isPast: this.isPast, sparePx: 0 };
    sheet.sparePx = Math.max(0, SHEET_PX - sum(BANDS.map((band) => band(sheet).height)));
    let top = 0;
    const bands = BANDS.map((band) => {
      const { height, nodes } = band(sheet);
      this.bottom = top; // of all but the axis
      top += height;
      return svg("g", { transform: `translate(0 ${top - height})` }, ...nodes);
    });
    [this.windows, this.marks] = [svg("g"), svg("g")];
    element.style.height = `${top}px`;
    element.replaceChildren(svg("svg", { width: "100%", height: top, "aria-hidden": "true" }, this.windows, ...bands, this.marks));
    document.getElementById("strip-key").replaceChildren(...featureKeys(this));
    this.frameView();
    this.markOpenPoint();
  }

  box(className, fromKm, toKm) {
    const [from, to] = [this.x(fromKm), this.x(toKm)];
    const width = Math.max(3, Math.abs(to - from));
    return svg("rect", { class: className, x: (from + to - width) / 2, y: 0.5, width, height: this.bottom });
  }

  frameView() {
    const { line, element } = this;
    if (!line) return;
    const stretches = line.stretchesIn(this.map);
    this.windows.replaceChildren(...stretches.map((stretch) => this.box("strip-window", ...stretch)));
    this.inView = stretches.length ? [stretches[0][0], stretches.at(-1)[1]] : [line.startKm, line.startKm];
    const [fromKm, toKm] = this.inView;
    const text = stretches.length ? `${chainage(fromKm, line)} – ${chainage(toKm, line)}` : t("Out of view");
    const values = { min: line.startKm, max: line.endKm, now: ((fromKm + toKm) / 2).toFixed(3), text };
    for (const [name, value] of Object.entries(values)) element.setAttribute(`aria-value${name}`, value);
  }

  cursor(km) {
    return svg("line", { class: "strip-cursor", x1: this.x(km), x2: this.x(km), y1: 0, y2: this.bottom });
  }

  /** With the pointer elsewhere, the cursor marks the point that is open. */
  rest() {
    const { line, counts } = this;
    this.cursorOnMap.remove();
    const hint = line ? t("Bars count the points in each %(km)s km. Drag to zoom the map.", { km: counts.stretch_km }) : "";
    document.getElementById("strip-reading").textContent = hint;
    this.markOpenPoint();
  }

  markOpenPoint() {
    const { line, point } = this;
    const isOnLine = line && point?.pipeline_id === line.id && point.chainage_km !== null;
    this.marks?.replaceChildren(...(isOnLine ? [this.cursor(point.chainage_km)] : []));
  }

  fit(fromKm, toKm) {
    const bounds = this.line.bounds(fromKm, toKm, this.line.shiftFor(this.map));
    this.map.fitBounds(bounds, { padding: [24, 24], maxZoom: 16, animate: false });
  }

  pointerdown(event) {
    if (event.button !== 0) return;
    this.dragFromKm = this.kmAt(event);
    this.element.setPointerCapture(event.pointerId);
  }

  pointermove(event) {
    const { line, map, counts, dragFromKm } = this;
    const km = this.kmAt(event);
    this.marks.replaceChildren(dragFromKm === undefined ? this.cursor(km) : this.box("strip-drag", dragFromKm, km));
    this.cursorOnMap.setLatLng(line.at(km, line.shiftFor(map))).addTo(map);
    const number = Math.floor(km / counts.stretch_km);
    const found = counts.stretches.find(([each]) => each === number);
    const ends = [number * counts.stretch_km, Math.min(line.endKm, (number + 1) * counts.stretch_km)];
    const reading = `${ends.map((end) => chainage(end, line)).join(" – ")} · ${found ? countsByGrade(found[1]) : t("No points")}`;
    document.getElementById("strip-reading").textContent = reading + featureReading(this, km) + studyReading(line, km);
  }

  pointerup(event) {
    if (this.dragFromKm === undefined) return;
    const [fromKm, toKm] = [this.dragFromKm, this.kmAt(event)].sort((a, b) => a - b);
    if (this.x(toKm) - this.x(fromKm) >= LEAST_DRAG_PX) this.fit(fromKm, toKm);
    else this.fit(toKm - this.counts.stretch_km, toKm + this.counts.stretch_km);
    this.pointercancel();
  }

  pointercancel() {
    this.dragFromKm = undefined;
    this.rest();
  }

  pointerleave() {
    this.rest();
  }

  keydown(event) {
    const { line, map, inView } = this;
    const [middle, step] = [(inView[0] + inView[1]) / 2, (inView[1] - inView[0]) / 2];
    const km = { ArrowLeft: middle - step, ArrowRight: middle + step, Home: line.startKm, End: line.endKm }[event.key];
    const zoom = { ArrowUp: 1, ArrowDown: -1, "+": 1, "-": -1 }[event.key];
    if ((km === undefined && zoom === undefined) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    map.setView(line.at(km ?? middle, line.shiftFor(map)), map.getZoom() + (zoom ?? 0), { animate: false });
  }
}
