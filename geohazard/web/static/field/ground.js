// A stretch's shaded relief and offered answers. They take room and time, so the inspector asks for them.

import { button, el, fill } from "./dom.js";
import { t } from "./i18n.js";
import { ask, askForImage } from "./server.js";
import { packs, preferences } from "./storage.js";

const POINTS_AT_ONCE = 25;
const MAX_DECODED_TILES = 120;
const megabytes = (bytes) => Math.max(0.1, bytes / 1e6).toFixed(1);
const keptFor = async (kind, all) => (await Promise.all(all.map((pack) => preferences.get(`${kind}:${pack.key}`)))).filter(Boolean);

async function askForOffers(points) {
  const query = new URLSearchParams(points.map(({ id }) => ["point", id]));
  const { items } = await ask("GET", `offers?${query}`, (answer) => Array.isArray(answer.items));
  return items.map(({ point_id, ...offer }) => {
    const { code, lon, lat } = points.find(({ id }) => id === point_id);
    return { code, lon, lat, ...offer };
  });
}

async function download(pack, { tiles }, onProgress) {
  const [kept, offers] = [[], []];
  const total = tiles.length + pack.points.length;
  for (const [done, place] of tiles.entries()) {
    const image = await askForImage(`../../terrain/${pack.pipeline_id}/relief/${place.join("/")}`, { orNone: true });
    if (image) kept.push({ place, bytes: image.bytes });
    onProgress(done / total);
  }
  for (let at = 0; at < pack.points.length; at += POINTS_AT_ONCE) {
    offers.push(...(await askForOffers(pack.points.slice(at, at + POINTS_AT_ONCE))));
    onProgress((tiles.length + at) / total);
  }
  if (!(await packs.keys()).includes(pack.key)) return;
  await preferences.put(`relief:${pack.key}`, kept);
  await preferences.put(`offers:${pack.key}`, { offers, bytes: kept.reduce((sum, tile) => sum + tile.bytes.byteLength, 0) });
}

/** For a stretch's card: what is kept and how large it is, and with a signal the way to fetch it. */
export function groundRow(pack) {
  const [status, action] = [el("p", { "aria-live": "polite", hidden: true }), el("div.stack", { hidden: true })];
  const say = (text) => Object.assign(status, { textContent: text, hidden: !text });

  async function showKept() {
    const [kept] = await keptFor("offers", [pack]);
    say(kept ? t("Relief on this phone: %(size)s MB. Measured answers: %(count)s.", { size: megabytes(kept.bytes), count: kept.offers.length }) : "");
  }

  async function showAction() {
    const given = Object.entries({ pipeline: pack.pipeline_id, from: pack.from_km, to: pack.to_km }).filter(([, value]) => value != null);
    const relief = await ask("GET", `relief?${new URLSearchParams(given)}`, (answer) => Array.isArray(answer.tiles));
    if (!relief.tiles.length && !(await askForOffers(pack.points.slice(0, POINTS_AT_ONCE))).length) return;
    const onProgress = (share) => say(`${t("Downloading…")} ${Math.round(100 * share)}%`);
    const label = t("Get the relief and measured answers (about %(size)s MB)", { size: megabytes(relief.size_bytes) });
    fill(action, button(label, () => download(pack, relief, onProgress).finally(showKept))).hidden = false;
  }

  // Without a signal there is nothing to offer, and the screen already says why.
  showKept().then(showAction).catch(() => {});
  return [status, action];
}

/** By index. Those measured where the point no longer lies are left out. */
export async function offersFor(code, all) {
  const point = all.flatMap((pack) => pack.points).findLast((each) => each.code === code);
  const isHere = (offer) => offer.code === code && offer.lon === point?.lon && offer.lat === point?.lat;
  return new Map((await keptFor("offers", all)).flatMap((kept) => kept.offers.filter(isHere)).map((offer) => [offer.index, offer]));
}

function corner(zoom, x, y) {
  return { lon: (x / 2 ** zoom - 0.5) * 360, lat: (Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / 2 ** zoom))) * 180) / Math.PI };
}

/** Gives `paint(pen, onScreen)`. A tile is decoded when it first comes into sight, and `redraw` is then called. */
export function reliefPainter(all, project, redraw) {
  let [tiles, isWaiting] = [[], false];
  const redrawSoon = () => {
    if (!isWaiting) requestAnimationFrame(() => ((isWaiting = false), redraw()));
    isWaiting = true;
  };
  keptFor("relief", all).then((kept) => {
    tiles = kept.flat().sort((a, b) => a.place[0] - b.place[0]);
    for (const tile of tiles) tile.corners = [0, 1].map((step) => project(corner(tile.place[0], tile.place[1] + step, tile.place[2] + step)));
    if (tiles.length) redrawSoon();
  }, () => {}); // the map serves without relief

  return (pen, onScreen) => {
    const { clientWidth, clientHeight } = pen.canvas;
    const boxes = tiles.map((tile) => [tile, ...tile.corners.flatMap(onScreen).map(Math.round)]);
    const inSight = boxes.filter(([, left, top, right, bottom]) => right > 0 && bottom > 0 && left < clientWidth && top < clientHeight);
    if (inSight.length > MAX_DECODED_TILES) return; // too small to read
    for (const [tile, left, top, right, bottom] of inSight) {
      tile.decoding ??= createImageBitmap(new Blob([tile.bytes], { type: "image/png" })).then((image) => ((tile.image = image), redrawSoon()));
      if (tile.image) pen.drawImage(tile.image, left, top, right - left, bottom - top);
    }
  };
}
