// Keeping marks apart on the screen, so that each can be seen and clicked.

import { sum } from "./wording.js";

export const CLUSTER_PX = 34;
const CLUSTERS_APART = L.point(66, 66); // leaves most of the route in sight
const BESIDE_ROUTE_PX = 36;

const collide = (a, b) =>
  Math.abs(a.at.x - b.at.x) < (a.size.x + b.size.x) / 2 && Math.abs(a.at.y - b.at.y) < (a.size.y + b.size.y) / 2;

/** Joins the clusters that would crowd each other. Each has `at` in pixels, `counts` and `pending`. */
export function joined(clusters) {
  const kept = [];
  for (const cluster of [...clusters].sort((a, b) => a.at.x - b.at.x)) {
    let grown = { ...cluster, size: CLUSTERS_APART, parts: [cluster.at] };
    for (let index; (index = kept.findIndex((other) => collide(grown, other))) >= 0; ) {
      const [other] = kept.splice(index, 1);
      // The larger keeps its place: a mean could leave the route, and start a chain of joins.
      const larger = sum(other.counts) >= sum(grown.counts) ? other : grown;
      const counts = grown.counts.map((count, rank) => count + other.counts[rank]);
      grown = { ...larger, counts, pending: grown.pending + other.pending, parts: [...grown.parts, ...other.parts] };
    }
    kept.push(grown);
  }
  return kept;
}

/** Off the route and to its right, so that its colours show. `paths` are in pixels. */
export function besideRoute(at, paths) {
  let nearest = { distance: CLUSTER_PX };
  for (const path of paths) {
    path.forEach((end, index) => {
      const distance = index ? L.LineUtil.pointToSegmentDistance(at, path[index - 1], end) : Infinity;
      if (distance < nearest.distance) nearest = { distance, path, index };
    });
  }
  if (!nearest.path) return at;
  const { path, index } = nearest;
  const foot = L.LineUtil.closestPointOnSegment(at, path[index - 1], path[index]);
  // The route's general way, and not that of one small bend.
  const isFar = (vertex) => vertex.distanceTo(foot) > CLUSTER_PX;
  const way = (path.slice(index).find(isFar) ?? path.at(-1)).subtract(path.slice(0, index).findLast(isFar) ?? path[0]);
  return foot.add(L.point(-way.y, way.x).multiplyBy(BESIDE_ROUTE_PX / (Math.hypot(way.x, way.y) || 1)));
}

/** The nearest free place to `at` within the frame, on a widening spiral. It is added to `taken`. */
export function freePlace(at, size, taken, frame) {
  for (let turn = 0; turn < 3000; turn++) {
    const [radius, angle] = [4 * Math.sqrt(turn), 2.39996 * turn];
    const spot = { at: at.add([radius * Math.cos(angle), radius * Math.sin(angle)]), size };
    if ((turn === 0 || frame.contains(spot.at)) && !taken.some((other) => collide(spot, other))) {
      taken.push(spot);
      return spot.at;
    }
  }
  return at;
}
