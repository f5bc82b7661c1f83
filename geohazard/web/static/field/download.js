// Stretches for use without a signal. A pack is the server's stretch, with its `key`, `user` and `thumbnails`.

import { readCallOuts } from "./call_outs.js";
import { t } from "./i18n.js";
import { ask, askForImage } from "./server.js";
import { stretches } from "./sites.js";
import { askToPersist, packs, thumbnails } from "./storage.js";
import { signedInUser } from "./sync.js";

const PARALLEL_DOWNLOADS = 4;

export async function listPipelines() {
  return (await ask("GET", "field/pipelines", (answer) => Array.isArray(answer.items))).items;
}

/**
 * Resolves to the pack. A null end is the pipeline's own. `onProgress(done, total)` counts thumbnails.
 * The pack is written last, so a failure keeps the old one, and a retry fetches only what is missing.
 */
export async function downloadStretch(pipelineId, fromKm = null, toKm = null, onProgress = () => {}) {
  askToPersist();
  const { name } = await signedInUser();
  const isStretch = (answer) => answer.pipeline_id === Number(pipelineId) && Array.isArray(answer.points) && answer.catalogue;
  return keepWithPhotos(packFrom(await ask("GET", `field/stretch?${queryOf(pipelineId, fromKm, toKm)}`, isStretch), name), onProgress);
}

async function keepWithPhotos(pack, onProgress) {
  await downloadThumbnails(pack.thumbnails, onProgress);
  await packs.put(pack.key, pack);
  await readCallOuts();
  return pack;
}

const queryOf = (pipeline, from, to) => new URLSearchParams(Object.entries({ pipeline, from, to }).filter(([, value]) => value !== null && value !== ""));

function packFrom(stretch, user) {
  const key = [stretch.pipeline_id, stretch.from_km, stretch.to_km].join(":");
  return { ...stretch, key, user, thumbnails: [...new Set(stretch.points.flatMap((point) => point.photos))] };
}

/** The pack as a download would now give it. The points' marks go up only once something is known to have changed. */
async function freshPack(old, user) {
  const address = `field/refresh?${queryOf(old.pipeline_id, old.from_km, old.to_km)}&digest=${old.digest ?? ""}`;
  const checked = await ask("GET", address, (answer) => answer.downloaded_at && "is_changed" in answer);
  if (!checked.is_changed) return { ...old, downloaded_at: checked.downloaded_at, user };
  const body = JSON.stringify({ marks: old.points.flatMap((point) => point.mark ?? []) });
  const me = await signedInUser();
  const headers = { "Content-Type": "application/json", "X-CSRFToken": me.csrf_token };
  const { downloaded_at, stretch, changes } = await ask("POST", address, (answer) => answer.downloaded_at && (answer.stretch ?? answer.changes), { body, headers });
  if (stretch) return packFrom(stretch, me.name);
  const gone = new Set(changes.gone);
  const points = old.points.filter(({ mark }) => !gone.has(mark));
  for (const [place, point] of changes.points) points.splice(place, 0, point);
  return packFrom({ ...old, downloaded_at, digest: changes.digest, points }, me.name);
}

/** Resolves to whether the list has changed. The list is kept before its photos, which a weak link may never bring. */
export async function refreshPack(old, user) {
  const pack = await freshPack(old, user);
  await packs.renew(pack);
  if (pack.digest !== old.digest) downloadThumbnails(pack.thumbnails, () => {}).catch(() => {}); // Refresh fetches any that are missing
  return pack.digest !== old.digest || old.user !== user;
}

async function downloadThumbnails(wanted, onProgress) {
  const kept = new Set(await thumbnails.keys());
  const left = wanted.filter((sha256) => !kept.has(sha256));
  const total = left.length;
  let done = 0;
  if (total) onProgress(done, total);
  const work = async () => {
    while (left.length) {
      const sha256 = left.pop();
      try {
        await thumbnails.put(sha256, await askForImage(`attachments/${sha256}/thumbnail`));
      } catch (error) {
        // A document has no thumbnail, and another phone's photo may not have arrived.
        if (error.kind !== "refused") {
          left.length = 0;
          throw error;
        }
      }
      onProgress(++done, total);
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_DOWNLOADS }, work));
}

/** Refreshes every kept stretch with its photos. Rejects, after trying them all, if any failed. */
export async function refreshPacks(onProgress = () => {}) {
  const failures = [];
  for (const { key, pipeline } of await stretches()) {
    try {
      const [old, { name }] = [await packs.get(key), await signedInUser()];
      if (old) await keepWithPhotos(await freshPack(old, name), onProgress);
    } catch (error) {
      failures.push(t("%(pipeline)s was not refreshed: %(cause)s", { pipeline, cause: error.message }));
    }
  }
  if (failures.length) throw new Error(failures.join(" "));
}
