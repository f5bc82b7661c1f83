// A pipeline on the ground, as /map/pipelines/ID gives it.
// `path` and `posts` hold [lon, lat, km]; their longitudes run on past 180° where the route crosses it.

export class Line {
  constructor({ id, name, path, posts, stations, stationing }) {
    Object.assign(this, { id, name, path, posts, stations, stationing });
    this.hasRoute = path.length > 1;
    this.startKm = path.at(0)?.[2];
    this.endKm = path.at(-1)?.[2];
    const whole = this.bounds();
    this.middleLon = whole ? whole.getCenter().lng : (stations[0]?.lon ?? 0);
  }

  /** The degrees to add to its longitudes to reach the copy of the world that is in view. */
  shiftFor(map) {
    return 360 * Math.round((map.getCenter().lng - this.middleLon) / 360);
  }

  /** The index of the first vertex, after the start, that lies at or past a chainage; or else of the last. */
  vertexAfter(km) {
    let [low, high] = [1, this.path.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.path[middle][2] < km) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The place at a chainage, or at the nearer end. */
  at(km, shift = 0) {
    const index = this.vertexAfter(km);
    const [from, to] = [this.path[index - 1], this.path[index]];
    const share = Math.max(0, Math.min(1, (km - from[2]) / (to[2] - from[2] || 1)));
    return L.latLng(from[1] + share * (to[1] - from[1]), from[0] + share * (to[0] - from[0]) + shift);
  }

  /** Of the whole route or of a stretch; null without a route. */
  bounds(fromKm = this.startKm, toKm = this.endKm, shift = 0) {
    return this.hasRoute ? L.latLngBounds([this.at(fromKm, shift), this.at(toKm, shift), ...this.placesBetween(fromKm, toKm, shift)]) : null;
  }

  /** The part of a stretch that lies on the route. */
  placesBetween(fromKm, toKm, shift) {
    const [from, to] = [Math.max(fromKm, this.startKm), Math.min(toKm, this.endKm)];
    if (!(from < to)) return [];
    const between = this.path.slice(this.vertexAfter(from), this.vertexAfter(to)).map(([lon, lat]) => [lat, lon + shift]);
    return [this.at(from, shift), ...between, this.at(to, shift)];
  }

  /** The route in the map's pixels. */
  projectedOn(map) {
    const shift = this.shiftFor(map);
    return this.path.map(([lon, lat]) => map.project([lat, lon + shift]));
  }

  /** The `km` at which the route passes nearest to a place on screen, and by how many `pixels`. */
  nearest(map, place) {
    const [target, path] = [map.project(place), this.projectedOn(map)];
    let best = { km: null, pixels: Number.MAX_VALUE };
    for (let at = 1; at < path.length; at++) {
      const foot = L.LineUtil.closestPointOnSegment(target, path[at - 1], path[at]);
      const pixels = foot.distanceTo(target);
      if (pixels >= best.pixels) continue;
      const share = foot.distanceTo(path[at - 1]) / (path[at].distanceTo(path[at - 1]) || 1);
      best = { km: this.path[at - 1][2] + share * (this.path[at][2] - this.path[at - 1][2]), pixels };
    }
    return best;
  }

  /** The stretches in view, each as [fromKm, toKm]. */
  stretchesIn(map) {
    const view = map.getBounds();
    const shift = this.shiftFor(map);
    const limits = [
      [view.getWest() - shift, view.getEast() - shift],
      [view.getSouth(), view.getNorth()],
    ];
    const stretches = [];
    for (let index = 1; index < this.path.length; index++) {
      const [from, to] = [this.path[index - 1], this.path[index]];
      let [enters, leaves] = [0, 1];
      limits.forEach(([low, high], axis) => {
        const run = to[axis] - from[axis] || Number.MIN_VALUE;
        const shares = [(low - from[axis]) / run, (high - from[axis]) / run];
        enters = Math.max(enters, Math.min(...shares));
        leaves = Math.min(leaves, Math.max(...shares));
      });
      if (enters >= leaves) continue;
      const [fromKm, toKm] = [enters, leaves].map((share) => from[2] + share * (to[2] - from[2]));
      if (stretches.at(-1)?.[1] >= fromKm - 1e-6) stretches.at(-1)[1] = toKm;
      else stretches.push([fromKm, toKm]);
    }
    return stretches;
  }
}

/** The smallest of 1, 2, 5, 10, 20… that is no less than `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}
