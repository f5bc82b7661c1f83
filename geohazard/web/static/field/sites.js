// The points on this phone: those downloaded, brought up to date with what was recorded here.

import { answers, keptCallOuts } from "./call_outs.js";
import { distanceM } from "./geodesy.js";
import { SIGNED_IN, items } from "./queue.js";
import { isEnough, score } from "./scoring.js";
import { packs, preferences } from "./storage.js";

export const siteKey = ({ pipeline, code }) => JSON.stringify([pipeline, code]);

const SOON_MS = 30 * 24 * 3600 * 1000; // as the Due page has it

/** It fires "change" when a refresh or another user changes the lists, and "checked" when a refresh does not. */
export const stretchNews = new EventTarget();

let held = null;

async function readStretches() {
  const user = await preferences.get(SIGNED_IN);
  return (await packs.all())
    .filter((pack) => user !== "" && (!pack.user || !user || pack.user === user))
    .map((pack) => ({ ...pack, line: pack.route.map(([lon, lat, km]) => ({ lon, lat, km })) }))
    .sort((a, b) => Date.parse(a.downloaded_at) - Date.parse(b.downloaded_at));
}

/** The present user's, oldest first. Read once, since a stretch can be megabytes; `forgetStretches` after a download. */
export async function stretches() {
  held ??= readStretches().catch((error) => {
    held = null;
    throw error;
  });
  return held;
}

export function forgetStretches() {
  held = null;
}

/** By id where the work has one: the office may rename a pipeline while a draft or a visit is on the phone. */
export const isOnPipelineOf = (work, pack) => (work.pipeline_id ? work.pipeline_id === pack.pipeline_id : work.pipeline === pack.pipeline);

/** For a site, a draft or a visit's body. The newest download of a pipeline holds its name and the rules to record by. */
export const packOf = async (work) => (await stretches()).findLast((pack) => isOnPipelineOf(work, pack));

/** The `siteKey` of a visit's body, under the name that its pipeline has now. */
export const presentKey = async (body) => siteKey({ pipeline: (await packOf(body))?.pipeline ?? body.pipeline, code: body.code });

/** By `siteKey`. */
export async function allSites() {
  const sites = new Map();
  for (const pack of await stretches()) {
    const { pipeline } = await packOf(pack);
    for (const point of pack.points) sites.set(siteKey({ pipeline, code: point.code }), { ...point, pipeline, pack });
  }
  const recorded = await Promise.all((await items()).filter(({ review }) => review !== "voided").map(async (item) => ({ ...item, key: await presentKey(item.body) })));
  const user = await preferences.get(SIGNED_IN);
  for (const item of recorded) {
    const isMine = !item.owner || item.owner === user;
    const pack = await packOf(item.body);
    const site = sites.get(item.key);
    if (site && isMine && item.state === "returned") site.isReturned = true;
    if (!pack || item.state === "returned" || isDownloaded(item, site, pack)) continue;
    if (site || item.body.lon != null) sites.set(item.key, afterVisit(site ?? newSite(item.body, pack), item, isMine));
  }
  markCalledOut(sites, await keptCallOuts(), recorded);
  return sites;
}

/** A point that two events call out waits under the sooner deadline. One visit answers both. */
function markCalledOut(sites, callOuts, recorded) {
  const byId = new Map([...sites.values()].map((site) => [site.id, site]));
  const visits = recorded.filter(({ state, body }) => state !== "returned" && body.visit_kind !== "desk_review");
  for (const callOut of callOuts) {
    const visited = new Set(visits.filter(({ body, queued_at }) => answers(body, callOut, queued_at)).map(({ key }) => key));
    callOut.points.forEach(({ id, assigned }, rank) => {
      const site = byId.get(id);
      if (site && !site.callOut && !visited.has(siteKey(site))) Object.assign(site, { callOut, callOutRank: rank, isMyCallOut: assigned });
    });
  }
}

function isDownloaded({ review, queued_at, body }, site, pack) {
  if (review !== "accepted" || Date.parse(queued_at) > Date.parse((site?.pack ?? pack).downloaded_at)) return false;
  return !site || site.inspected_on >= body.inspected_on;
}

function newSite({ code, name, kind, lon, lat, accuracy_m }, pack) {
  return { pipeline: pack.pipeline, code, name, kind, lon, lat, accuracy_m, pack, isLocal: true, grade: "unassessed", answers: {}, photos: [] };
}

/** Someone else's answers are built on only once they are accepted. */
function afterVisit(site, { body, state, review }, isMine) {
  const isLatest = (day) => !day || body.inspected_on >= day;
  const next = { ...site, isVisited: true, isUnsent: state !== "sent", pending: review !== "accepted" };
  next.lacksVisit = !isEnough(site.pack, body.visit_kind, site.grade) && (site.lacksVisit ?? !site.pending);
  if (site.kind === "unclassified" && body.kind) next.kind = body.kind;
  if (site.isReturned && isMine) next.isReturned = false;
  if (isLatest(site.visited_on)) {
    Object.assign(next, { visited_on: body.inspected_on, note: body.note || site.note, photos: body.photos?.length ? body.photos : site.photos });
  }
  if (Object.keys(body.answers).length && isLatest(site.answered_on)) {
    const result = score(site.pack, next.kind, body.answers, site.raised_by);
    if (isMine || review === "accepted") Object.assign(next, { answers: body.answers, answered_on: body.inspected_on });
    Object.assign(next, site.isLocal || review === "accepted" ? { ...result, lowered_by: null } : { pending_grade: result.grade });
  }
  return next;
}

export const isDue = (site, today) => site.next_due <= today && (site.lacksVisit || (!site.isVisited && !site.pending));

export const isComingDue = (site, today) => site.next_due > today && Date.parse(site.next_due) - Date.parse(today) <= SOON_MS && !site.isVisited && !site.pending;

export function nearestFirst(sites, place) {
  const measured = sites.map((site) => [distanceM(place, site), site]);
  return measured.sort((a, b) => a[0] - b[0]).map(([, site]) => site);
}
