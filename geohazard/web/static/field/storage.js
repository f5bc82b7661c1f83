// What the phone keeps besides the queue. A call that fails rejects with a message for the inspector.

import { t } from "./i18n.js";
import { read, resultOf, write } from "./database.js";
import { apiAddress } from "./server.js";

const MAX_PHOTO_BYTES = 25 * 2 ** 20;

function shelf(name) {
  return {
    all: () => read([name], (store) => resultOf(store.getAll())),
    keys: () => read([name], (store) => resultOf(store.getAllKeys())),
    get: (key) => read([name], (store) => resultOf(store.get(key))),
    put: (key, value) => write([name], (store) => resultOf(store.put(value, key))),
    remove: (key) => write([name], (store) => resultOf(store.delete(key))),
  };
}

export const drafts = shelf("drafts");
export const preferences = shelf("preferences");
export const thumbnails = shelf("thumbnails");

export const packs = {
  ...shelf("packs"),
  /** Unless it was removed, or downloaded again, while this copy was on its way. */
  renew: (pack) =>
    write(["packs"], async (store) => {
      const kept = await resultOf(store.get(pack.key));
      if (kept && !(Date.parse(kept.downloaded_at) > Date.parse(pack.downloaded_at) && kept.user === pack.user)) store.put(pack, pack.key);
    }),
  /** With its relief, its offered answers, and the thumbnails that no other stretch shows. */
  remove: (key) =>
    write(["packs", "thumbnails", "preferences"], async (packStore, thumbnailStore, preferenceStore) => {
      packStore.delete(key);
      for (const kind of ["relief", "offers"]) preferenceStore.delete(`${kind}:${key}`);
      const shown = new Set((await resultOf(packStore.getAll())).flatMap((pack) => pack.thumbnails ?? []));
      for (const sha256 of await resultOf(thumbnailStore.getAllKeys())) {
        if (!shown.has(sha256)) thumbnailStore.delete(sha256);
      }
    }),
};

const addresses = new Map();

export const photos = {
  /** Copies the bytes: the camera's own file may be gone by the time there is a signal. */
  async add(file) {
    const { name = "", size, type } = file;
    if (size > MAX_PHOTO_BYTES) {
      throw new Error(t("%(name)s is larger than the limit of %(limit)s MB.", { name, limit: MAX_PHOTO_BYTES / 2 ** 20 }));
    }
    if (size === 0) throw new Error(t("%(name)s is empty. Take the photo again.", { name }));
    if (!crypto.subtle) throw new Error(t("Photos can be kept only when the address begins with https://."));
    const bytes = await file.arrayBuffer();
    const sha256 = hex(await crypto.subtle.digest("SHA-256", bytes));
    const photo = { sha256, name, size, type, bytes, added_at: new Date().toISOString() };
    await write(["photos"], (store) => resultOf(store.put(photo)));
    return { sha256, name, size };
  },

  get: (sha256) => read(["photos"], (store) => resultOf(store.get(sha256))),

  /** For an `<img>`: the original, else a downloaded thumbnail, else the server's. */
  async url(sha256) {
    if (!addresses.has(sha256)) {
      const kept = (await photos.get(sha256)) ?? (await thumbnails.get(sha256));
      if (!kept) return apiAddress(`attachments/${sha256}/thumbnail`);
      // Never the file's own type: a blob address has our origin, and an SVG could run a script there.
      addresses.set(sha256, URL.createObjectURL(new Blob([kept.bytes], { type: "image/jpeg" })));
    }
    return addresses.get(sha256);
  },
};

export function hex(bytes) {
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Whether the browser promises not to clear this storage when the phone runs short of space. */
export async function askToPersist() {
  return (await navigator.storage?.persist?.().catch(() => false)) ?? false;
}
