// The points in view, singly or in clusters. A mark that has to step aside keeps a thread to its true place.

import { grades } from "../grades.js";
import { t } from "../i18n.js";
import { html, svg } from "./dom.js";
import { MARK_PX, nearView, pointMark } from "./marks.js";
import { besideRoute, CLUSTER_PX, freePlace, joined } from "./spacing.js";
import { compact, countsByGrade, sum, whole } from "./wording.js";

const CLOSE_ZOOM = 14;
const CROWDED_MARK_PX = 16;
const THREAD = { color: "#55616d", weight: 1, interactive: false };

export function showPoints(page) {
  const { map } = page;
  const layer = L.layerGroup().addTo(map);
  let chosen = null;
  let markById = new Map();

  function choose(point, byKeyboard) {
    markById.get(chosen?.id)?.getElement().classList.remove("is-chosen");
    chosen = point;
    markById.get(chosen?.id)?.getElement().classList.add("is-chosen");
    map.closePopup();
    map.fire("point", { point, byKeyboard });
  }

  map.on("close", () => {
    (markById.get(chosen?.id)?.getElement() ?? map.getContainer()).focus({ preventScroll: true });
    choose(null);
  });
  map.getContainer().addEventListener("keydown", ({ key }) => key === "Escape" && map.fire("close"));
  map.on("filters", () => choose(null));
  map.on("show", ({ point }) => {
    choose(point, true);
    map.setView(nearView(map, point), Math.max(map.getZoom(), CLOSE_ZOOM), { animate: false });
  });

  map.on("view", ({ view, isRepeat }) => {
    if (isRepeat) return;
    const focusedId = [...markById].find(([, mark]) => mark.getElement() === document.activeElement)?.[0];
    const hadFocus = map.getPane("markerPane").contains(document.activeElement);
    layer.clearLayers();
    markById = new Map();
    const pixelOf = (place) => map.project(nearView(map, place));
    const taken = [];
    const { min, max } = map.getPixelBounds();
    const frame = L.bounds(min.add([MARK_PX, MARK_PX]), max.subtract([MARK_PX, MARK_PX]));
    for (const point of view.points) {
      const size = view.clusters.length && !point.pending_grade ? CROWDED_MARK_PX : MARK_PX;
      const at = freePlace(pixelOf(point), L.point(size, size), taken, frame);
      const [place, truePlace] = [map.unproject(at), nearView(map, point)];
      if (at.distanceTo(pixelOf(point)) > 1) {
        L.polyline([place, truePlace], THREAD).addTo(layer);
        L.circleMarker(truePlace, { ...THREAD, radius: 1.5, fillOpacity: 1 }).addTo(layer);
      }
      const mark = pointMark(map, point, { autoPanOnFocus: false }, size).setLatLng(place).addTo(layer);
      onActivate(mark, (byKeyboard) => choose(point, byKeyboard));
      markById.set(point.id, mark);
    }
    const paths = (view.clusters.length ? page.lines : []).map((line) => line.projectedOn(map));
    for (const cluster of joined(view.clusters.map((each) => ({ ...each, at: pixelOf(each) })))) {
      const at = freePlace(besideRoute(cluster.at, paths), L.point(CLUSTER_PX, CLUSTER_PX), taken, frame);
      L.polyline([map.unproject(at), map.unproject(cluster.at)], { ...THREAD, opacity: 0.5 }).addTo(layer);
      clusterMark(page, { ...cluster, at }).addTo(layer);
    }
    markById.get(chosen?.id)?.getElement().classList.add("is-chosen");
    if (hadFocus) (markById.get(focusedId)?.getElement() ?? map.getContainer()).focus({ preventScroll: true });
  });
}

function onActivate(mark, action) {
  mark.on("click", () => action(false));
  mark.on("keydown", ({ originalEvent }) => {
    if (!["Enter", " "].includes(originalEvent.key)) return;
    originalEvent.preventDefault();
    action(true);
  });
}

/** The mix of grades, worst first from the top. One point among a thousand still gets a sliver. */
function ringOf(counts) {
  const shares = counts.map((count) => count && Math.max(count / sum(counts), 0.04));
  const arcs = shares.map((share, rank) => {
    const dashes = { "stroke-dasharray": `${share} 2`, "stroke-dashoffset": -sum(shares.slice(0, rank)), pathLength: sum(shares) };
    return share > 0 && svg("circle", { class: `grade-${grades[rank].id}`, r: 14, transform: "rotate(-90)", ...dashes });
  });
  return svg("svg", { viewBox: "-17 -17 34 34", "aria-hidden": "true" }, ...arcs);
}

function clusterMark(page, { at, counts, pending, parts }) {
  const { map } = page;
  const grade = grades[counts.findIndex((count) => count > 0)].id;
  const face = html("div", {}, ringOf(counts), html("span", { class: sum(counts) > 999 ? "is-long" : null }, compact(sum(counts))), pending > 0 && html("b", { class: "map-flag" }, "!"));
  const waiting = pending ? ` · ${t("Pending review")} ${whole(pending)}` : "";
  const title = `${t("Points: %(count)s", { count: whole(sum(counts)) })} (${countsByGrade(counts)}${waiting})`;
  const icon = L.divIcon({ className: "map-cluster", html: face, iconSize: [CLUSTER_PX, CLUSTER_PX] });
  const mark = L.marker(map.unproject(at), { icon, title, autoPanOnFocus: false });
  mark.on("add", () => {
    mark.getElement().setAttribute("aria-label", title);
    Object.assign(mark.getElement().dataset, { worst: grade, points: sum(counts) });
  });
  onActivate(mark, () => {
    if (map.getZoom() < map.getMaxZoom()) {
      map.setView(map.unproject(L.bounds(parts).getCenter()), map.getZoom() + 2);
      return;
    }
    // No zoom parts points that share a place.
    const { min, max } = L.bounds(parts);
    const query = page.filters();
    query.set("bbox", L.latLngBounds(map.unproject(min.subtract([64, 64])), map.unproject(max.add([64, 64]))).toBBoxString());
    window.location.assign(page.address("ranking", query));
  });
  return mark;
}
