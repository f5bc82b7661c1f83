// Finished inspections, from the tap on Save until a planner has accepted them.

import { read, resultOf, write } from "./database.js";
import { askToPersist, hex } from "./storage.js";

/** The preference that names who was last seen signed in. */
export const SIGNED_IN = "signed-in";
const KEPT_MS = 14 * 24 * 3600 * 1000;
const isOld = (moment) => Date.now() - Date.parse(moment) > KEPT_MS;

const listeners = new Set();
const otherTabs = new BroadcastChannel("geohazard-field-queue");
otherTabs.onmessage = () => tellListeners();

/** Calls `listener` after a change in any tab. Returns the function that stops that. */
export function onChange(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function tellListeners() {
  for (const listener of listeners) queueMicrotask(listener);
}

async function change(names, work) {
  const result = await write(names, work);
  otherTabs.postMessage(null);
  tellListeners();
  return result;
}

const inOrder = async (queue) => (await resultOf(queue.getAll())).sort((a, b) => a.number - b.number);
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Oldest first. `state` is "waiting", "refused", "sent" or "returned". */
export const items = () => read(["queue"], inOrder);

/** Resolves to the item's UUID once it is on disk. */
export const enqueue = (body, draftKey) => save(body, draftKey, null);

/** Replaces a refused or returned item, and resolves to the UUID that it now has. */
export const mend = (uuid, body, draftKey) => save(body, draftKey, uuid);

function save(given, draftKey, mendedUuid) {
  const body = JSON.parse(JSON.stringify(given));
  askToPersist();
  return change(["queue", "drafts", "preferences"], async (queue, drafts, preferences) => {
    const all = await inOrder(queue);
    const last = all.at(-1);
    const old = all.find((item) => item.uuid === mendedUuid);
    if (draftKey != null) drafts.delete(draftKey);
    const isSecondTap = !old && ["waiting", "sent"].includes(last?.state) && isSame(last.body, body);
    if (isSecondTap) return last.uuid;
    // A refusal of a photo alone must not make a second inspection out of the same content.
    const keepsUuid = old && (!old.held || (old.state !== "returned" && old.review && isSame(old.body, body)));
    const item = {
      uuid: keepsUuid ? old.uuid : newUuid(),
      number: old?.number ?? (last?.number ?? 0) + 1,
      body,
      owner: (await resultOf(preferences.get(SIGNED_IN))) || null,
      queued_at: new Date().toISOString(),
      state: "waiting",
      message: "",
      held: Boolean(keepsUuid && old.held),
      review: null,
    };
    if (old) queue.delete(old.uuid);
    queue.put(item);
    return item.uuid;
  });
}

// crypto.randomUUID is missing on plain HTTP.
function newUuid() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return hex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** Notes what became of `item`, unless it was mended while the request was under way. */
export async function update(item, changes) {
  if (Object.entries(changes).every(([name, value]) => item[name] === value)) return;
  await change(["queue"], async (queue) => {
    const stored = await resultOf(queue.get(item.uuid));
    if (stored && isSame(stored.body, item.body)) queue.put({ ...stored, ...changes });
  });
  Object.assign(item, changes);
}

/** Takes a returned or a refused item off the list, with any draft that mends it. */
export function dismiss(uuid) {
  return change(["queue", "drafts"], async (queue, drafts) => {
    if (!["returned", "refused"].includes((await resultOf(queue.get(uuid)))?.state)) return;
    queue.delete(uuid);
    drafts.delete(uuid);
  });
}

/**
 * Frees the photos that only sent items or the one just confirmed name. It forgets an item accepted long ago, once
 * the lists show it: `listsAt` is when the oldest was downloaded.
 */
export function tidy({ confirmedUuid, listsAt } = {}) {
  const isListed = (item) => !confirmedUuid && !(Date.parse(listsAt) < Date.parse(item.heard_at ?? item.queued_at));
  const isSent = (item) => item.state === "sent" || item.uuid === confirmedUuid;
  return write(["queue", "drafts", "photos"], async (queue, drafts, photos) => {
    const all = await inOrder(queue);
    const needed = JSON.stringify([all.filter((item) => !isSent(item)), await resultOf(drafts.getAll())]);
    const spare = new Set((await resultOf(photos.getAllKeys())).filter((sha256) => !needed.includes(sha256)));
    for (const item of all.filter(isSent)) {
      for (const sha256 of item.body.photos ?? []) {
        if (spare.delete(sha256)) photos.delete(sha256);
      }
      if ((item.review === "voided" || (item.review === "accepted" && isListed(item))) && isOld(item.queued_at)) queue.delete(item.uuid);
    }
    // Taken off a draft, or just added and not yet named by one.
    for (const sha256 of spare) {
      if (isOld((await resultOf(photos.get(sha256))).added_at)) photos.delete(sha256);
    }
  });
}
