// Sends the queue. Every step is safe to repeat, so a round may be cut short anywhere.

import { forgetCallOuts, readCallOuts } from "./call_outs.js";
import { t } from "./i18n.js";
import { items, onChange, SIGNED_IN, tellListeners, tidy, update } from "./queue.js";
import { readingNews, sendReadings } from "./readings.js";
import { ask, ServerFailure } from "./server.js";
import { forgetStretches, stretchNews, stretches } from "./sites.js";
import { askToPersist, photos, preferences } from "./storage.js";
import { installApp } from "./updates.js";

const ROUND_EVERY_MS = 30_000;
const REVIEWS_EVERY_MS = 5 * 60_000;
const REVIEWS = ["pending", "accepted", "returned", "voided"];

/** `obstacle` is what stopped the last round, with `kind` and `message`. */
export const link = { busy: false, obstacle: null, user: null };

/** It fires "reached" after each round that has read the reviews, which is when the lists are refreshed too. */
export const serverNews = new EventTarget();

let started = false;
let rounds = Promise.resolve();
let reviewsReadAt = 0;

export function startSyncing() {
  if (started) return;
  started = true;
  installApp();
  askToPersist();
  const whenIdle = (reviews) => link.busy || syncNow({ reviews });
  addEventListener("online", () => syncNow());
  readingNews.addEventListener("saved", () => syncNow({ reviews: false }));
  document.addEventListener("visibilitychange", () => document.hidden || whenIdle(true));
  setInterval(() => whenIdle(Date.now() - reviewsReadAt > REVIEWS_EVERY_MS), ROUND_EVERY_MS);
  const seen = new Set();
  onChange(async () => {
    const fresh = (await items()).filter((item) => item.state === "waiting" && !seen.has(item.uuid + item.queued_at));
    for (const item of fresh) seen.add(item.uuid + item.queued_at);
    if (fresh.length) syncNow({ reviews: false });
  });
  syncNow();
}

/** One round, after any that is under way in this tab or another. Never rejects. */
export function syncNow({ reviews = true } = {}) {
  const run = () => round(reviews);
  rounds = rounds.then(() => navigator.locks?.request("geohazard-field-sync", run) ?? run()).catch(reportError);
  return rounds;
}

// A full phone must still send: that is when its work is most at risk. The next round repeats the step.
function noteStorageFailure(error) {
  link.obstacle = { kind: "phone", message: error.message };
}

async function note(item, changes) {
  await update(item, changes).catch(noteStorageFailure);
  Object.assign(item, changes);
}

/** Asks the server who is signed in, and remembers it as the owner of what is recorded next. */
export async function signedInUser() {
  const me = await ask("GET", "field/me", (answer) => answer.name && answer.csrf_token);
  link.user = me.name;
  await noteUser(me.name).catch(noteStorageFailure);
  return me;
}

/** "" is nobody. One user's lists are never shown to the next. */
export async function noteUser(name) {
  const before = await preferences.get(SIGNED_IN);
  if (before === name) return;
  await preferences.put(SIGNED_IN, name);
  tellListeners();
  if (before === undefined) return;
  await forgetCallOuts();
  forgetStretches();
  stretchNews.dispatchEvent(new Event("change"));
}

/** Sends an item again, or with the consent of `user` under a sign-in that is not its author's. */
export async function sendAs(item, user) {
  await update(item, { owner: user, state: "waiting", message: "" });
  await syncNow({ reviews: false });
}

async function round(reviews) {
  link.busy = true;
  tellListeners();
  try {
    if (!navigator.onLine) throw new ServerFailure("unreachable", t("The server cannot be reached."));
    const before = link.obstacle;
    const me = await signedInUser();
    if (link.obstacle === before) link.obstacle = null;
    await sendWaiting(me);
    await sendReadings(me);
    if (reviews) await readReviews();
    await tidy({ listsAt: (await stretches())[0]?.downloaded_at });
    if (reviews && me.role !== "viewer") await readCallOuts();
    if (reviews && me.role !== "viewer") serverNews.dispatchEvent(new Event("reached"));
  } catch (error) {
    link.obstacle = { kind: error.kind ?? "phone", message: error.message };
  } finally {
    link.busy = false;
    tellListeners();
  }
}

