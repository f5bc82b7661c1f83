// The phone's IndexedDB, written with strict durability. Its stores, by key:
//
// queue, by `uuid`: `body` as sent; `number` (order); `owner` (user name); `queued_at`; `state` (waiting, refused, sent or
//   returned); `message`; `held` (the server has this UUID); `review` (pending, accepted, returned or null); `heard_at`.
// photos, by `sha256`: `name`, `size`, `type`, `bytes` and `added_at`.
// drafts, by the form's key: an unfinished visit.
// packs, by PIPELINE:FROM:TO: a stretch as downloaded, with its `key`, its `user` and the hashes of its `thumbnails`.
// thumbnails, by the original's hash: `type` and `bytes`.
// preferences, by name: `signed-in` is the last user seen, or empty after signing out. `relief:KEY` and `offers:KEY` belong
//   to a stretch. `reading:KEY` is a reading with its `state`, kept until 30 days after it is sent.

import { t } from "./i18n.js";

const NAME = "geohazard-field";

// Step N turns format N into N + 1. Add steps and never change one: a queue may be of any age.
const UPGRADES = [
  (database) => {
    database.createObjectStore("queue", { keyPath: "uuid" });
    database.createObjectStore("photos", { keyPath: "sha256" });
    for (const name of ["drafts", "packs", "thumbnails", "preferences"]) database.createObjectStore(name);
  },
];

let opening = null;

function opened() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open(NAME, UPGRADES.length);
    request.onupgradeneeded = ({ oldVersion }) => {
      for (const upgrade of UPGRADES.slice(oldVersion)) upgrade(request.result, request.transaction);
    };
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      const database = request.result;
      // An open connection would block a newer release in another tab.
      database.onversionchange = database.onclose = () => {
        database.close();
        opening = null;
      };
      resolve(database);
    };
  });
  return opening;
}

async function begin(names, mode) {
  const attempt = async () => (await opened()).transaction(names, mode, { durability: "strict" });
  try {
    return await attempt();
  } catch {
    opening = null; // Safari drops connections while the app is in the background
    return attempt();
  }
}

export function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function transact(names, mode, work) {
  let transaction;
  try {
    transaction = await begin(names, mode);
    const ended = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error ?? new DOMException("aborted", "AbortError"));
    });
    const stores = names.map((name) => transaction.objectStore(name));
    const [result] = await Promise.all([(async () => work(...stores))(), ended]);
    return result;
  } catch (error) {
    const cause = transaction?.error ?? error;
    try {
      transaction?.abort();
    } catch {
      // It had already ended.
    }
    throw new Error(explanationOf(cause), { cause });
  }
}

function explanationOf(error) {
  if (error.name === "QuotaExceededError") {
    return t("Not saved: this phone's storage is full. Free some space or remove a downloaded stretch, then try again.");
  }
  if (error.name === "VersionError") return t("The app has been updated. Close it and open it again.");
  return t("This phone's storage failed: %(cause)s", { cause: error.message });
}

/** `work` gets the named stores, and may await nothing but `resultOf`. */
export const read = (names, work) => transact(names, "readonly", work);

/** All or nothing. Resolves once the change is on disk. */
export const write = (names, work) => transact(names, "readwrite", work);
