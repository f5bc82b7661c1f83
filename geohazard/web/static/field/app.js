// The frame of the field app, and which screen an address shows.

import { accountParts, accountScreen } from "./account.js";
import { address, button, el, fill, showFault } from "./dom.js";
import { mapScreen, pointScreen } from "./finder.js";
import { keepFresh } from "./freshness.js";
import { language, t } from "./i18n.js";
import { items, onChange } from "./queue.js";
import { renderQueue } from "./queue_view.js";
import { readingQueue, unsentReadings } from "./readings.js";
import { draftScreen, mendScreen, newPointScreen } from "./recording.js";
import { listScreen } from "./site_list.js";
import { stretchNews, stretches } from "./sites.js";
import { stretchesScreen } from "./stretches.js";
import { startSyncing } from "./sync.js";

// A screen takes a signal that aborts when it is left, then the rest of the address. It gives its elements.
const SCREENS = new Map(
  Object.entries({
    "": listScreen,
    saved: savedScreen,
    map: mapScreen,
    point: pointScreen,
    new: newPointScreen,
    draft: draftScreen,
    mend: mendScreen,
    queue: queueScreen,
    stretches: stretchesScreen,
    account: accountScreen,
  }),
);
const NEED_A_STRETCH = ["", "saved", "map", "point", "new"];
const TABS = [["", t("Points")], ["map", t("Map")], ["new", t("New point")], ["queue", t("Queue")], ["stretches", t("Stretches")]];

const main = document.querySelector("main");
const count = el("span.count", { hidden: true });
const tabs = new Map(TABS.map(([name, label]) => [name, el("a", { href: address(name) }, label, name === "queue" && count)]));
let shown = new AbortController();
let lacksStretch = false;

async function queueScreen(signal) {
  const container = el("div");
  await renderQueue(container);
  return [container, await readingQueue(signal)];
}

async function savedScreen(signal, code) {
  history.replaceState(null, "", address());
  return [el("p.card", { role: "status" }, "✓ ", t("The visit to %(code)s is saved and in the queue.", { code })), await listScreen(signal)];
}

async function show() {
  shown.abort();
  const { signal } = (shown = new AbortController());
  showFault(null);
  delete main.dataset.screen;
  let [name, content] = ["", null];
  try {
    const [asked, ...rest] = location.hash.slice(2).split("/").map(decodeURIComponent);
    name = SCREENS.has(asked) ? asked : "";
    lacksStretch = NEED_A_STRETCH.includes(name) && !(await stretches()).length;
    if (lacksStretch) name = "stretches";
    content = await SCREENS.get(name)(signal, ...rest);
    if (!content) return; // the screen has sent us on
  } catch (error) {
    if (!signal.aborted) showFault(error);
  }
  if (signal.aborted) return;
  fill(main, content);
  document.body.classList.toggle("is-recording", name === "draft" && Boolean(content));
  const tab = ["saved", "point"].includes(name) ? "" : name;
  for (const [each, link] of tabs) link.ariaCurrent = each === tab ? "page" : null;
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
  main.dataset.screen = name || "list";
}

async function showCount() {
  const open = [...(await items()), ...(await unsentReadings())].filter((item) => item.state !== "sent");
  count.hidden = !open.length;
  count.textContent = `${open.length}${open.some((item) => item.state !== "waiting") ? "!" : ""}`;
}

function showFrame() {
  const [other, otherName] = language === "zh" ? ["en", "English"] : ["zh", "中文"];
  document.title = `${t("Field")} · Geohazard`;
  const { name, banner } = accountParts();
  main.before(banner);
  document.querySelector(".top").append(name, Object.assign(button(otherName, () => location.replace(`?lang=${other}${location.hash}`)), { lang: other }));
  fill(document.querySelector(".tabs"), [...tabs.values()]);
  document.querySelector(".synthetic-notice")?.replaceChildren(t("Synthetic data for demonstration: these are not real hazards."));
  if (window.isSecureContext) return;
  const warning = t("This address is not HTTPS. A phone then allows no GPS, no photos and no opening without a signal. Ask your admin for an https:// address.");
  main.before(el("p.fault", { role: "alert", id: "not-https" }, warning));
}

showFrame();
addEventListener("hashchange", show);
// A link to the screen that is already shown changes no address.
document.addEventListener("click", ({ target }) => target.closest("a")?.getAttribute("href") === location.hash && show());
onChange(() => showCount().catch(showFault));
showCount().catch(showFault);
// The list redraws itself. A point's screen must not offer the answers that it held before a refresh.
stretchNews.addEventListener("change", async () => {
  const isEmpty = !(await stretches()).length;
  if (lacksStretch ? !isEmpty : main.dataset.screen === "point" || (isEmpty && ["list", "map", undefined].includes(main.dataset.screen))) show();
});
await show();
keepFresh();
startSyncing();