// All records go before any photo: on a weak link, a new slide reaches the map first.
async function sendWaiting(me) {
  const delayedPoints = new Set();
  const lackingPhotos = [];
  for (const item of (await items()).filter(({ state }) => state === "waiting")) {
    const point = JSON.stringify([item.body.pipeline_id ?? item.body.pipeline, item.body.code]);
    if (!item.held && item.owner !== null && item.owner !== me.name) continue;
    // Two visits of one day without times rank by arrival, so they must keep their order.
    if (delayedPoints.has(point)) continue;
    await attempt(item, me, async () => {
      const missing = await sendRecord(item, me);
      if (missing.length) lackingPhotos.push([item, missing]);
    });
    if (item.state === "waiting" && !item.held) delayedPoints.add(point);
  }
  for (const [item, missing] of lackingPhotos) await attempt(item, me, () => sendPhotos(item, missing, me));
}

async function attempt(item, me, step) {
  try {
    await step();
  } catch (error) {
    if (!(error instanceof ServerFailure) || error.kind === "signed-out") throw error;
    // A 403 is about the sign-in or the role, and no mending of the item would help.
    const isRefused = error.kind === "refused" && error.status !== 403;
    const clash = error.status === 409 ? { held: true, review: null } : {};
    await note(item, isRefused ? { state: "refused", message: error.message, ...clash } : { message: error.message });
    // Ends the round if the link or the sign-in is what failed.
    if (!isRefused && (await signedInUser()).name !== me.name) throw error;
  }
}

const isReceiptOf = (item) => (answer) =>
  answer.uuid === item.uuid && REVIEWS.includes(answer.status) && Array.isArray(answer.missing_photos);

function put(path, isExpected, body, type, me) {
  return ask("PUT", path, isExpected, { body, headers: { "Content-Type": type, "X-CSRFToken": me.csrf_token } });
}

/** Resolves to the photos that the server still lacks. */
async function sendRecord(item, me) {
  const body = JSON.stringify(item.body);
  const receipt = await put(`inspections/${item.uuid}`, isReceiptOf(item), body, "application/json", me);
  await noteReceipt(item, receipt);
  return receipt.missing_photos;
}

async function noteReceipt(item, receipt) {
  const held = { held: true, review: receipt.status };
  if (receipt.missing_photos.length) return note(item, { ...held, state: "waiting", message: "" });
  const state = receipt.status === "returned" ? "returned" : "sent";
  const confirmed = { ...held, state, message: receipt.review_note ?? "", heard_at: new Date().toISOString() };
  await update(item, confirmed).catch(async () => {
    await tidy({ confirmedUuid: item.uuid }).catch(noteStorageFailure); // its photos make room for the note
    await note(item, confirmed);
  });
}

async function sendPhotos(item, missing, me) {
  const failures = [];
  for (const sha256 of missing) {
    try {
      await sendPhoto(sha256, me);
    } catch (error) {
      if (!["refused", "busy"].includes(error.kind)) throw error;
      failures.push(error); // its other photos still go
    }
  }
  if (failures.length) throw failures[0];
  await sendRecord(item, me);
}

async function sendPhoto(sha256, me) {
  const photo = await photos.get(sha256);
  if (!photo) throw new ServerFailure("refused", t("A photo is no longer on this phone. Mend the visit and remove it."));
  const isStored = (answer) => answer.sha256 === sha256 && answer.size_bytes === photo.size;
  try {
    await put(`attachments/${sha256}`, isStored, photo.bytes, "application/octet-stream", me);
  } catch (error) {
    if (error.kind === "refused") error.message = `${photo.name}: ${error.message}`;
    throw error;
  }
}

async function readReviews() {
  const unreviewed = (await items()).filter((item) => item.state === "sent" && item.review === "pending");
  const outcomes = unreviewed.length ? (await ask("GET", "field/inspections", (answer) => Array.isArray(answer.items))).items : [];
  const stillPending = new Set(outcomes.filter(({ status }) => status === "pending").map(({ uuid }) => uuid));
  for (const item of unreviewed.filter(({ uuid }) => !stillPending.has(uuid))) {
    try {
      await noteReceipt(item, await ask("GET", `inspections/${item.uuid}`, isReceiptOf(item)));
    } catch (error) {
      if (error.kind !== "refused") throw error;
      // The server was restored from a backup older than this item.
      if (error.status === 404) await update(item, { state: "waiting", held: false, review: null });
    }
  }
  reviewsReadAt = Date.now();
}
