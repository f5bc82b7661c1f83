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
  const pack = packFrom(await ask("GET", `field/stretch?${queryOf(pipelineId, fromKm, toKm)}`, isStretch), name);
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

/** Resolves to whether the list has changed. The list is kept before its photos, which a weak link may never bring. */
export async function refreshPack(old, user) {
  const query = `${queryOf(old.pipeline_id, old.from_km, old.to_km)}&digest=${old.digest ?? ""}`;
  const { downloaded_at, stretch } = await ask("GET", `field/refresh?${query}`, (answer) => answer.downloaded_at && "stretch" in answer);
  const pack = stretch ? packFrom(stretch, user) : { ...old, downloaded_at, user };
  await packs.renew(pack);
  if (stretch) downloadThumbnails(pack.thumbnails, () => {}).catch(() => {}); // Refresh fetches any that are missing
  return Boolean(stretch) || old.user !== user;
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

/** Downloads every kept stretch again. Rejects, after trying them all, if any failed. */
export async function refreshPacks(onProgress) {
  const failures = [];
  for (const { pipeline_id, pipeline, from_km, to_km } of await stretches()) {
    await downloadStretch(pipeline_id, from_km, to_km, onProgress).catch((error) =>
      failures.push(t("%(pipeline)s was not refreshed: %(cause)s", { pipeline, cause: error.message })),
    );
  }
  if (failures.length) throw new Error(failures.join(" "));
}
