// One point: the way to it, what was last seen there, and the two ways to record a visit.

import { questionsOf } from "./answers.js";
import { callOutTitle, deadlineText } from "./call_outs.js";
import { address, button, el } from "./dom.js";
import { openDraft, revisitDraft } from "./draft.js";
import { floorNotices } from "./floors.js";
import { pick, t } from "./i18n.js";
import { photoFigure } from "./photos_step.js";
import { followPosition, here } from "./position.js";
import { readingCards } from "./readings.js";
import { routeMap } from "./route_map.js";
import { PARTS } from "./scoring.js";
import { factsOf, tagsOf, whereAmI } from "./site_list.js";
import { allSites, packOf, siteKey, stretches } from "./sites.js";
import { drafts } from "./storage.js";
import { PART_NAMES, answerLabel, scoreLine, titleOf, wayText } from "./wording.js";

const onPick = (site) => (location.hash = address("point", site.pipeline, site.code));

export async function mapScreen(signal) {
  const [packs, sites] = [await stretches(), [...(await allSites()).values()]];
  const map = routeMap({ packs, sites, onPick }, signal);
  return [whereAmI(packs, signal), map ?? el("p", {}, t("This stretch has no points yet. Add the first with New point."))];
}

export async function pointScreen(signal, pipeline, code) {
  const sites = await allSites();
  const site = sites.get(siteKey({ pipeline, code }));
  if (!site) throw new Error(t("This point is not in a downloaded stretch."));
  const [pack, packs] = [await packOf(site.pack), await stretches()];
  const way = el("p.way");
  followPosition(() => (way.textContent = here() ? wayText(here(), site) : ""), signal);
  const record = (mode) => () => openDraft(revisitDraft(pack, site, mode));
  const actions = (await drafts.get(siteKey(site)))
    ? el("a.button.primary", { href: address("draft", siteKey(site)) }, t("Continue the draft"))
    : el("div.row", {}, button(t("No change"), record("quick")), button(t("Inspect"), record("full"), ".primary"));
  return [
    el("h1", {}, titleOf(site)),
    el("p", {}, `${factsOf(site)} · ${pipeline}`, site.kind === "unclassified" && site.kind_wording && ` · ${site.kind_wording}`),
    el("div.tags", {}, scoreLine(site), tagsOf(site)),
    site.callOut && el("div.call-out", {}, el("p", {}, deadlineText(site.callOut)), callOutTitle(site.callOut)),
    floorNotices(site),
    actions,
    await readingCards(pack, site, signal),
    el("h2", {}, t("The way there")),
    way,
    routeMap({ packs, sites: [...sites.values()], target: site, onPick }, signal),
    whereAmI([site.pack], signal),
    el("a.button", { href: navigationAddress(site), rel: "noreferrer" }, t("Open in the navigation app")),
    el("p.muted", {}, `${site.lat.toFixed(6)}, ${site.lon.toFixed(6)} (WGS 84)`),
    el("p", {}, pick(pack.standard.actions[site.grade])),
    el("h2", {}, site.visited_on ? t("Last visit: %(day)s", { day: site.visited_on }) : t("No dated visit yet")),
    el("p", {}, site.note),
    lastAnswers(pack, site),
    el("div.photos", {}, site.photos.map((sha256) => photoFigure({ sha256 }))),
  ];
}

function lastAnswers(pack, site) {
  if (!Object.keys(site.answers).length) return null;
  const line = (label, answer) => el("li", {}, el("strong", {}, label), el("br"), answer);
  const scoredElsewhere = PARTS.filter((part) => part in site.answers).map((part) => line(PART_NAMES[part], String(site.answers[part])));
  const asked = questionsOf(pack, site.kind).filter(({ part }) => !(part in site.answers));
  const lines = asked.map((each) => line(pick(each.label), answerLabel(each, site.answers[each.id])));
  return el("details", {}, el("summary", {}, [t("Last answers"), site.answered_on].filter(Boolean).join(" · ")), el("ul.changes", {}, scoredElsewhere, lines));
}

// iOS opens no geo: address.
function navigationAddress({ lat, lon }) {
  const place = `${lat.toFixed(6)},${lon.toFixed(6)}`;
  return /iPhone|iPad|Macintosh/.test(navigator.userAgent) ? `maps://?daddr=${place}` : `geo:${place}?q=${place}`;
}
