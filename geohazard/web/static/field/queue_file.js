// The way out for a phone that cannot sync: all unsent work in one file.

import { items } from "./queue.js";
import { unsentReadings } from "./readings.js";
import { drafts, photos } from "./storage.js";

function base64Of(bytes) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(new Blob([bytes]));
  });
}

export async function queueAsFile() {
  const unsent = (await items()).filter((item) => item.state !== "sent");
  const work = JSON.stringify({ format: 1, items: unsent, drafts: await drafts.all(), readings: await unsentReadings() });
  // Joined as blobs, one photo at a time: a day's photos outgrow the longest string.
  const parts = [];
  for (const sha256 of new Set(work.match(/[0-9a-f]{64}/g))) {
    const photo = await photos.get(sha256);
    if (!photo) continue;
    const entry = JSON.stringify({ sha256, name: photo.name, base64: await base64Of(photo.bytes) });
    parts.push(new Blob([parts.length ? "," : "", entry]));
  }
  const name = `geohazard-queue-${new Date().toISOString().slice(0, 10)}.json`;
  return new File([work.slice(0, -1), ',"photos":[', ...parts, "]}"], name, { type: "application/json" });
}
