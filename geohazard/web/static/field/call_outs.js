// The points that storms and earthquakes have called out. They are kept apart from the stretches, and read
// again whenever there is a signal, so a stretch that was downloaded before the event needs no refresh.

import { t } from "./i18n.js";
import { localDay } from "./numbers.js";
import { ask } from "./server.js";
import { packs, preferences } from "./storage.js";

const KEPT = "call-outs";

/** It fires "change" when the server's list differs from the kept one. */
export const callOutNews = new EventTarget();

/** Soonest deadline first. */
export const keptCallOuts = async () => (await preferences.get(KEPT)) ?? [];

/** Which of them are "mine" holds for one user only. */
export const forgetCallOuts = () => preferences.remove(KEPT);

export async function readCallOuts() {
  const pipelineIds = new Set((await packs.keys()).map((key) => key.split(":")[0]));
  if (!pipelineIds.size) return;
  const held = new Map((await keptCallOuts()).filter(({ mark }) => mark).map((callOut) => [callOut.mark, callOut]));
  const query = new URLSearchParams([...[...pipelineIds].map((id) => ["pipeline", id]), ...[...held.keys()].map((mark) => ["held", mark])]);
  const { call_outs: sent } = await ask("GET", `field/call-outs?${query}`, (answer) => Array.isArray(answer.call_outs));
  const callOuts = sent.map((callOut) => held.get(callOut.mark) ?? callOut); // one that is held comes without its points
  if (JSON.stringify(callOuts) === JSON.stringify(await keptCallOuts())) return;
  await preferences.put(KEPT, callOuts);
  callOutNews.dispatchEvent(new Event("change"));
}

/** As the server decides it: a visit that morning does not answer an afternoon's earthquake. */
export function answers({ event, observed_at, inspected_on }, callOut, queuedAt) {
  const isOutdated = callOut.extended_at && (inspected_on < callOut.last_day || Date.parse(observed_at ?? queuedAt) < Date.parse(callOut.extended_at));
  if (event === callOut.id && !isOutdated) return true;
  return observed_at && callOut.ended_at ? Date.parse(observed_at) > Date.parse(callOut.ended_at) : inspected_on > callOut.last_day;
}

const CAUSES = { storm: t("Storm"), flood: t("Flood"), earthquake: t("Earthquake"), blasting: t("Blasting") };

export const callOutTitle = ({ cause, name, first_day }) => [CAUSES[cause] ?? t("Event"), name, first_day].filter(Boolean).join(" · ");

/** By the phone's own clock. */
export function deadlineText({ deadline }) {
  const at = new Date(deadline);
  const moment = `${localDay(at)} ${at.toTimeString().slice(0, 5)}`;
  return at < new Date() ? t("Late: was due by %(moment)s", { moment }) : t("Visit by %(moment)s", { moment });
}
