// Keeps the downloaded stretches up to date whenever there is a signal, and says how old they are.

import { refreshPack } from "./download.js";
import { address, el } from "./dom.js";
import { t } from "./i18n.js";
import { onChange } from "./queue.js";
import { forgetStretches, stretchNews, stretches } from "./sites.js";
import { packs } from "./storage.js";
import { link, serverNews } from "./sync.js";

const HOUR_MS = 3_600_000;
const STALE_HOURS = 24;

let [isWanted, isBusy, failure] = [false, false, null];

async function refreshIfWanted() {
  // The questions must not change under a visit that is being recorded.
  if (!isWanted || isBusy || !link.user || document.body.classList.contains("is-recording")) return;
  [isWanted, isBusy, failure] = [false, true, null];
  let isChanged = false;
  try {
    for (const pack of await packs.all()) {
      try {
        isChanged = (await refreshPack(pack, link.user)) || isChanged;
      } catch (error) {
        const isOwn = !pack.user || pack.user === link.user;
        if (isOwn && [undefined, "refused"].includes(error.kind)) failure = t("%(pipeline)s was not refreshed: %(cause)s", { pipeline: pack.pipeline, cause: error.message });
      }
    }
  } finally {
    isBusy = false;
  }
  forgetStretches();
  stretchNews.dispatchEvent(new Event(isChanged ? "change" : "checked"));
  await refreshIfWanted();
}

export function keepFresh() {
  const refresh = () => refreshIfWanted().catch((error) => (failure = error.message));
  serverNews.addEventListener("reached", () => {
    isWanted = true;
    refresh();
  });
  onChange(refresh);
}

const ageHours = (pack) => Math.max(0, Date.now() - Date.parse(pack.downloaded_at)) / HOUR_MS;

export function ageText(pack) {
  const hours = Math.floor(ageHours(pack));
  if (hours < 1) return t("Downloaded within the hour");
  return hours < 48 ? t("Downloaded %(hours)s h ago", { hours }) : t("Downloaded %(days)s days ago", { days: Math.floor(hours / 24) });
}

/** The age of the oldest stretch, kept true until `signal` aborts. */
export async function ageLine(signal) {
  const line = el("div.age");
  async function show() {
    const [oldest] = await stretches();
    if (!oldest) return line.replaceChildren();
    const isStale = failure || ageHours(oldest) >= STALE_HOURS;
    const text = [ageText(oldest), isStale && (failure ?? t("Refresh"))].filter(Boolean).join(" · ");
    if (line.textContent !== text) line.replaceChildren(isStale ? el("a.notice", { href: address("stretches") }, text) : el("small", {}, text));
  }
  for (const name of ["change", "checked"]) stretchNews.addEventListener(name, show, { signal });
  signal.addEventListener("abort", onChange(show));
  await show();
  return line;
}
